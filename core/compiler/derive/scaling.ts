// How a node responds when each variable Wᵢ is rescaled to c^aᵢ Wᵢ.

import { operations } from '../../numeric/kernels/operations.js';
import { isMultilinear, termOf } from '../language/algebra/index.js';
import { dispatch, forKinds, isZero, MULTILINEAR, type Node, OPAQUE, type Rules } from '../language/node.js';

/** Exponents a, one for each variable, that describe the rescaling Wᵢ → c^aᵢ Wᵢ; or a linear form in them. */
export type Form = readonly number[];

export const dot = (a: Form, b: Form): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
export const mix = (a: Form, b: Form, weight: number): Form => a.map((value, index) => value + weight * b[index]);
export const TINY = 1e-9;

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
export function degreeOf(node: Node, variables: readonly Node[], conditions: Form[]): Form {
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

export const isNull = (form: Form): boolean => form.every((value) => Math.abs(value) <= TINY);
export const opposite = (form: Form): Form => form.map((value) => -value);

const INCREASING = ['log', 'log1p', 'exp', 'maximum', 'minimum'];

/**
 * Forms such that no cell of the node rises with c where none of them is positive, if the node is monotone in the scale.
 * So log(H + 0.1) has the degree of H, and 1 / (1 + W²) the opposite of that of W².
 */
export function trendsOf(node: Node, variables: readonly Node[]): Form[] | undefined {
  if (node.variables.size === 0) return [];
  const conditions: Form[] = [];
  const degree = degreeOf(node, variables, conditions);
  if (node.nonnegative && conditions.every(isNull)) return [degree];
  const through = (parts: readonly Node[], sign = 1): Form[] | undefined => {
    const trends = parts.map((part) => trendsOf(part, variables));
    return trends.every((own) => own !== undefined)
      ? trends.flat().map((form) => (sign > 0 ? form : opposite(form)))
      : undefined;
  };
  if (node.kind === 'atom') return node.rules.numeric ? undefined : through([node.rules.body(node.args)]);
  if (node.kind === 'add' || (node.kind === 'entrywise' && INCREASING.includes(node.operation)))
    return through(node.args);
  if (node.kind === 'power') {
    // A fractional power is defined only where its base is nonnegative.
    return node.args[0].nonnegative || !Number.isInteger(node.exponent) ? through(node.args, node.exponent) : undefined;
  }
  if (!isMultilinear(node)) return undefined;
  const varying = node.args.filter((arg) => arg.variables.size > 0);
  const isMonotone = node.args.every((arg) => arg.nonnegative || (varying.length === 1 && arg === varying[0]));
  return isMonotone ? through(varying, termOf(node).coefficient) : undefined;
}
