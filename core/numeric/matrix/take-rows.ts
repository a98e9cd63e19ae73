import { pickRows } from './blocks.js';
import { DenseMatrix } from './dense.js';
import type { Matrix } from './matrix.js';
import { toDense } from './matrix.js';
import { SparseMatrix } from './sparse.js';

/** A matrix of rows from sparse matrices, each given with its position there. */
export function stackSparse(rows: readonly (readonly [SparseMatrix, number])[], columns: number): SparseMatrix {
  const rowStarts = new Int32Array(rows.length + 1);
  rows.forEach(([source, i], place) => {
    rowStarts[place + 1] = rowStarts[place] + source.rowStarts[i + 1] - source.rowStarts[i];
  });
  const [columnIndices, values] = [new Int32Array(rowStarts[rows.length]), new Float64Array(rowStarts[rows.length])];
  rows.forEach(([source, i], place) => {
    const [start, end] = [source.rowStarts[i], source.rowStarts[i + 1]];
    columnIndices.set(source.columnIndices.subarray(start, end), rowStarts[place]);
    values.set(source.values.subarray(start, end), rowStarts[place]);
  });
  return SparseMatrix.wrap({ rows: rows.length, columns, rowStarts, columnIndices, values });
}

/** A copy of the listed rows, with their names. */
export function takeRows(matrix: Matrix, list: readonly number[]): Matrix {
  const { rowNames, columnNames, columns } = matrix;
  const names = { rowNames: rowNames && list.map((i) => rowNames[i]), columnNames };
  if (matrix instanceof DenseMatrix) return new DenseMatrix(list.length, columns, pickRows(matrix, list).data, names);
  const rows = list.map((i) => [matrix, i] as const);
  return SparseMatrix.wrap(stackSparse(rows, columns), names);
}

/** A copy of some consecutive rows, with their names. */
export function sliceRows(matrix: Matrix, start: number, end: number): Matrix {
  const { columns, columnNames } = matrix;
  const names = { rowNames: matrix.rowNames?.slice(start, end), columnNames };
  if (matrix instanceof DenseMatrix)
    return new DenseMatrix(end - start, columns, matrix.data.slice(start * columns, end * columns), names);
  const [first, last] = [matrix.rowStarts[start], matrix.rowStarts[end]];
  const rowStarts = matrix.rowStarts.subarray(start, end + 1).map((entry) => entry - first);
  const [columnIndices, values] = [matrix.columnIndices.slice(first, last), matrix.values.slice(first, last)];
  return SparseMatrix.wrap({ rows: end - start, columns, rowStarts, columnIndices, values }, names);
}

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    all.set(part, filled);
    filled += part.length;
  }
  return all;
}

/** All cells of row i. They may be the matrix's own storage. */
export const denseRow = (matrix: Matrix, i: number): Float64Array =>
  matrix instanceof DenseMatrix ? matrix.row(i) : toDense(sliceRows(matrix, i, i + 1)).data;
