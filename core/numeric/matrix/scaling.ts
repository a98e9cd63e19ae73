import { checkChoice } from '../../base/checks.js';
import { RowError } from '../../base/errors.js';
import { DenseMatrix } from './dense.js';
import { describeStored, type Matrix, type MatrixLike, storedValues, toFiniteMatrix } from './matrix.js';
import { SparseMatrix } from './sparse.js';

/** The kinds of matrix that can only be dense. */
export type DenseInput =
  | DenseMatrix
  | readonly ArrayLike<number>[]
  | { readonly rows: number; readonly columns: number; readonly data: ArrayLike<number> }
  | { readonly shape: readonly number[]; dataSync(): ArrayLike<number> };

function forEachStored(matrix: Matrix, visit: (value: number, i: number, j: number) => void): void {
  for (let i = 0; i < matrix.rows; i++) {
    if (matrix instanceof SparseMatrix) {
      for (let entry = matrix.rowStarts[i]; entry < matrix.rowStarts[i + 1]; entry++) {
        visit(matrix.values[entry], i, matrix.columnIndices[entry]);
      }
    } else {
      for (let j = 0; j < matrix.columns; j++) visit(matrix.data[i * matrix.columns + j], i, j);
    }
  }
}

function mapStored(matrix: Matrix, change: (value: number, i: number, j: number) => number): Matrix {
  if (matrix instanceof SparseMatrix) return matrix.mapStored(change);
  const { rows, columns, data } = matrix;
  const changed = DenseMatrix.from(rows, columns, (i, j) => change(data[i * columns + j], i, j));
  return new DenseMatrix(rows, columns, changed.data, matrix);
}

/**
 * A copy of X in which each row (or each column) has Euclidean length 1. One that is all zero stays so.
 * A sparse matrix stays sparse, and the names of rows and columns are kept.
 */
export function unitLength(X: SparseMatrix, axis?: 'rows' | 'columns'): SparseMatrix;
/** A copy of X in which each row (or each column) has Euclidean length 1. One that is all zero stays so. */
export function unitLength(X: DenseInput, axis?: 'rows' | 'columns'): DenseMatrix;
/** A copy of X in which each row (or each column) has Euclidean length 1: sparse if X is, and otherwise dense. */
export function unitLength(X: MatrixLike, axis?: 'rows' | 'columns'): Matrix;
export function unitLength(X: MatrixLike, axis: 'rows' | 'columns' = 'rows'): Matrix {
  const matrix = toFiniteMatrix('The matrix given to unitLength', X);
  const byRow = checkChoice('The axis of unitLength', axis, ['rows', 'columns']) === 'rows';
  // Lengths are measured in units of the largest entry, so that no square overflows or underflows.
  const units = new Float64Array(matrix[axis]);
  const squares = new Float64Array(matrix[axis]);
  forEachStored(matrix, (value, i, j) => {
    const line = byRow ? i : j;
    if (Math.abs(value) > units[line]) units[line] = Math.abs(value);
  });
  forEachStored(matrix, (value, i, j) => {
    const line = byRow ? i : j;
    if (value !== 0) squares[line] += (value / units[line]) ** 2;
  });
  const lengths = squares.map(Math.sqrt);
  return mapStored(matrix, (value, i, j) => {
    const line = byRow ? i : j;
    return value === 0 ? 0 : value / units[line] / lengths[line];
  });
}

/**
 * Weights counts, with documents in rows and terms in columns, as count × log(N / df): N is the number of documents,
 * and df the number that hold the term. A sparse matrix stays sparse, and the names of rows and columns are kept.
 * Rows are not normalized; `unitLength` does that.
 */
export function tfIdf(X: SparseMatrix): SparseMatrix;
/** Weights counts, with documents in rows, as count × log(documents / documents that hold the term). */
export function tfIdf(X: DenseInput): DenseMatrix;
/** Weights counts, with documents in rows, as count × log(N / df): sparse if X is, and otherwise dense. */
export function tfIdf(X: MatrixLike): Matrix;
export function tfIdf(X: MatrixLike): Matrix {
  const name = 'The matrix given to tfIdf';
  const matrix = toFiniteMatrix(name, X);
  const negative = storedValues(matrix).findIndex((value) => value < 0);
  if (negative >= 0) {
    throw new RowError(
      'domain',
      `${describeStored(name, matrix, negative)} (counting from 0), but a count cannot be negative. Give the counts before any centering.`,
    );
  }
  const documents = new Float64Array(matrix.columns);
  forEachStored(matrix, (value, _, j) => {
    if (value > 0) documents[j]++;
  });
  const weights = documents.map((count) => (count === 0 ? 0 : Math.log(matrix.rows / count)));
  return mapStored(matrix, (value, _, j) => value * weights[j]);
}
