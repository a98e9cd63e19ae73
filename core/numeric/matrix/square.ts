import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from './dense.js';
import { checkStored, largestMagnitude, type Matrix, storedValues, toFiniteMatrix } from './matrix.js';
import { SparseMatrix } from './sparse.js';

/** A matrix that was computed in float32 is symmetric only to this share of its largest entry. */
const ASYMMETRY = 1e-5;

export function forEachNonzero(matrix: Matrix, visit: (value: number, i: number, j: number) => void): void {
  const values = storedValues(matrix);
  const sparse = matrix instanceof SparseMatrix;
  for (let i = 0; i < matrix.rows; i++) {
    const start = sparse ? matrix.rowStarts[i] : i * matrix.columns;
    const end = sparse ? matrix.rowStarts[i + 1] : start + matrix.columns;
    for (let at = start; at < end; at++) {
      if (values[at] !== 0) visit(values[at], i, sparse ? matrix.columnIndices[at] : at - start);
    }
  }
}

/** A copy in which each nonzero cell holds `change(value, i, j)`. */
export const mapNonzero = (matrix: Matrix, change: (value: number, i: number, j: number) => number): Matrix =>
  matrix.mapStored((value, i, j) => (value === 0 ? 0 : change(value, i, j)));

/** The size × size matrix of the entries that `fill` adds. Repeated cells add up. */
export function buildSparse(
  size: number,
  fill: (add: (value: number, i: number, j: number) => void) => void,
): SparseMatrix {
  const [rowOf, columnOf, values]: number[][] = [[], [], []];
  fill((value, i, j) => {
    rowOf.push(i);
    columnOf.push(j);
    values.push(value);
  });
  return SparseMatrix.fromTriplets(size, size, rowOf, columnOf, values);
}

export function rowTotals(matrix: Matrix): Float64Array {
  const totals = new Float64Array(matrix.rows);
  forEachNonzero(matrix, (value, i) => {
    totals[i] += value;
  });
  return totals;
}

/** (A + Aᵀ) / 2. */
export function symmetricPart(matrix: Matrix): Matrix {
  if (matrix instanceof DenseMatrix) {
    const mean = matrix.transpose();
    for (let cell = 0; cell < mean.data.length; cell++) mean.data[cell] = mean.data[cell] / 2 + matrix.data[cell] / 2;
    return mean;
  }
  return buildSparse(matrix.rows, (add) =>
    forEachNonzero(matrix, (value, i, j) => {
      add(value / 2, i, j);
      add(value / 2, j, i);
    }),
  );
}

/** D^−½ A D^−½, D holding the row sums. A node without edges keeps its zero row. */
export function normalizedAdjacency(matrix: Matrix): Matrix {
  const roots = rowTotals(matrix).map(Math.sqrt);
  return mapNonzero(matrix, (value, i, j) => value / (roots[i] * roots[j]));
}

export function toSquare(name: string, value: unknown): Matrix {
  const matrix = toFiniteMatrix(name, value);
  if (matrix.rows === matrix.columns) return matrix;
  throw new PartwiseError(
    'shape',
    `${name} is ${matrix.rows} × ${matrix.columns}, but must be square. To get one from samples, use knnGraph or gaussianKernel.`,
  );
}

/** A square matrix of nonnegative weights. */
export function toWeights(name: string, value: unknown): Matrix {
  const matrix = toSquare(name, value);
  const rule = 'a weight cannot be negative. Take absolute values, or set such cells to 0';
  checkStored(name, matrix, (weight) => weight < 0, rule);
  return matrix;
}

/** The symmetric part of a square matrix, which must differ from the matrix by rounding alone. */
export function checkSymmetric(name: string, matrix: Matrix): Matrix {
  const allowed = ASYMMETRY * largestMagnitude(matrix);
  forEachNonzero(matrix, (value, i, j) => {
    if (Math.abs(value - matrix.get(j, i)) <= allowed) return;
    throw new PartwiseError(
      'domain',
      `${name} must be symmetric, but has ${value} at (${i}, ${j}) and ${matrix.get(j, i)} at (${j}, ${i}). Average it with its transpose.`,
    );
  });
  return symmetricPart(matrix);
}
