import { type Either, flatMap, isLeft, isRight, left, map, right } from 'fp-ts/lib/Either.js';
import { pipe } from 'fp-ts/lib/function.js';
import { PartwiseError } from '../../core/base/errors.js';
import { remark } from '../../core/compiler/algorithm/statements.js';
import { divide, multiply, scale, termOf } from '../../core/compiler/language/algebra/index.js';
import {
  type DynamicGraph,
  depends,
  isDynamicGraph,
  type Node,
  type Variable,
} from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import type { Action, Block } from '../solvers/step.js';
import type { Method } from './options.js';
import { type Choice, refuse, solveBlock } from './solvers.js';
import { type Chosen, closingOf, optionsOf, type Reduction, type Split } from './stages.js';

/** The learned weights that all of a block's terms share. */
export function commonWeights(terms: readonly Term[], variable: Variable): Node[] {
  const weightsOf = ({ node }: Term): Node[] =>
    termOf(node).scalars.filter(
      (factor) => factor.nonnegative && factor.variables.size > 0 && !depends(factor, variable),
    );
  return weightsOf(terms[0]).filter((weight) => terms.every((term) => weightsOf(term).includes(weight)));
}

/** Dividing them out keeps the block's minimum, also where a weight reaches zero. */
export function withoutCommonWeight(terms: readonly Term[], variable: Variable): readonly Term[] {
  const shared = commonWeights(terms, variable);
  return shared.length === 0
    ? terms
    : terms.map(({ name, node }) => ({ name, node: divide(node, multiply(...shared)) }));
}

const idleStep = (variable: Variable): Choice => ({
  body: [remark('{} keeps its start', variable)],
  variable,
  solver: 'exact',
  guarantee: 'monotone',
  reason: 'no term depends on it',
  argument: { kind: 'idle' },
});

function rebuilding(graph: DynamicGraph): Action {
  const { points, neighbors } = graph.recipe;
  const text = `{} is rebuilt from the ${neighbors} nearest neighbours among the rows of {}, which can raise the objective and voids the guarantee`;
  return { body: [remark(text, graph, points), { kind: 'rebuild', graph }] };
}

/** The solver for a block. One that ADMM couples to others takes its option `inner`. */
function methodFor(stage: Split, variable: Variable): Either<PartwiseError, Method> {
  const { method, inner } = optionsOf(stage, variable);
  const term = stage.splitting.coupled.get(variable);
  if (term === undefined) {
    const message = `The option inner of ${variable.name} has no effect, since no equality or nonsmooth term ties it to another block. Remove it.`;
    return inner ? left(new PartwiseError('option', message)) : right(method);
  }
  if (method === 'auto' || method === 'admm') return right(inner ?? 'auto');
  const rule = 'it ties blocks together by a nonsmooth term or an equality, where block coordinate descent stalls';
  return left(refuse(variable.name, method, { term, rule }, 'admm'));
}

/** A solver's guarantee is for a fixed objective, which it lowers. This withdraws it where the whole problem is otherwise. */
function inContext(stage: Split, step: Choice): Choice {
  const { method, maximize } = optionsOf(stage, step.variable);
  const coupling = stage.splitting.coupled.get(step.variable);
  const unsure = (reason: string): Choice => ({ ...step, guarantee: 'none', reason });
  const [lowers, raises] = step.guarantee === 'none' ? ['aims to lower', 'aims to raise'] : ['lowers', 'raises'];
  if (maximize)
    return { ...unsure(`this step ${raises} the objective, so the fit seeks a saddle point`), ascends: true };
  if (coupling)
    return {
      ...unsure(`this ${step.solver} step ${lowers} the augmented Lagrangian`),
      solver: 'admm',
      why: method === 'auto' ? `${coupling} ties blocks together, where block coordinate descent stalls` : undefined,
      // A splitting variable follows its argument, and is not extrapolated itself.
      extrapolated: stage.solvers.has(step.variable.name) ? step.extrapolated : undefined,
    };
  if (stage.problem.leaves.some(isDynamicGraph)) return unsure(`the graph changes; while it is fixed, ${step.reason}`);
  return closingOf(stage).length > 0 ? unsure(`it ${lowers} an objective whose multipliers move`) : step;
}

function stepFor(stage: Split, variable: Variable): Either<PartwiseError, Choice> {
  const { maximize, exponent, innerIterations, penalty } = optionsOf(stage, variable);
  const own = stage.splitting.terms
    .filter(({ node }) => depends(node, variable))
    .map(({ name, node }) => ({ name, node: maximize ? scale(-1, node) : node }));
  if (own.length === 0) return right(idleStep(variable));
  const block: Block = {
    variable,
    terms: withoutCommonWeight(own, variable),
    ranks: stage.ranks,
    automatic: false,
    inexact: stage.splitting.coupled.has(variable),
    acceleration: stage.acceleration,
    orthogonal: stage.orthogonal.includes(variable),
    preconditioned: stage.preconditioned,
    splitNorms: stage.splitNorms,
    penaltyFactor: stage.penaltyFactor,
    exponent,
    innerIterations,
    penalty,
  };
  return pipe(
    methodFor(stage, variable),
    flatMap((method) => solveBlock(block, method)),
    map((step) => inContext(stage, { subproblems: [{ variable, terms: own }], terms: own, ...step })),
  );
}

/** Derives a step for every block, in the order of their updates. What `order` does not name comes last. */
export const chooseSteps: Reduction<Split, Chosen> = (stage) => {
  const { problem, splitting, order } = stage;
  const updated = [...problem.variables, ...splitting.variables, ...problem.leaves.filter(isDynamicGraph)];
  const actionFor = (name: string): Either<PartwiseError, Choice | Action> => {
    const leaf = updated.find((candidate) => candidate.name === name) as Variable | DynamicGraph;
    return leaf.kind === 'variable' ? stepFor(stage, leaf) : right(rebuilding(leaf));
  };
  const unplaced = updated.map(({ name }) => name).filter((name) => !order.some((group) => group.order.includes(name)));
  const derived = [...order, { repeat: 1, order: unplaced }].map((group) => ({
    ...group,
    results: group.order.map(actionFor),
  }));
  const faults = derived.flatMap(({ results }) => results.filter(isLeft).map((result) => result.left));
  const groups = derived.map(({ repeat, results }) => ({
    repeat,
    actions: results.filter(isRight).map((result) => result.right),
  }));
  return faults.length > 0 ? left(faults) : right({ ...stage, groups });
};
