import { PartwiseError } from '../../base/errors.js';
import type { Random } from '../../base/random.js';
import { DenseMatrix } from './dense.js';

/** A copy of the rows top … bottom − 1 and the columns left … right − 1. */
export const block = (a: DenseMatrix, top: number, bottom: number, left = 0, right: number = a.columns): DenseMatrix =>
  pickRows(rowBand(a, top, bottom), [...Array(bottom - top).keys()], left, right);

/** The rows top … bottom − 1, sharing the matrix's storage. */
export const rowBand = (a: DenseMatrix, top: number, bottom: number): DenseMatrix =>
  new DenseMatrix(bottom - top, a.columns, a.data.subarray(top * a.columns, bottom * a.columns));

export const copyOf = (a: DenseMatrix): DenseMatrix => new DenseMatrix(a.rows, a.columns, a.data.slice());

export const scaleColumns = (a: DenseMatrix, factors: ArrayLike<number>): DenseMatrix =>
  a.mapStored((value, _, j) => value * factors[j]);

export const leadingColumns = (a: DenseMatrix, count: number): DenseMatrix => block(a, 0, a.rows, 0, count);

export function pickRows(a: DenseMatrix, rows: readonly number[], left = 0, right: number = a.columns): DenseMatrix {
  const result = new DenseMatrix(rows.length, right - left);
  rows.forEach((i, place) => {
    result.data.set(a.data.subarray(i * a.columns + left, i * a.columns + right), place * result.columns);
  });
  return result;
}

/** `a` in the top left corner of a zero matrix. */
export function padded(a: DenseMatrix, rows: number, columns: number): DenseMatrix {
  const result = new DenseMatrix(rows, columns);
  for (let i = 0; i < a.rows; i++) result.data.set(a.row(i), i * columns);
  return result;
}

export const identity = (rows: number, columns: number = rows): DenseMatrix =>
  DenseMatrix.from(rows, columns, (i, j) => Number(i === j));

/** Entries uniform on (−1, 1). */
export const randomMatrix = (rows: number, columns: number, random: Random): DenseMatrix =>
  DenseMatrix.from(rows, columns, () => 2 * random.uniform() - 1);

export function checkSquare(operation: string, a: { rows: number; columns: number }, rightHandRows = a.rows): void {
  const shape = `${a.rows} × ${a.columns}`;
  if (a.rows !== a.columns) throw new PartwiseError('shape', `${operation} needs a square matrix, but got ${shape}.`);
  if (rightHandRows === a.rows) return;
  throw new PartwiseError(
    'shape',
    `${operation} with a ${shape} matrix needs a right-hand side of ${a.rows} rows, but got ${rightHandRows}.`,
  );
}
