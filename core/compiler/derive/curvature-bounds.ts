import { spectralNorm } from '../algorithm/routines/spectral-norm.js';
import { abs, addAll, isMultilinear, largest, multiply, ones, rebuild } from '../language/algebra/index.js';
import { SCALAR } from '../language/dimensions.js';
import { depends, type Node } from '../language/node.js';
import { groupConstantFactors } from './monomials.js';
import type { HessianTerm } from './quadratic.js';

/** A linear monomial with every constant replaced by its absolute value, applied to a matrix of ones. */
function absoluteRowSums(node: Node, variable: Node): Node {
  if (node === variable) return ones(node.dims);
  if (!depends(node, variable)) return abs(node);
  const each = (nodes: readonly Node[]): Node[] => nodes.map((part) => absoluteRowSums(part, variable));
  if (node.kind === 'matmul' || node.kind === 'multiply') {
    const { factors, join } = groupConstantFactors(node, variable);
    return join(each(factors));
  }
  return isMultilinear(node) || node.kind === 'add' ? rebuild(node, each(node.args)) : abs(node);
}

/** Cell by cell, a diagonal that majorizes the sum of these Hessian terms (Gershgorin's bound). */
export function diagonalBound(hessian: readonly HessianTerm[], variable: Node): Node {
  return addAll(
    hessian.map(({ monomial }) => absoluteRowSums(monomial, variable)),
    variable.dims,
  );
}

/** A Lipschitz constant of the gradient of a quadratic block. */
export function lipschitzBound(hessian: readonly HessianTerm[], variable: Node): Node {
  const products = hessian.flatMap(({ twoSided }) =>
    twoSided ? [multiply(...[twoSided.weight, twoSided.left, twoSided.right].map(spectralNorm))] : [],
  );
  const others = hessian.filter(({ twoSided }) => !twoSided);
  return addAll([...products, ...(others.length > 0 ? [largest(diagonalBound(others, variable))] : [])], SCALAR);
}
