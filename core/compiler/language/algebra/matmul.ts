import { type Dims, UNIT } from '../dimensions.js';
import { make } from '../intern.js';
import { isIdentity, isScalar, type Node } from '../node.js';
import { kronecker } from './layout.js';
import { multiply } from './multiply.js';
import { bodyOf, constant, identity, ones, scaleOf } from './terms.js';
import { transpose } from './transpose.js';

/** The square matrix with a column on its diagonal. */
export function diag(column: Node): Node {
  if (isScalar(column)) return column;
  const [dimension] = column.dims;
  const body = bodyOf(column);
  const matrix = body.kind === 'ones' ? identity(dimension) : make({ kind: 'diag' }, [dimension, dimension], [body]);
  return body === column ? matrix : multiply(scaleOf(column), matrix);
}

/** The single factor that two neighbours in a chain amount to, if there is one. */
function fuse(a: Node, b: Node): Node | undefined {
  if (a.kind === 'diag' && b.kind === 'diag') return diag(multiply(a.args[0], b.args[0]));
  if (a.kind === 'diag' && b.dims[1] === UNIT) return multiply(a.args[0], b);
  if (b.kind === 'diag' && a.dims[0] === UNIT) return multiply(a, transpose(b.args[0]));
  if (a.kind === 'kronecker' && b.kind === 'kronecker' && a.args[0].dims[1] === b.args[0].dims[0]) {
    return kronecker(matmul(a.args[0], b.args[0]), matmul(a.args[1], b.args[1]));
  }
  return undefined;
}

/** A chain that closes to a scalar equals its transpose; one of the two stands for both. */
function closedChain(chain: readonly Node[], dims: Dims): Node {
  const forward = make({ kind: 'matmul' }, dims, chain);
  const backward = make({ kind: 'matmul' }, dims, chain.map(transpose).reverse());
  const transposes = (node: Node): number =>
    node.kind === 'transpose' ? 1 : node.args.reduce((sum, arg) => sum + (isScalar(arg) ? 0 : transposes(arg)), 0);
  const [ahead, behind] = [forward, backward].map((node) => node.args.reduce((sum, arg) => sum + transposes(arg), 0));
  return (ahead - behind || forward.hash - backward.hash) <= 0 ? forward : backward;
}

function openChain(chain: readonly Node[], dims: Dims): Node {
  if (chain.length <= 1) return chain[0] ?? identity(dims[0]);
  if (chain.every((factor) => factor.kind === 'ones')) return ones(dims);
  const last = chain[chain.length - 1];
  // A scaled vector is an entrywise product, not a chain.
  if (dims[1] === UNIT && chain[0].kind === 'diag') return multiply(chain[0].args[0], matmul(...chain.slice(1)));
  if (dims[0] === UNIT && last.kind === 'diag') return multiply(matmul(...chain.slice(0, -1)), transpose(last.args[0]));
  return make({ kind: 'matmul' }, dims, chain);
}

/**
 * The matrix product, as one flat chain with its scalars taken out. Sums are products with a vector of ones, so a
 * stretch of the chain from one unit dimension to the next is a scalar too.
 */
export function matmul(...nodes: Node[]): Node {
  const dims: Dims = [nodes[0].dims[0], nodes[nodes.length - 1].dims[1]];
  const scalars: Node[] = [];
  const chain: Node[] = [];
  const push = (node: Node): void => {
    if (isScalar(node)) scalars.push(node);
    else if (node.kind === 'matmul') node.args.forEach(push);
    else if (node !== bodyOf(node)) [scaleOf(node), bodyOf(node)].forEach(push);
    else if (node.kind === 'ones' && !node.dims.includes(UNIT))
      [ones([node.dims[0], UNIT]), ones([UNIT, node.dims[1]])].forEach(push);
    else if (!isIdentity(node)) append(node);
  };
  const append = (node: Node): void => {
    const fused = chain.length > 0 ? fuse(chain[chain.length - 1], node) : undefined;
    if (fused) {
      chain.pop();
      push(fused);
      return;
    }
    chain.push(node);
    const opening = node.dims[1] === UNIT ? chain.findLastIndex((factor) => factor.dims[0] === UNIT) : -1;
    if (opening >= 0) scalars.push(closedChain(chain.splice(opening), [UNIT, UNIT]));
  };
  nodes.forEach(push);
  const body = chain.length === 0 && dims[0] === UNIT ? constant(1) : openChain(chain, dims);
  return scalars.length > 0 ? multiply(...scalars, body) : body;
}

export const rowSums = (node: Node): Node => matmul(node, ones([node.dims[1], UNIT]));
export const columnSums = (node: Node): Node => matmul(ones([UNIT, node.dims[0]]), node);
export const total = (node: Node): Node => matmul(ones([UNIT, node.dims[0]]), node, ones([node.dims[1], UNIT]));
export const inner = (a: Node, b: Node): Node => total(multiply(a, b));
export const cellCount = (dims: Dims): Node => total(ones(dims));

/** The diagonal of a square matrix, as a column. */
export const diagonalOf = (node: Node): Node => rowSums(multiply(node, identity(node.dims[0])));

/** Undoes broadcasting: sums a node along the axes on which `dims` has the unit dimension. */
export function sumTo(node: Node, dims: Dims): Node {
  const summed = dims[0] === node.dims[0] ? node : columnSums(node);
  return dims[1] === node.dims[1] ? summed : rowSums(summed);
}
