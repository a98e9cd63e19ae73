import { checkChoice, checkOptions } from '../../core/base/checks.js';
import type { MediaBundle } from '../../core/base/notebook.js';
import { typeset } from '../../core/base/notebook.js';
import type { Restriction } from '../../core/compiler/derive/new-entries.js';
import { rewriteLeaves } from '../../core/compiler/derive/rewrite-leaves.js';
import type { Scalar } from '../../core/compiler/language/expression.js';
import { make } from '../../core/compiler/language/intern.js';
import type { Values } from '../../core/runtime/bind.js';
import { type Algorithm, stepsOf } from '../compile/algorithm.js';
import { algorithmOf } from '../compile/index.js';
import { type NewEntries, problemOfNewEntries } from '../compile/new-entries.js';
import type { CompileOptions } from '../compile/options.js';
import { algorithmAsCode } from '../emit/code/index.js';
import { explainAsLatex } from '../emit/latex.js';
import { auxiliaryFunction } from '../emit/paper/auxiliary.js';
import { writePaper } from '../emit/paper/index.js';
import { explainAsText } from '../emit/text.js';
import type { Guarantee, SolverName } from '../solvers/step.js';
import { explainWithCost } from './explain-cost.js';
import type { Fit } from './fit.js';
import type { FitOptions } from './options.js';
import { bestOfRestarts } from './restarts/index.js';
import { runFit } from './run.js';

/** How one variable is updated, and what that promises. */
export interface PlannedBlock {
  readonly variable: string;
  readonly solver: SolverName;
  readonly guarantee: Guarantee;
}

/** The options of a plan's `toLatex`. */
export interface LatexOptions {
  /** An `algorithm` environment, the derivation with its proofs, or a whole article with both. */
  readonly as?: 'algorithm' | 'derivation' | 'document';
}

/** A function that lies above the objective as one variable moves, and that the variable's step lowers. */
export interface AuxiliaryFunction {
  /** It reads the problem's data, parameters and variables, and one more matrix named `at`. */
  readonly bound: Scalar;
  /** The name under which `evaluate` takes the variable's value before the step. There `bound` equals the objective. */
  readonly at: string;
}

const plansForNewEntries = new WeakMap<Plan, Map<string, ReturnType<Plan['forNewEntries']>>>();
const plansWithMissing = new WeakMap<Plan, Map<string, Plan>>();

/** The derived steps for a problem, made by `compile`. It holds no data, and can be fitted any number of times. */
export class Plan {
  /** In the order of their updates. */
  readonly blocks: readonly PlannedBlock[];
  /** Flaws of the objective that do not stop a fit, such as a penalty that can be scaled away. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly algorithm: Algorithm;
  /** @internal */
  readonly options: CompileOptions;

  /** @internal */
  constructor(algorithm: Algorithm, options: CompileOptions) {
    const own = stepsOf(algorithm).filter(({ variable }) => algorithm.problem.variables.includes(variable));
    this.blocks = own.map(({ variable, solver, guarantee }) => ({ variable: variable.name, solver, guarantee }));
    this.warnings = algorithm.warnings;
    this.algorithm = algorithm;
    this.options = options;
  }

  /**
   * The steps that run, with their guarantees. With values, also the flops and the memory of an iteration; with `shard`,
   * which all ranks must ask for together, also the bytes that it exchanges.
   */
  explain(values?: Values, options: Pick<FitOptions, 'shard'> = {}): string {
    checkOptions('explain', options, ['shard']);
    if (values === undefined && options.shard === undefined) return explainAsText(this.algorithm, []);
    return explainWithCost(this.algorithm, values as Values, options.shard);
  }

  /** The same as `explain`, as a LaTeX `aligned` block. With `as`, the text for a paper. */
  toLatex(options: LatexOptions = {}): string {
    checkOptions('toLatex', options, ['as']);
    if (options.as === undefined) return explainAsLatex(this.algorithm);
    const form = checkChoice('The option as of toLatex', options.as, ['algorithm', 'derivation', 'document']);
    return writePaper(this.algorithm, form);
  }

  /** The auxiliary function that proves the descent of one variable's step. It throws if the step has none. */
  auxiliary(variable: string): AuxiliaryFunction {
    return auxiliaryFunction(this.algorithm, variable);
  }

  /** The whole algorithm as one file, which defines `factorize`: for NumPy and SciPy, or for MATLAB and Octave. */
  toCode(language: 'numpy' | 'matlab'): string {
    return algorithmAsCode(this.algorithm, checkChoice('The language of toCode', language, ['numpy', 'matlab']));
  }

  /** Runs the steps. `values` holds the data, any parameters, and the sizes of the free dimensions, by name. */
  fit(values: Values, options: FitOptions = {}): Promise<Fit> {
    const subject = { problem: this.algorithm.problem, data: values };
    return bestOfRestarts(options, subject, (once, run = runFit) => run(this, values, once));
  }

  /** @internal The plan for new entries. It is kept, so that a fit which serves many small requests compiles once. */
  forNewEntries(entries: NewEntries): Restriction & { readonly plan: Plan } {
    const known = plansForNewEntries.get(this) ?? new Map();
    plansForNewEntries.set(this, known);
    const key = JSON.stringify([entries.along, entries.solve]);
    if (!known.has(key)) {
      const { options, ...restriction } = problemOfNewEntries(this.algorithm.problem, this.options, entries);
      known.set(key, { ...restriction, plan: new Plan(algorithmOf(restriction.problem, options), options) });
    }
    return known.get(key);
  }

  /** @internal The plan whose atoms skip the missing cells of some data. It is kept too. */
  withMissing(names: readonly string[]): Plan {
    if (names.length === 0) return this;
    const known = plansWithMissing.get(this) ?? new Map();
    plansWithMissing.set(this, known);
    const key = JSON.stringify(names);
    if (!known.has(key)) {
      const problem = rewriteLeaves(this.algorithm.problem, (leaf) =>
        leaf.kind === 'data' && names.includes(leaf.name)
          ? make({ kind: 'data', name: leaf.name, traits: { ...leaf.traits, missing: true } }, leaf.dims)
          : leaf,
      );
      known.set(key, new Plan(algorithmOf(problem, this.options), this.options));
    }
    return known.get(key);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.explain();
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return typeset(explainAsLatex(this.algorithm, true), this.explain());
  }
}
