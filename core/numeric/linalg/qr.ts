import { PartwiseError } from '../../base/errors.js';
import { checkSquare, copyOf, identity, leadingColumns, rowBand } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { inverseCholesky } from './cholesky.js';
import { multiply } from './multiply.js';
import { FEW_REFLECTORS, makeReflector, reflectRows } from './reflectors.js';
import { dividedBy, powerOfTwoNear, safeScale } from './rescale.js';
import { solveTriangular } from './triangular.js';
import { divideInPlace, largestMagnitude } from './vectors.js';

/** a = H₀ ⋯ H_{n−1} [upper; 0], for an `a` that is not wide. */
export function householderQr(a: DenseMatrix): { reflectors: DenseMatrix; upper: DenseMatrix } {
  const size = a.columns;
  const reflectors = a.transpose();
  const upper = new DenseMatrix(size, size);

  function factorColumns(start: number, end: number): void {
    if (end - start > 1) {
      const middle = end - start > FEW_REFLECTORS ? (start + end) >> 1 : start + 1;
      factorColumns(start, middle);
      reflectRows(rowBand(reflectors, middle, end), reflectors, 'forward', start, middle);
      factorColumns(middle, end);
      return;
    }
    const column = reflectors.row(start);
    for (let i = 0; i < start; i++) upper.data[i * size + start] = column[i];
    upper.data[start * size + start] = makeReflector(column.fill(0, 0, start).subarray(start));
  }

  if (size > 0) factorColumns(0, size);
  return { reflectors, upper };
}

/** The thin Q of a = Q R, with R's diagonal nonnegative: min(rows, columns) orthonormal columns, whatever a's rank. */
export function orthonormalize(a: DenseMatrix): DenseMatrix {
  const size = Math.min(a.rows, a.columns);
  const { reflectors, upper } = householderQr(dividedBy(size < a.columns ? leadingColumns(a, size) : a, safeScale(a)));
  const basis = identity(size, a.rows);
  for (let k = 0; k < size; k++) if (upper.data[k * size + k] < 0) basis.data[k * a.rows + k] = -1;
  reflectRows(basis, reflectors, 'backward');
  return basis.transpose();
}

/**
 * A well-conditioned basis of a tall matrix's columns, by Cholesky QR, which needs only products. Its columns are
 * orthonormal to about ε κ(a)², so a second pass makes them orthonormal to rounding.
 */
export function conditionColumns(a: DenseMatrix): DenseMatrix {
  const gram = multiply(a, a, 'atb');
  const inverse = inverseCholesky(gram);
  if (!inverse) return orthonormalize(a);
  // The condition number once the columns have length 1, up to a factor of their count.
  const lengths = Array.from({ length: a.columns }, (_, j) => Math.sqrt(gram.data[j * a.columns + j]));
  const condition = largestMagnitude(inverse.data.map((value, cell) => value * lengths[cell % a.columns]));
  return condition < 1e5 ? multiply(a, inverse, 'abt') : orthonormalize(a);
}

/** The x with a x = b, for a square `a`. Throws when `a` is singular to working precision. */
export function solve(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  checkSquare('A linear solve', a, b.rows);
  const size = a.rows;
  const [equations, sides] = [copyOf(a), copyOf(b)];
  // QR is indifferent to the units of the columns, and after this to those of the rows.
  for (let i = 0; i < size; i++) {
    const scale = powerOfTwoNear(largestMagnitude(equations.row(i)));
    divideInPlace(equations.row(i), scale);
    divideInPlace(sides.row(i), scale);
  }
  const { reflectors, upper } = householderQr(equations);
  const columns = upper.transpose();
  for (let j = 0; j < size; j++) {
    if (Math.abs(upper.data[j * size + j]) > 4 * size * Number.EPSILON * largestMagnitude(columns.row(j))) continue;
    throw new PartwiseError(
      'value',
      `A ${size} × ${size} linear system has no single solution: its column ${j} is not finite, or depends on the columns before it. Add a ridge term, or use the pseudo-inverse.`,
    );
  }
  const rotated = sides.transpose();
  reflectRows(rotated, reflectors, 'forward');
  return solveTriangular(upper, rotated.transpose(), 'upper');
}
