import { operations } from '../../../numeric/kernels/operations.js';
import { SCALAR } from '../dimensions.js';
import { make } from '../intern.js';
import { isScalar, isZero, type Node, type Operation } from '../node.js';
import { broadcast, commonDims } from './add.js';
import { broadcastFactorsOf, multiply } from './multiply.js';
import { constant, constantValue, ones } from './terms.js';

/** |a ⊙ b| = |a| ⊙ |b|, and a nonnegative factor needs no bars. */
function absolute(node: Node): Node {
  if (node.nonnegative) return node;
  const { coefficient, factors } = broadcastFactorsOf(node);
  if (factors.length === 1 && factors[0] === node)
    return make({ kind: 'entrywise', operation: 'abs' }, node.dims, [node]);
  return multiply(constant(Math.abs(coefficient)), ones(node.dims), ...factors.map(absolute));
}

/** A function of each cell. Its arguments are broadcast against each other. */
export function entrywise(operation: Operation, ...args: Node[]): Node {
  const dims = commonDims(args);
  const values = args.map(constantValue);
  if (values.every((value) => value !== undefined)) return constant(operations[operation].value(...values), dims);
  if (operation === 'abs') return absolute(args[0]);
  const isExtreme = operation === 'maximum' || operation === 'minimum';
  if (isExtreme && args.some(isZero) && args.every((arg) => arg.nonnegative)) {
    return broadcast(operation === 'maximum' ? (args.find((arg) => !isZero(arg)) as Node) : constant(0), dims);
  }
  return make({ kind: 'entrywise', operation }, dims, args);
}

export const abs = (node: Node): Node => entrywise('abs', node);
export const maximum = (a: Node, b: Node): Node => entrywise('maximum', a, b);
export const minimum = (a: Node, b: Node): Node => entrywise('minimum', a, b);
export const positivePart = (node: Node): Node => maximum(node, constant(0));

/** The largest entry. */
export const largest = (node: Node): Node => (isScalar(node) ? node : make({ kind: 'largest' }, SCALAR, [node]));
