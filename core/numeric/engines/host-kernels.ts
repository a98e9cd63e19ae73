// The kernels that tfjs lacks, in plain JavaScript on row-major arrays. Sums are kept in float64.

import { operations } from '../kernels/operations.js';
import type { CompressedRows } from '../matrix/sparse.js';
import type { Buffer } from './engine.js';

export type Positions = Omit<CompressedRows, 'values'>;
type Values = Float32Array | Float64Array;

/** The steps between rows and between columns, 0 along an axis that is broadcast. */
export const stridesOf = ({ rows, columns }: Buffer): [number, number] => [
  rows === 1 ? 0 : columns,
  columns === 1 ? 0 : 1,
];

export function gather(out: Values, { rows, rowStarts, columnIndices }: Positions, a: Values, shape: Buffer): void {
  const [rowStride, columnStride] = stridesOf(shape);
  for (let i = 0; i < rows; i++) {
    for (let entry = rowStarts[i], end = rowStarts[i + 1]; entry < end; entry++) {
      out[entry] = a[i * rowStride + columnIndices[entry] * columnStride];
    }
  }
}

export function scatter(out: Values, { rows, columns, rowStarts, columnIndices }: Positions, values: Values): void {
  out.fill(0);
  for (let i = 0; i < rows; i++) {
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++)
      out[i * columns + columnIndices[entry]] = values[entry];
  }
}

export function sparseProduct(out: Values, positions: Positions, values: Values, b: Values, k: number): void {
  const { rows, rowStarts, columnIndices } = positions;
  const sums = new Float64Array(k);
  for (let i = 0; i < rows; i++) {
    sums.fill(0);
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      for (let l = 0; l < k; l++) sums[l] += values[entry] * b[columnIndices[entry] * k + l];
    }
    out.set(sums, i * k);
  }
}

export function sampledProduct(
  out: Values,
  positions: Positions,
  a: Values,
  b: Values,
  k: number,
  measure: 'dot' | 'distance',
): void {
  const { rows, rowStarts, columnIndices } = positions;
  for (let i = 0; i < rows; i++) {
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      let sum = 0;
      for (let l = 0; l < k; l++) {
        const x = a[i * k + l];
        const y = b[columnIndices[entry] * k + l];
        sum += measure === 'dot' ? x * y : (x - y) * (x - y);
      }
      out[entry] = sum;
    }
  }
}

export const quotients = (values: Values, sampled: Values): Values =>
  values.map((value, entry) => operations.divide.value(value, sampled[entry]));

export function reduce(cells: Values, reduction: 'total' | 'largest'): number {
  let result = reduction === 'total' ? 0 : -Infinity;
  for (const cell of cells) result = reduction === 'total' ? result + cell : Math.max(result, cell);
  return result;
}

export function sumAxis(cells: Values, { rows, columns }: Buffer, reduction: 'rows' | 'columns'): Float64Array {
  const sums = new Float64Array(reduction === 'rows' ? rows : columns);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) sums[reduction === 'rows' ? i : j] += cells[i * columns + j];
  return sums;
}
