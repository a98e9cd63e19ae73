import { symmetricEigen } from '../../../numeric/linalg/symmetric-eigen.js';
import {
  abs,
  call,
  chainOf,
  columnSums,
  constant,
  largest,
  matmul,
  multiply,
  power,
  rowSums,
  transpose,
} from '../../language/algebra/index.js';
import { SCALAR } from '../../language/dimensions.js';
import { isIdentity, isScalar, type Node } from '../../language/node.js';
import type { SizeOf } from '../conditions.js';
import { defineRoutine } from './define.js';

/** The order up to which an eigenvalue problem costs less than the steps that its tighter bound saves. */
export const LARGEST_EIGENPROBLEM = 200;

export const spectralRadius = defineRoutine('λmax', () => ({
  run: ([matrix]) => Math.max(...symmetricEigen(matrix).values.map(Math.abs)),
}));

function boundNorm(matrix: Node, sizeOf: SizeOf): Node {
  const [rows, columns] = matrix.dims.map(sizeOf);
  if (Math.min(rows, columns) <= LARGEST_EIGENPROBLEM) {
    if (transpose(matrix) === matrix) return call(spectralRadius(), SCALAR, [matrix], false);
    const gram = rows < columns ? matmul(matrix, transpose(matrix)) : matmul(transpose(matrix), matrix);
    return power(call(spectralRadius(), SCALAR, [gram], false), 0.5);
  }
  if (matrix.kind === 'matmul' && !matrix.nonnegative) return multiply(...chainOf(matrix).map(spectralNorm));
  // ‖A‖₂² ≤ ‖A‖₁ ‖A‖∞
  return power(multiply(largest(rowSums(abs(matrix))), largest(columnSums(abs(matrix)))), 0.5);
}

export const spectralNormBound = defineRoutine('norm', () => ({
  run: ([matrix]) => Math.sqrt(matrix.data.reduce((sum, value) => sum + value * value, 0)),
  rewrite: ([matrix], sizeOf) => boundNorm(matrix, sizeOf),
  print: ([matrix], latex) => (latex ? `\\left\\|${matrix}\\right\\|_2` : `‖${matrix}‖₂`),
}));

/** The largest singular value, or for a large matrix an upper bound on it. */
export function spectralNorm(matrix: Node): Node {
  if (isScalar(matrix)) return abs(matrix);
  if (isIdentity(matrix)) return constant(1);
  return matrix.kind === 'diag' ? largest(abs(matrix.args[0])) : call(spectralNormBound(), SCALAR, [matrix], false);
}
