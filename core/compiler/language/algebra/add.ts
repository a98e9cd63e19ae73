import { broadcastDims, type Dims, SCALAR, sameDims } from '../dimensions.js';
import { make } from '../intern.js';
import type { Node } from '../node.js';
import { multiply, scale } from './multiply.js';
import { constant, fromTerm, ones, summandsOf, termOf } from './terms.js';

export const commonDims = (nodes: readonly Node[]): Dims =>
  nodes.reduce((dims, node) => broadcastDims(dims, node.dims) as Dims, SCALAR);
export const broadcast = (node: Node, dims: Dims): Node =>
  sameDims(node.dims, dims) ? node : multiply(node, ones(dims));

/** A flat sum in order of first appearance, with like terms collected and every term in the sum's own shape. */
export function addAll(nodes: readonly Node[], dims: Dims = commonDims(nodes)): Node {
  const coefficients = new Map<Node, number>();
  const collect = (node: Node, weight: number): void => {
    const term = termOf(node);
    const unit = fromTerm({ ...term, coefficient: 1 }, node.dims);
    if (unit.kind === 'add') for (const arg of unit.args) collect(arg, weight * term.coefficient);
    else if (!sameDims(node.dims, dims)) collect(broadcast(node, dims), weight);
    else coefficients.set(unit, (coefficients.get(unit) ?? 0) + weight * term.coefficient);
  };
  for (const node of nodes) collect(node, 1);
  const kept = [...coefficients].filter(([, coefficient]) => coefficient !== 0);
  const terms = kept.map(([unit, coefficient]) => fromTerm({ ...termOf(unit), coefficient }, dims));
  return terms.length > 1 ? make({ kind: 'add' }, dims, terms) : (terms[0] ?? constant(0, dims));
}

export const add = (...nodes: Node[]): Node => addAll(nodes);
export const subtract = (a: Node, b: Node): Node => add(a, scale(-1, b));

/** Each coefficient of a sum divided by a number, so that those equal to it become exactly 1. */
export function dividedBy(divisor: number, node: Node): Node {
  const terms = summandsOf(node).map((summand) => termOf(summand));
  return addAll(
    terms.map((term) => fromTerm({ ...term, coefficient: term.coefficient / divisor }, node.dims)),
    node.dims,
  );
}

export const leadingCoefficient = (node: Node): number =>
  Math.abs(termOf(summandsOf(node)[0] ?? node).coefficient) || 1;
