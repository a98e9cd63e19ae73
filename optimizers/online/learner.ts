import { isLeft, isRight } from 'fp-ts/lib/Either.js';
import { PartwiseError } from '../../core/base/errors.js';
import { dimensionNames, type Problem, type Term } from '../../core/compiler/language/problem.js';
import type { Backend } from '../../core/numeric/engines/engine.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isAllFinite } from '../../core/numeric/matrix/matrix.js';
import type { Values } from '../../core/runtime/bind.js';
import { rebuildGraphs } from '../../core/runtime/dynamic-graphs.js';
import { Interpreter } from '../../core/runtime/interpreter.js';
import type { Machine } from '../../core/runtime/machine.js';
import { checkDomains, chooseBackend, withMachine } from '../../core/runtime/session.js';
import { reduceProblem } from '../compile/index.js';
import type { CompileOptions } from '../compile/options.js';
import { Fit } from '../fit/fit.js';
import type { FitOptions } from '../fit/options.js';
import { Plan } from '../fit/plan.js';
import { type Factors, measureTerms, measureViolations, readFactors, sumOf } from '../fit/results.js';
import { bindData } from '../fit/screen.js';
import type { Beginning } from './adapter.js';
import type { Rows } from './blocks.js';
import { type Bound, boundsOf } from './bounds.js';
import { blockProblem, dataLeaves, problemOf } from './division.js';
import { lifted } from './lift.js';

/** The statistics of some rows, in the order of the bounds. */
export type Summary = readonly DenseMatrix[];

/** How exactly a block's own variables are solved for: while the shared ones still move, and for the result. */
const EFFORT = {
  learning: { maxIterations: 200, tolerance: 1e-4 },
  final: { maxIterations: 1000, tolerance: 1e-6 },
};
/** The iterations of one update of the shared variables. ADMM needs more, since its multipliers start anew each time. */
const UPDATE = { descent: 5, admm: 50 };

export interface Reading {
  /** Of the block alone, with the shared terms counted in full. */
  readonly fit: Fit;
  /** The block's contribution to each term. */
  readonly shares: Readonly<Record<string, number>>;
  /** What the terms hold besides. */
  readonly rest: Readonly<Record<string, number>>;
  readonly summary: Summary;
}

export const addShares = (a: Reading['shares'], b: Reading['shares']): Record<string, number> =>
  Object.fromEntries(Object.entries(b).map(([name, share]) => [name, (a[name] ?? 0) + share]));

export const sharedOf = ({ division, fit }: Beginning): Factors =>
  Object.fromEntries(division.sharedVariables.map(({ name }) => [name, fit.factors[name]]));

/** Holds the shared variables. It solves a block's own variables for them, and moves them to suit a summary. */
export class Learner {
  shared: Factors;
  private readonly bounds: readonly Bound[];
  private readonly constants: Values;
  private readonly blockPlan: Plan | undefined;
  private readonly updatePlan: Plan | undefined;
  private readonly options: FitOptions & { readonly backend: Backend | undefined };

  constructor(
    private readonly beginning: Beginning,
    { seed, backend, threads }: FitOptions,
  ) {
    const { division, fit } = beginning;
    const { problem, along, rowVariables, readsRows } = division;
    const { sizes, matrices } = fit.bindings;
    const kept = problem.leaves.filter((leaf) => leaf.kind !== 'variable' && !readsRows(leaf));
    this.constants = Object.fromEntries([
      ...[...sizes].filter(([name]) => name !== along),
      ...kept.map(({ kind, name }) => [
        name,
        kind === 'parameter' ? matrices.get(name)?.get(0, 0) : matrices.get(name),
      ]),
    ]);
    this.options = { seed, backend: backend ?? beginning.backend, threads, progressBar: false };
    this.shared = sharedOf(beginning);
    this.bounds = boundsOf(division, (dimension) => fit.bindings.sizeOf(dimension));
    this.blockPlan = rowVariables.length > 0 ? this.compile(blockProblem(division)) : undefined;
    this.updatePlan = this.bounds.length > 0 ? this.compileUpdate() : undefined;
  }

  /** The ranks stay those of the whole problem, although data has their dimensions here. */
  private compile(problem: Problem, options: CompileOptions = {}): Plan {
    const derived = reduceProblem(problem, options, this.beginning.plan.algorithm.ranks);
    if (isLeft(derived)) throw derived.left[0];
    // The fit of one block is no result, so it needs neither a final certificate nor a second algorithm.
    return new Plan({ ...derived.right, certificate: [], recovers: false }, options);
  }

  private compileUpdate(): Plan {
    const { problem, sharedTerms, sharedEqualities } = this.beginning.division;
    const past = this.bounds.map(({ variable, node }): Term => ({ name: `the bound in ${variable.name}`, node }));
    const update = problemOf([...past, ...sharedTerms], sharedEqualities, dataLeaves(problem));
    // One multiplicative step is the minimum of a bound in powers.
    const solver = Object.fromEntries(
      this.bounds
        .filter(({ kind }) => kind === 'powers')
        .map(({ variable }) => [variable.name, 'multiplicative' as const] as const)
        .filter((hint) => isRight(reduceProblem(update, { solver: Object.fromEntries([hint]) }))),
    );
    return this.compile(update, { solver });
  }

  /** The values that a problem reads, among these and the constants. */
  private valuesFor({ leaves, roots }: Problem, more: Values): Values {
    const all = { ...this.constants, ...more };
    const given = leaves.filter((leaf) => leaf.kind !== 'variable' && !('value' in leaf && leaf.value));
    const names = [
      ...given.filter((leaf) => !('recipe' in leaf && leaf.recipe)).map(({ name }) => name),
      ...dimensionNames([...leaves, ...roots]),
    ];
    return Object.fromEntries(names.map((name) => [name, all[name]]));
  }

  /** Does `lift` change anything? */
  get lifts(): boolean {
    return this.bounds.some(({ kind, variable }) => kind !== 'quadratic' && variable.nonnegative);
  }

  /** Raises the shared variables off zero, where rows that are yet to come could find a divergence infinite. */
  lift(): void {
    const raised = this.bounds
      .filter(({ kind, variable }) => kind !== 'quadratic' && variable.nonnegative)
      .map(({ variable }) => [variable.name, lifted(variable, this.shared[variable.name])]);
    this.shared = { ...this.shared, ...Object.fromEntries(raised) };
  }

  async read(rows: Rows, effort: keyof typeof EFFORT, summarizes: boolean): Promise<Reading> {
    const { division, plan, valuesOf } = this.beginning;
    const { problem, rowTerms, sharedTerms } = division;
    const data = await valuesOf(rows);
    const { roots, variables } = problem;
    const bindings = bindData(problem, this.valuesFor(problem, data));
    const own = await this.blockPlan?.fit(
      this.valuesFor(this.blockPlan.algorithm.problem, { ...data, ...this.shared }),
      {
        ...this.options,
        ...EFFORT[effort],
      },
    );
    const known = { ...this.shared, ...own?.factors };
    return withMachine(chooseBackend(this.options.backend, problem.terms, bindings).backend, bindings, (machine) => {
      for (const variable of variables) if (known[variable.name]) machine.set(variable, known[variable.name]);
      rebuildGraphs(machine);
      checkDomains(machine, roots);
      const [shares, rest] = [rowTerms, sharedTerms].map(
        (terms) => measureTerms({ ...plan.algorithm, terms }, machine).shares,
      );
      const terms = addShares(shares, rest);
      checkFinite(terms);
      const { violations, warnings } = measureViolations(plan.algorithm, machine);
      const objective = sumOf(terms);
      const idle = variables.filter(({ name }) => !known[name]);
      const fit = new Fit({
        factors: { ...known, ...readFactors(machine, idle) },
        objective,
        terms,
        violations,
        history: [{ iteration: 0, objective }],
        iterations: 0,
        stopReason: own?.stopReason ?? 'converged',
        warnings,
        plan,
        bindings,
      });
      return { fit, shares, rest, summary: summarizes ? this.summarize(machine) : [] };
    });
  }

  private summarize(machine: Machine): Summary {
    return this.bounds.flatMap(({ statistics, prepare }) => {
      new Interpreter(machine).run(prepare ?? []);
      return statistics.map(({ leaf, value }) => {
        const matrix = machine.matrix(value);
        if (isAllFinite(matrix)) return matrix;
        throw new PartwiseError(
          'diverged',
          `The ${leaf.name} is not finite for these rows. Rescale the data, or use { backend: 'float64' }.`,
        );
      });
    });
  }

  /** Lowers the bounds of the summarized rows, plus the shared terms, within the constraints. */
  async update(summary: Summary): Promise<void> {
    if (!this.updatePlan) return;
    const { algorithm, blocks } = this.updatePlan;
    const statistics = this.bounds
      .flatMap((bound) => bound.statistics)
      .map(({ leaf }, index) => [leaf.name, leaf.traits.semidefinite ? regular(summary[index]) : summary[index]]);
    const { factors } = await this.updatePlan.fit(this.valuesFor(algorithm.problem, Object.fromEntries(statistics)), {
      ...this.options,
      init: Object.fromEntries(algorithm.problem.variables.map(({ name }) => [name, this.shared[name]])),
      maxIterations: UPDATE[blocks.some(({ solver }) => solver === 'admm') ? 'admm' : 'descent'],
      tolerance: 0,
    });
    const moved = Object.entries(factors).map(([name, { rows, columns, data }]) => [
      name,
      new DenseMatrix(rows, columns, data, this.shared[name]),
    ]);
    this.shared = { ...this.shared, ...Object.fromEntries(moved) };
  }
}

/** A Gram matrix without the asymmetry that rounding has left in it. */
const regular = (gram: DenseMatrix): DenseMatrix =>
  DenseMatrix.from(gram.rows, gram.rows, (i, j) => (gram.get(i, j) + gram.get(j, i)) / 2);

function checkFinite(terms: Reading['shares']): void {
  const [name, value] = Object.entries(terms).find(([, share]) => !Number.isFinite(share)) ?? [];
  if (name === undefined) return;
  const advice = 'Under a divergence the model must be positive wherever the data is. Raise sampleSize';
  throw new PartwiseError('domain', `The term ${name} is ${value} for these rows. ${advice}.`);
}
