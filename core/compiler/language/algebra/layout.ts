import { type Dims, productDimension, sameDims, UNIT } from '../dimensions.js';
import { make } from '../intern.js';
import { isIdentity, isScalar, type Node } from '../node.js';
import { matmul } from './matmul.js';
import { multiply } from './multiply.js';
import { bodyOf, chainOf, identity, ones, scaleOf } from './terms.js';

/** The Kronecker product. It is applied to its neighbours in a chain, not formed. */
export function kronecker(a: Node, b: Node): Node {
  if (isScalar(a) || isScalar(b)) return multiply(a, b);
  const dims: Dims = [productDimension(a.dims[0], b.dims[0]), productDimension(a.dims[1], b.dims[1])];
  const bodies = [bodyOf(a), bodyOf(b)];
  const body = bodies.every(isIdentity) ? identity(dims[0]) : make({ kind: 'kronecker' }, dims, bodies);
  return multiply(scaleOf(a), scaleOf(b), body);
}

/** Moves a factor that acts on the fastest axis alone out of a reshape: reshape(M (I ⊗ B)) = reshape(M) B. */
function pullOutFactor(node: Node, dims: Dims, swap?: Dims): Node | undefined {
  const chain = chainOf(node);
  const last = chain[chain.length - 1];
  if (chain.length < 2 || last.kind !== 'kronecker') return undefined;
  const [slow, fast] = swap ? [last.args[1], last.args[0]] : last.args;
  const lined = !swap || sameDims(swap, [last.args[0].dims[1], last.args[1].dims[1]]);
  if (!lined || !isIdentity(slow) || fast.dims[1] !== dims[1]) return undefined;
  const before: Dims | undefined = swap && [last.args[0].dims[0], last.args[1].dims[0]];
  return matmul(reshape(matmul(...chain.slice(0, -1)), [dims[0], fast.dims[0]], before), fast);
}

/** Reads the cells row by row into another shape. With `swap` = [a, b], columns in the order a*b go to b*a first. */
export function reshape(node: Node, dims: Dims, order?: Dims): Node {
  const swap = order?.includes(UNIT) ? undefined : order;
  if (!swap && sameDims(node.dims, dims)) return node;
  if (!isScalar(node) && node !== bodyOf(node)) return multiply(scaleOf(node), reshape(bodyOf(node), dims, swap));
  if (node.kind === 'ones') return ones(dims);
  if (!swap && node.kind === 'reshape') return reshape(node.args[0], dims, node.swap);
  return pullOutFactor(node, dims, swap) ?? make(swap ? { kind: 'reshape', swap } : { kind: 'reshape' }, dims, [node]);
}

/** M (A ⊗ B), through products with A and with B alone. Row t of M is read as an a × b matrix Mₜ and becomes Aᵀ Mₜ B. */
export function applyKronecker(matrix: Node, A: Node, B: Node): Node {
  const [t, [a, c], [b, d]] = [matrix.dims[0], A.dims, B.dims];
  const times = productDimension;
  const right = isIdentity(B) ? matrix : reshape(matmul(reshape(matrix, [times(t, a), b]), B), [t, times(a, d)]);
  if (isIdentity(A)) return right;
  const left = reshape(matmul(reshape(right, [times(t, d), a], [a, d]), A), [t, times(d, c)]);
  return reshape(left, [t, times(c, d)], [d, c]);
}
