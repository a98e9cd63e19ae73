import { checkChoice } from '../../base/checks.js';
import type { DenseMatrix } from './dense.js';
import { checkStored, type Matrix, type MatrixLike, toFiniteMatrix } from './matrix.js';
import type { SparseMatrix } from './sparse.js';
import { forEachNonzero } from './square.js';

/** The kinds of matrix that can only be dense. */
export type DenseInput =
  | DenseMatrix
  | readonly ArrayLike<number>[]
  | { readonly rows: number; readonly columns: number; readonly data: ArrayLike<number> }
  | { readonly shape: readonly number[]; dataSync(): ArrayLike<number> };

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
  forEachNonzero(matrix, (value, i, j) => {
    const line = byRow ? i : j;
    if (Math.abs(value) > units[line]) units[line] = Math.abs(value);
  });
  forEachNonzero(matrix, (value, i, j) => {
    const line = byRow ? i : j;
    squares[line] += (value / units[line]) ** 2;
  });
  const lengths = squares.map(Math.sqrt);
  return matrix.mapStored((value, i, j) => {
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
  checkStored(name, matrix, (count) => count < 0, 'a count cannot be negative. Give the counts before any centering');
  const documents = new Float64Array(matrix.columns);
  forEachNonzero(matrix, (_value, _i, j) => documents[j]++);
  const weights = documents.map((count) => (count === 0 ? 0 : Math.log(matrix.rows / count)));
  return matrix.mapStored((value, _, j) => value * weights[j]);
}
