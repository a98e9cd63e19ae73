import { type Dims, SCALAR, sameDims } from '../dimensions.js';
import { make } from '../intern.js';
import { isScalar, type Node } from '../node.js';

export const ones = (dims: Dims): Node => (sameDims(dims, SCALAR) ? constant(1) : make({ kind: 'ones' }, dims));
export const shift = (dims: Dims, offset: number): Node =>
  sameDims(dims, SCALAR) ? constant(offset === 0 ? 1 : 0) : make({ kind: 'shift', offset }, dims);
export const identity = (dimension: string): Node => shift([dimension, dimension], 0);

/** The same number in every cell. */
export function constant(value: number, dims: Dims = SCALAR): Node {
  const coefficient = value + 0;
  if (sameDims(dims, SCALAR)) return make({ kind: 'multiply', coefficient }, SCALAR);
  return value === 1 ? ones(dims) : make({ kind: 'multiply', coefficient }, dims, [ones(dims)]);
}

/** The number in every cell of the node, if it is known. */
export function constantValue(node: Node): number | undefined {
  if (node.kind === 'ones') return 1;
  return node.kind === 'multiply' && node.args.every((arg) => arg.kind === 'ones') ? node.coefficient : undefined;
}

/** A node as coefficient × scalars × the entrywise product of matrices. */
export interface Term {
  readonly coefficient: number;
  readonly scalars: readonly Node[];
  readonly matrices: readonly Node[];
}

export function termOf(node: Node): Term {
  const [coefficient, factors] = node.kind === 'multiply' ? [node.coefficient, node.args] : [1, [node]];
  return { coefficient, scalars: factors.filter(isScalar), matrices: factors.filter((factor) => !isScalar(factor)) };
}

/** The inverse of `termOf`, for factors that are already in normal form. */
export function fromTerm({ coefficient, scalars, matrices }: Term, dims: Dims): Node {
  if (coefficient === 0) return constant(0, dims);
  const factors = [...scalars, ...matrices];
  return coefficient === 1 && factors.length === 1
    ? factors[0]
    : make({ kind: 'multiply', coefficient }, dims, factors);
}

/** A matrix without its coefficient and scalar factors. */
export const bodyOf = (node: Node): Node =>
  node.kind === 'multiply' || isScalar(node)
    ? fromTerm({ coefficient: 1, scalars: [], matrices: termOf(node).matrices }, node.dims)
    : node;

/** The coefficient and scalar factors of a node. */
export const scaleOf = (node: Node): Node => fromTerm({ ...termOf(node), matrices: [] }, SCALAR);

export const summandsOf = (node: Node): readonly Node[] =>
  node.kind === 'add' ? node.args : constantValue(node) === 0 ? [] : [node];
export const chainOf = (node: Node): readonly Node[] => (node.kind === 'matmul' ? node.args : [node]);
export const baseOf = (node: Node): [Node, number] =>
  node.kind === 'power' ? [node.args[0], node.exponent] : [node, 1];
