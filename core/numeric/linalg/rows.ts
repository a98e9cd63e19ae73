import { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { addScaled, divideInPlace, dot } from './vectors.js';

export function squaredRowLengths(a: Matrix): Float64Array {
  return Float64Array.from({ length: a.rows }, (_, i) => {
    const row = a instanceof SparseMatrix ? a.values.subarray(a.rowStarts[i], a.rowStarts[i + 1]) : a.row(i);
    return dot(row, 0, row, 0, row.length);
  });
}

/** Adds row i of `a` to row `place` of `target`. */
export function addRow(target: DenseMatrix, place: number, a: Matrix, i: number): void {
  const at = place * a.columns;
  if (a instanceof DenseMatrix) addScaled(target.data, at, 1, a.data, i * a.columns, a.columns);
  else for (let e = a.rowStarts[i]; e < a.rowStarts[i + 1]; e++) target.data[at + a.columnIndices[e]] += a.values[e];
}

export function meanRow(a: DenseMatrix): Float64Array {
  const total = new DenseMatrix(1, a.columns);
  for (let i = 0; i < a.rows; i++) addRow(total, 0, a, i);
  divideInPlace(total.data, a.rows);
  return total.data;
}

/** Each row of `a` plus factor · shift. */
export function shiftRows(a: DenseMatrix, factor: number, shift: Float64Array): DenseMatrix {
  const data = a.data.slice();
  for (let i = 0; i < a.rows; i++) addScaled(data, i * a.columns, factor, shift, 0, a.columns);
  return new DenseMatrix(a.rows, a.columns, data);
}

/** ‖a_i − b_j‖², from the differences. Dense and sparse rows add the same terms in the same order. */
export function squaredRowDistance<Kind extends Matrix>(a: Kind, i: number, b: Kind, j: number): number {
  return a instanceof SparseMatrix
    ? sparseDistance(a, i, b as SparseMatrix, j)
    : denseDistance(a, i, b as DenseMatrix, j);
}

function denseDistance({ columns, data }: DenseMatrix, i: number, b: DenseMatrix, j: number): number {
  const other = b.data;
  let sum = 0;
  for (let k = 0; k < columns; k++) {
    const difference = data[i * columns + k] - other[j * columns + k];
    sum += difference * difference;
  }
  return sum;
}

function sparseDistance(a: SparseMatrix, i: number, b: SparseMatrix, j: number): number {
  let sum = 0;
  for (let p = a.rowStarts[i], q = b.rowStarts[j]; p < a.rowStarts[i + 1] || q < b.rowStarts[j + 1]; ) {
    const first = p < a.rowStarts[i + 1] ? a.columnIndices[p] : a.columns;
    const second = q < b.rowStarts[j + 1] ? b.columnIndices[q] : a.columns;
    const difference = (first <= second ? a.values[p++] : 0) - (second <= first ? b.values[q++] : 0);
    sum += difference * difference;
  }
  return sum;
}

export function rowDot(a: Matrix, i: number, j: number): number {
  if (a instanceof DenseMatrix) return dot(a.data, i * a.columns, a.data, j * a.columns, a.columns);
  let sum = 0;
  for (let p = a.rowStarts[i], q = a.rowStarts[j]; p < a.rowStarts[i + 1] && q < a.rowStarts[j + 1]; ) {
    if (a.columnIndices[p] === a.columnIndices[q]) sum += a.values[p++] * a.values[q++];
    else if (a.columnIndices[p] < a.columnIndices[q]) p++;
    else q++;
  }
  return sum;
}
