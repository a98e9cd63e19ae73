import { operations } from '../../numeric/kernels/operations.js';
import { constant, isMultilinear, substitute, summandsOf } from '../language/algebra/index.js';
import {
  dispatch,
  forKinds,
  isZero,
  MULTILINEAR,
  type Node,
  OPAQUE,
  type Rules,
  type Variable,
} from '../language/node.js';
import type { Problem, Term } from '../language/problem.js';
import { openFormulas } from './atoms.js';
import { isSemidefinite } from './quadratic.js';

/** Exponents a, one for each variable, that describe the rescaling Wᵢ → c^aᵢ Wᵢ; or a linear form in them. */
type Form = readonly number[];

const dot = (a: Form, b: Form): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
const mix = (a: Form, b: Form, weight: number): Form => a.map((value, index) => value + weight * b[index]);
const TINY = 1e-9;

/** The p in f(c a, c b, …) = cᵖ f(a, b, …), if there is one. A multilinear f has degree 1 in each argument by itself. */
const homogeneity: Rules<number | 'multilinear' | undefined> = {
  ...forKinds([...OPAQUE, 'atom'], () => undefined),
  ...forKinds(MULTILINEAR, () => 'multilinear' as const),
  add: () => 1,
  distances: () => 2,
  power: (node) => node.exponent,
  entrywise: (node) => (operations[node.operation].traits.includes('homogeneous') ? 1 : undefined),
};

/** The power of c by which the node grows, provided that every form added to `conditions` is zero. */
function degreeOf(node: Node, variables: readonly Node[], conditions: Form[]): Form {
  const own = variables.map((variable) => (variable === node ? 1 : 0));
  if (node.variables.size === 0 || node.kind === 'variable') return own;
  if (node.kind === 'atom' && !node.rules.numeric) return degreeOf(node.rules.body(node.args), variables, conditions);
  const degrees = node.args.filter((arg) => !isZero(arg)).map((arg) => degreeOf(arg, variables, conditions));
  const p = dispatch(homogeneity, node);
  if (p === 'multilinear') return degrees.reduce((sum, degree) => mix(sum, degree, 1), own);
  // A homogeneous function needs arguments of equal degree, and any other needs arguments that do not change.
  conditions.push(...degrees.map((degree) => (p === undefined ? degree : mix(degree, degrees[0], -1))));
  return p === undefined ? own : mix(own, degrees[0], p);
}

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

export interface ScaleFreedom {
  readonly terms: readonly Term[];
  readonly shrinking: readonly Variable[];
  readonly growing: readonly Variable[];
}

/** A rescaling of the variables that keeps the constraints and the fit, raises no term, and sends some penalties to zero. */
export function findScaleFreedom(problem: Problem): ScaleFreedom | undefined {
  const { variables } = problem;
  const conditions: Form[] = [];
  const penalties: [Term, Form][] = [];
  for (const variable of variables) {
    if (variable.constraints.some(({ traits }) => !traits.cone))
      conditions.push(degreeOf(variable, variables, conditions));
  }
  for (const { difference } of problem.equalities) degreeOf(difference, variables, conditions);
  for (const term of problem.terms.filter(({ node }) => node.variables.size > 0)) {
    if (isPenalty(term.node)) penalties.push([term, penaltyDegree(term.node, variables, conditions)]);
    else conditions.push(degreeOf(term.node, variables, conditions));
  }
  const basis = nullSpace(conditions, variables.length);
  const directions = [
    ...basis,
    ...basis.flatMap((a, i) => basis.slice(i + 1).flatMap((b) => [mix(a, b, 1), mix(a, b, -1)])),
  ];
  for (const direction of directions.flatMap((vector) => [vector, mix(vector, vector, -2)])) {
    const terms = penalties.filter(([, degree]) => dot(degree, direction) < -TINY).map(([term]) => term);
    const growing = variables.filter((_, index) => direction[index] > TINY);
    if (terms.length === 0 || growing.length === 0 || penalties.some(([, degree]) => dot(degree, direction) > TINY))
      continue;
    return { terms, growing, shrinking: variables.filter((_, index) => direction[index] < -TINY) };
  }
  return undefined;
}
