import { constant, isMultilinear, substitute, summandsOf } from '../language/algebra/index.js';
import { isZero, type Node, type Variable } from '../language/node.js';
import type { Problem, Term } from '../language/problem.js';
import { openFormulas } from './atoms.js';
import { isSemidefinite } from './quadratic.js';
import { degreeOf, dot, type Form, isNull, mix, opposite, TINY, trendsOf } from './scaling.js';

/** M, if the node is a concave atom such as logDet of M + a constant, with M semidefinite: that falls as M shrinks. */
function semidefiniteArgument(node: Node): Node | undefined {
  const varying =
    node.kind === 'atom' && node.rules.curvature === 'concave'
      ? summandsOf(node.args[0]).filter((summand) => summand.variables.size > 0)
      : [];
  return varying.length === 1 && isSemidefinite(varying[0]) ? varying[0] : undefined;
}

/** The same for a penalty, where only the sign matters: an atom such as `huber` shrinks with its argument. */
function penaltyDegree(node: Node, variables: readonly Node[], conditions: Form[]): Form {
  const varying = node.args.filter((arg) => arg.variables.size > 0);
  const argument = semidefiniteArgument(node);
  if (argument) return degreeOf(argument, variables, conditions);
  const passes = varying.length === 1 && (node.kind === 'multiply' || (node.kind === 'atom' && node.rules.nonnegative));
  return passes ? penaltyDegree(varying[0], variables, conditions) : degreeOf(node, variables, conditions);
}

/** A term that is never negative, and zero where the variables are. */
function isPenalty(node: Node): boolean {
  const factors = node.kind === 'multiply' && node.coefficient > 0 ? node.args : [node];
  if (factors.some(semidefiniteArgument)) return true;
  const zeros = new Map([...node.variables].map((variable) => [variable, constant(0, variable.dims)]));
  const atZero = substitute(openFormulas(node), zeros);
  const vanishes = (at: Node): boolean =>
    isZero(at) ||
    (isMultilinear(at) || at.kind === 'power'
      ? at.args.some(vanishes)
      : (at.kind === 'distances' || (at.kind === 'atom' && at.nonnegative)) && at.args.every(isZero));
  return vanishes(atZero) && (node.nonnegative || node.kind !== 'multiply' || node.coefficient > 0);
}

/** A basis of the exponents on which all conditions are zero. */
function nullSpace(conditions: readonly Form[], count: number): Form[] {
  let basis: Form[] = Array.from({ length: count }, (_, i) =>
    Array.from({ length: count }, (_, j) => (i === j ? 1 : 0)),
  );
  for (const condition of conditions) {
    const pivot = basis.find((vector) => Math.abs(dot(vector, condition)) > TINY);
    if (pivot)
      basis = basis
        .filter((vector) => vector !== pivot)
        .map((vector) => mix(vector, pivot, -dot(vector, condition) / dot(pivot, condition)));
  }
  return basis;
}

/** A term that falls along any direction on which one of its trends is negative and none is positive. */
interface Penalty {
  readonly term: Term;
  readonly trends: readonly Form[];
  readonly vanishes: boolean;
}

/** Nothing for a term that must keep its value. What that takes is added to `conditions`. */
function asPenalty(term: Term, variables: readonly Node[], conditions: Form[]): Penalty | undefined {
  const own: Form[] = [];
  const vanishes = isPenalty(term.node);
  const degree = (vanishes ? penaltyDegree : degreeOf)(term.node, variables, own);
  const trends = vanishes && own.every(isNull) ? undefined : trendsOf(term.node, variables);
  if (trends) return { term, trends, vanishes };
  conditions.push(...own, ...(vanishes ? [] : [degree]));
  return vanishes ? { term, trends: [degree], vanishes } : undefined;
}

const areOpposed = (a: Form, b: Form): boolean => dot(a, b) < -TINY && dot(a, b) ** 2 > dot(a, a) * dot(b, b) - TINY;

export interface ScaleFreedom {
  readonly terms: readonly Term[];
  /** They go to zero, and not just down. */
  readonly vanish: boolean;
  readonly shrinking: readonly Variable[];
  readonly growing: readonly Variable[];
}

/** A rescaling of the variables that keeps the constraints and the fit, raises no term, and lowers some penalties. */
export function findScaleFreedom(problem: Problem): ScaleFreedom | undefined {
  const { variables } = problem;
  const conditions: Form[] = [];
  for (const variable of variables) {
    if (variable.constraints.some(({ traits }) => !traits.cone))
      conditions.push(degreeOf(variable, variables, conditions));
  }
  for (const { difference } of problem.equalities) degreeOf(difference, variables, conditions);
  const penalties = problem.terms
    .filter(({ node }) => node.variables.size > 0)
    .flatMap((term) => asPenalty(term, variables, conditions) ?? []);
  const trends = penalties.flatMap((penalty) => penalty.trends);
  // As in W H − X log(W H), one part rises whichever way the scale moves.
  conditions.push(...trends.filter((trend) => trends.some((other) => areOpposed(trend, other))));
  const basis = nullSpace(conditions, variables.length);
  const directions = [
    ...basis,
    ...basis.flatMap((a, i) => basis.slice(i + 1).flatMap((b) => [mix(a, b, 1), mix(a, b, -1)])),
  ];
  for (const direction of directions.flatMap((vector) => [vector, opposite(vector)])) {
    const falling = penalties.filter((penalty) => penalty.trends.some((trend) => dot(trend, direction) < -TINY));
    const growing = variables.filter((_, index) => direction[index] > TINY);
    const shrinking = variables.filter((_, index) => direction[index] < -TINY);
    const vanish = falling.every(({ vanishes }) => vanishes);
    if (falling.length === 0 || growing.length === 0 || trends.some((trend) => dot(trend, direction) > TINY)) continue;
    if (vanish || shrinking.length > 0) return { terms: falling.map(({ term }) => term), vanish, growing, shrinking };
  }
  return undefined;
}
