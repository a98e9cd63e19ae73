import { type Either, isLeft, isRight, left, right } from 'fp-ts/lib/Either.js';
import { PartwiseError } from '../../core/base/errors.js';
import { assumeDomains } from '../../core/compiler/derive/domains.js';
import { bodyOf, scale, summandsOf, transpose } from '../../core/compiler/language/algebra/index.js';
import {
  type DynamicGraph,
  depends,
  isDynamicGraph,
  type Node,
  type Variable,
} from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { splitAcrossBlocks } from '../solvers/admm/across-blocks.js';
import { isConvex } from '../solvers/admm/convexity.js';
import { type Action, type Block, totalOf } from '../solvers/step.js';
import { mixWorstCases } from '../solvers/worst-case.js';
import { idleStep, ranksOf, rebuilding, saysOrthonormal, withoutCommonWeight } from './blocks.js';
import { type Choice, chooseStep, refuse } from './choose.js';
import { type BlockOptions, type CompileOptions, readOrder, readSolvers } from './options.js';
import { extrapolates, isStep, type Schedule, stepsOf } from './schedule.js';

function scheduleWith(
  problem: Problem,
  options: CompileOptions,
  ranks: ReadonlySet<string>,
  unaccelerated: boolean,
): Either<PartwiseError[], Schedule> {
  const names = problem.variables.map(({ name }) => name);
  const graphs = problem.leaves.filter(isDynamicGraph);
  const [solvers, order] = [
    readSolvers(options, names),
    readOrder(
      options,
      names,
      graphs.map(({ name }) => name),
    ),
  ];
  const optionsOf = (variable: Node): BlockOptions => solvers.get((variable as Variable).name) ?? { method: 'auto' };
  const assume = assumeDomains(problem.roots);
  const terms = problem.terms.map(({ name, node }) => ({ name, node: assume(node) }));
  const taken = new Set([...problem.leaves.map(({ name }) => name)]);
  const freshName = (name: string): string => {
    const fresh = [name, ...Array.from({ length: taken.size + 1 }, (_, index) => `${name}${index + 2}`)].find(
      (candidate) => !taken.has(candidate),
    ) as string;
    taken.add(fresh);
    return fresh;
  };
  // Under multiplicative steps, WᵀW = I has a rule of its own.
  const reduced = new Map(
    problem.variables.flatMap((variable) =>
      optionsOf(variable).method === 'multiplicative'
        ? problem.equalities
            .filter((equality) => saysOrthonormal(equality, variable))
            .map((equality) => [equality, variable] as const)
        : [],
    ),
  );
  const worst = mixWorstCases(terms);
  // Reweighting a norm is faster and keeps sparse data sparse, but stalls where an additive part can make it zero.
  const splitsNorms = (argument: Node): boolean => {
    const methods = [...argument.variables].map((variable) => optionsOf(variable).method);
    const isAdditive = summandsOf(argument).some((summand) =>
      [bodyOf(summand), transpose(bodyOf(summand))].some(({ kind }) => kind === 'variable'),
    );
    return methods.includes('admm') || (isAdditive && methods.every((method) => method === 'auto'));
  };
  const splitting = splitAcrossBlocks(
    worst.terms,
    problem.equalities.filter((equality) => !reduced.has(equality)),
    splitsNorms,
    freshName,
    (variables) => variables.map((variable) => optionsOf(variable).penalty).find((penalty) => penalty),
  );
  const closing = [...(splitting.ascent ? [splitting.ascent] : []), ...worst.actions];

  const derive = (variable: Variable): Either<PartwiseError, Choice> => {
    const { method, inner, maximize, ...tuning } = optionsOf(variable);
    const own = splitting.terms.filter(({ node }) => depends(node, variable));
    if (own.length === 0) return right(idleStep(variable));
    const block: Block = {
      variable,
      terms: withoutCommonWeight(own, variable).map(({ name, node }) => ({
        name,
        node: maximize ? scale(-1, node) : node,
      })),
      ranks,
      automatic: false,
      inexact: splitting.coupled.has(variable),
      unaccelerated,
      orthogonal: [...reduced.values()].includes(variable),
      ...tuning,
    };
    const coupling = splitting.coupled.get(variable);
    if (coupling && method !== 'auto' && method !== 'admm') {
      return left(
        refuse(
          variable.name,
          method,
          {
            term: coupling,
            rule: 'it ties blocks together at a kink or by an equality, where alternating steps stall',
          },
          'admm',
        ),
      );
    }
    if (inner && !coupling)
      return left(
        new PartwiseError(
          'option',
          `The option inner of ${variable.name} has no effect, since no equality or kink ties it to another block. Remove it.`,
        ),
      );
    const step = chooseStep(block, coupling ? (inner ?? 'auto') : method);
    if (isRight(step) && maximize)
      return right({
        ...step.right,
        ascends: true,
        guarantee: 'none',
        reason: 'this step raises the objective, so the fit seeks a saddle point',
      });
    if (isRight(step) && graphs.length > 0 && !coupling)
      return right({
        ...step.right,
        guarantee: 'none',
        reason: `the graph moves; while it stands still, ${step.right.reason}`,
      });
    if (isLeft(step) || closing.length === 0) return step;
    if (!coupling)
      return right({ ...step.right, guarantee: 'none', reason: 'it lowers an objective whose multipliers move' });
    const why = method === 'auto' ? `${coupling} ties blocks together, where alternating steps stall` : undefined;
    return right({
      ...step.right,
      restore: solvers.has(variable.name) ? step.right.restore : undefined,
      solver: 'admm',
      guarantee: 'none',
      reason: `this ${step.right.solver} step lowers the augmented Lagrangian`,
      why,
    });
  };

  const byName = new Map([...problem.variables, ...splitting.stands, ...graphs].map((leaf) => [leaf.name, leaf]));
  const act = (name: string): Either<PartwiseError, Choice | Action> => {
    const leaf = byName.get(name) as Variable | DynamicGraph;
    return leaf.kind === 'variable' ? derive(leaf) : right(rebuilding(leaf));
  };
  const unplaced = [...byName.keys()].filter((name) => !order.some((group) => group.order.includes(name)));
  const groups = [...order, { repeat: 1, order: unplaced }].map(({ repeat, order: members }) => ({
    repeat,
    steps: members.map(act),
  }));
  const faults = groups.flatMap(({ steps }) => steps.filter(isLeft).map((step) => step.left));
  if (faults.length > 0) return left(faults);
  const idle = problem.variables.filter((variable) => !splitting.terms.some(({ node }) => depends(node, variable)));
  const warnings = idle.map(
    ({ name }) => `No term depends on the variable ${name}, so it keeps its start. Check the weights of its terms.`,
  );
  const derived = groups.map(({ repeat, steps }) => ({
    repeat,
    steps: steps.filter(isRight).map((step) => step.right),
  }));
  const steps = derived.flatMap((group) => group.steps);
  const usesAdmm = steps.some((step) => isStep(step) && step.solver === 'admm');
  // Multiplicative steps and penalties that were asked for run as papers print them, and convex ADMM needs no help.
  const isAsPrinted = (step: Choice): boolean =>
    (step.solver === 'multiplicative' && !step.restore) ||
    [optionsOf(step.variable)].some(({ maximize, penalty, inner }) => maximize || penalty || inner);
  const isSafe =
    steps.every((step) => isStep(step) && !isAsPrinted(step)) &&
    worst.actions.length === 0 &&
    !(usesAdmm && isConvex(terms, problem.variables));
  const safeguard = isSafe && steps.some((step) => isStep(step) && step.restore) ? totalOf(splitting.terms) : undefined;
  return right({ problem, terms, ranks, closing, warnings, safeguard, groups: derived });
}

/** Derives a step for every block. Whether extrapolation is safe shows only afterwards, and can change the choice of solvers. */
export function schedule(
  problem: Problem,
  options: CompileOptions,
  ranks: ReadonlySet<string> = ranksOf(problem),
): Either<PartwiseError[], Schedule> {
  const first = scheduleWith(problem, options, ranks, false);
  const countsOnIt =
    isRight(first) &&
    !extrapolates(first.right) &&
    stepsOf(first.right).some(({ solver, restore }) => solver === 'multiplicative' && restore);
  return countsOnIt ? scheduleWith(problem, options, ranks, true) : first;
}
