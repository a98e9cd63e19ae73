// The algebra writes sums and scalings of rows as factors of a chain, so softmax(Z) H is diag(1 / exp(Z) 1) exp(Z) H.

import { identity, ones, termOf, transpose } from '../../language/algebra/index.js';
import { UNIT } from '../../language/dimensions.js';
import { descendants, isVector, memoized, type Node } from '../../language/node.js';
import { isShifted } from './functions.js';

export const isExp = (node: Node): boolean => node.kind === 'entrywise' && node.operation === 'exp';

/** Is the node built from an exponential by sums, products and powers? */
export const isExponential: (node: Node) => boolean = memoized((node) =>
  isExp(node)
    ? !isShifted(node)
    : ['add', 'multiply', 'matmul', 'diag', 'power'].includes(node.kind) && node.args.some(isExponential),
);

function shareExponential(a: Node, b: Node): boolean {
  const own = descendants([a]).filter(isExp);
  return descendants([b]).some((node) => isExp(node) && (own.includes(node) || own.includes(transpose(node))));
}

/**
 * For each factor of a chain, the entrywise factors that it has once the diagonals and vectors that `moves` picks have
 * joined an exponential neighbour. A normalizer joins the one that it normalizes.
 */
export function regrouped(chain: readonly Node[], moves: (scaling: Node) => boolean): Node[][] {
  const groups = chain.map((factor) => [factor]);
  chain.forEach((factor, at) => {
    const isDiagonal = factor.kind === 'diag';
    if (!(isDiagonal || isVector(factor)) || groups[at].length > 1 || !moves(factor)) return;
    const sides = [...(factor.dims[1] === UNIT ? [] : [at + 1]), ...(factor.dims[0] === UNIT ? [] : [at - 1])];
    const neighbours = sides.filter((side) => groups[side]?.some(isExponential));
    if (neighbours.length === 0) return;
    const column = isDiagonal ? factor.args[0] : factor.dims[1] === UNIT ? factor : transpose(factor);
    for (const part of termOf(column).matrices) {
      const side = neighbours.find((own) => shareExponential(part, chain[own])) ?? neighbours[0];
      groups[side].push(side > at ? part : transpose(part));
    }
    groups[at] = [isDiagonal ? identity(factor.dims[0]) : ones(factor.dims)];
  });
  return groups;
}
