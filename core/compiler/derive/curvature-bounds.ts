import { symmetricEigen } from '../../numeric/linalg/index.js';
import {
  abs,
  addAll,
  call,
  chainOf,
  columnSums,
  constant,
  isMultilinear,
  largest,
  matmul,
  multiply,
  ones,
  power,
  rebuild,
  rowSums,
  transpose,
} from '../language/algebra/index.js';
import { SCALAR } from '../language/dimensions.js';
import { depends, isIdentity, isScalar, type Node, type Routine } from '../language/node.js';
import { runsOf } from './monomials.js';
import type { HessianTerm } from './quadratic.js';

/** A linear monomial with every constant replaced by its absolute value, applied to a matrix of ones. */
function absoluteRowSums(node: Node, variable: Node): Node {
  if (node === variable) return ones(node.dims);
  if (!depends(node, variable)) return abs(node);
  const each = (nodes: readonly Node[]): Node[] => nodes.map((part) => absoluteRowSums(part, variable));
  if (node.kind === 'matmul' || node.kind === 'multiply') {
    const { factors, join } = runsOf(node, variable);
    return join(each(factors));
  }
  return isMultilinear(node) || node.kind === 'add' ? rebuild(node, each(node.args)) : abs(node);
}

/** Cell by cell, a diagonal that is at least the symmetric operator Σ pieces (Gershgorin's bound). */
export function diagonalBound(hessian: readonly HessianTerm[], variable: Node): Node {
  return addAll(
    hessian.map(({ monomial }) => absoluteRowSums(monomial, variable)),
    variable.dims,
  );
}

/** The order up to which an eigenvalue problem costs less than the steps that its tighter bound saves. */
const LARGEST_EIGENPROBLEM = 200;

const largestEigenvalue: Routine = {
  name: 'λmax',
  run: ([matrix]) => Math.max(...symmetricEigen(matrix).values.map(Math.abs)),
};

function boundNorm(matrix: Node, sizeOf: (dimension: string) => number): Node {
  const [rows, columns] = matrix.dims.map(sizeOf);
  if (Math.min(rows, columns) <= LARGEST_EIGENPROBLEM) {
    if (transpose(matrix) === matrix) return call(largestEigenvalue, SCALAR, [matrix], false);
    const gram = rows < columns ? matmul(matrix, transpose(matrix)) : matmul(transpose(matrix), matrix);
    return power(call(largestEigenvalue, SCALAR, [gram], false), 0.5);
  }
  if (matrix.kind === 'matmul' && !matrix.nonnegative) return multiply(...chainOf(matrix).map(spectralNorm));
  // ‖A‖₂² ≤ ‖A‖₁ ‖A‖∞
  return power(multiply(largest(rowSums(abs(matrix))), largest(columnSums(abs(matrix)))), 0.5);
}

const norm: Routine = {
  name: 'norm',
  run: ([matrix]) => Math.sqrt(matrix.data.reduce((sum, value) => sum + value * value, 0)),
  rewrite: ([matrix], sizeOf) => boundNorm(matrix, sizeOf),
  print: ([matrix], latex) => (latex ? `\\left\\|${matrix}\\right\\|_2` : `‖${matrix}‖₂`),
};

/** The largest singular value, or for a large matrix an upper bound on it. */
function spectralNorm(matrix: Node): Node {
  if (isScalar(matrix)) return abs(matrix);
  if (isIdentity(matrix)) return constant(1);
  return matrix.kind === 'diag' ? largest(abs(matrix.args[0])) : call(norm, SCALAR, [matrix], false);
}

/** A Lipschitz constant of the gradient of a quadratic block. */
export function lipschitzBound(hessian: readonly HessianTerm[], variable: Node): Node {
  const products = hessian.flatMap(({ twoSided }) =>
    twoSided ? [multiply(...[twoSided.weight, twoSided.left, twoSided.right].map(spectralNorm))] : [],
  );
  const others = hessian.filter(({ twoSided }) => !twoSided);
  return addAll([...products, ...(others.length > 0 ? [largest(diagonalBound(others, variable))] : [])], SCALAR);
}
