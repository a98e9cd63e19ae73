import { block, checkSquare, identity } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { multiply, subtractBlock } from './multiply.js';
import { solveTriangular } from './triangular.js';
import { dot } from './vectors.js';

const LEAF_COLUMNS = 32;

/** The lower triangular L with L Lᵀ = a, or undefined unless `a` is numerically positive definite. Reads a's lower triangle. */
export function cholesky(a: DenseMatrix): DenseMatrix | undefined {
  checkSquare('A Cholesky factorization', a);
  const size = a.rows;
  const lower = new DenseMatrix(size, size, a.data.slice());
  const { data } = lower;
  // A pivot is its diagonal entry less up to `size` rounded squares; below this share of the entry it is rounding error.
  const roundingError = 4 * size * Number.EPSILON;

  function factorLeaf(start: number, end: number): boolean {
    for (let i = start; i < size; i++) {
      const row = i * size;
      for (let j = start; j < end && j <= i; j++) {
        const rest = data[row + j] - dot(data, row + start, data, j * size + start, j - start);
        if (j < i) data[row + j] = rest / data[j * size + j];
        else if (rest > roundingError * Math.abs(a.data[row + i])) data[row + i] = Math.sqrt(rest);
        else return false;
      }
    }
    return true;
  }

  function factorColumns(start: number, end: number): boolean {
    if (end - start <= LEAF_COLUMNS) return factorLeaf(start, end);
    const middle = (start + end) >> 1;
    if (!factorColumns(start, middle)) return false;
    const below = block(lower, middle, size, start, middle);
    const beside = end === size ? below : block(lower, middle, end, start, middle);
    subtractBlock(lower, middle, middle, multiply(below, beside, 'abt'));
    return factorColumns(middle, end);
  }

  if (!factorColumns(0, size)) return undefined;
  for (let i = 0; i < size; i++) data.fill(0, i * size + i + 1, (i + 1) * size);
  return lower;
}

/** The x with L Lᵀ x = b. */
export function solveCholesky(lower: DenseMatrix, b: DenseMatrix): DenseMatrix {
  checkSquare('A Cholesky solve', lower, b.rows);
  return solveTriangular(lower.transpose(), solveTriangular(lower, b, 'lower'), 'upper');
}

/** L⁻¹ for the Cholesky factor L of `a`, if there is one. */
export function inverseCholesky(a: DenseMatrix): DenseMatrix | undefined {
  const lower = cholesky(a);
  return lower && solveTriangular(lower, identity(a.rows), 'lower');
}

/** a⁻¹, exactly symmetric, or undefined unless `a` is numerically positive definite. */
export function invertPositive(a: DenseMatrix): DenseMatrix | undefined {
  const inverse = inverseCholesky(a);
  return inverse && multiply(inverse, inverse, 'atb');
}
