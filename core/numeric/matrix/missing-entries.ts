import { DenseMatrix } from './dense.js';
import { type Matrix, storedValues } from './matrix.js';
import { SparseMatrix } from './sparse.js';

/** Visits every cell of a dense matrix, or the stored cells of a sparse one, unless it holds NaN. */
export function forEachKnown(matrix: Matrix, visit: (value: number, i: number, j: number) => void): void {
  const isSparse = matrix instanceof SparseMatrix;
  const values = isSparse ? matrix.values : matrix.data;
  for (let i = 0, at = 0; i < matrix.rows; i++) {
    for (let first = at, end = isSparse ? matrix.rowStarts[i + 1] : at + matrix.columns; at < end; at++)
      if (!Number.isNaN(values[at])) visit(values[at], i, isSparse ? matrix.columnIndices[at] : at - first);
  }
}

function countKnown(matrix: Matrix): number {
  const values = storedValues(matrix);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (!Number.isNaN(values[at])) count++;
  return count;
}

/** Whether data that is declared `missing` lacks a cell. */
export const hasMissingEntries = (matrix: Matrix): boolean => countKnown(matrix) < matrix.rows * matrix.columns;

/** The matrix with exactly its known cells stored, zeros included. Programs take every stored cell as observed. */
export function knownCells(matrix: Matrix): SparseMatrix {
  const { rows, columns } = matrix;
  const count = countKnown(matrix);
  if (matrix instanceof SparseMatrix && count === matrix.values.length) return matrix;
  const [rowStarts, columnIndices, values] = [new Int32Array(rows + 1), new Int32Array(count), new Float64Array(count)];
  let at = 0;
  forEachKnown(matrix, (value, i, j) => {
    rowStarts[i + 1]++;
    columnIndices[at] = j;
    values[at++] = value;
  });
  for (let i = 0; i < rows; i++) rowStarts[i + 1] += rowStarts[i];
  return SparseMatrix.wrap({ rows, columns, rowStarts, columnIndices, values }, matrix);
}

/** The dense form of sparse data whose absent cells are missing. */
export function withNaN(matrix: SparseMatrix): DenseMatrix {
  const { rows, columns } = matrix;
  const data = new Float64Array(rows * columns).fill(Number.NaN);
  forEachKnown(matrix, (value, i, j) => {
    data[i * columns + j] = value;
  });
  return new DenseMatrix(rows, columns, data, matrix);
}

/** The mean of the known cells of each column. A column without any gets the mean of all. */
function knownMeans(matrix: DenseMatrix): Float64Array {
  const [sums, counts] = [new Float64Array(matrix.columns), new Float64Array(matrix.columns)];
  forEachKnown(matrix, (value, _, j) => {
    sums[j] += value;
    counts[j]++;
  });
  const overall = sums.reduce((a, b) => a + b) / counts.reduce((a, b) => a + b) || 0;
  return sums.map((sum, j) => (counts[j] > 0 ? sum / counts[j] : overall));
}

/**
 * A complete matrix that resembles one with missing cells, to take a start from. A dense one gets its columns' means.
 * A sparse one stays sparse, and is divided by the share of its cells that are known, which keeps its expected value.
 */
export function completed(matrix: Matrix): Matrix {
  if (!hasMissingEntries(matrix)) return matrix;
  if (matrix instanceof SparseMatrix) {
    const known = countKnown(matrix);
    return matrix.mapStored((value) => (Number.isNaN(value) ? 0 : (value * matrix.rows * matrix.columns) / known));
  }
  const means = knownMeans(matrix);
  return matrix.mapStored((value, _, j) => (Number.isNaN(value) ? means[j] : value));
}
