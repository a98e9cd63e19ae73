// Scatters the rows (axis 0) or the columns (axis 1) of a matrix to shards. With the axis −1 each shard gets all of it.
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import { ColumnScatter } from './scatter-columns.js';

export type FloatsType = Float32ArrayConstructor | Float64ArrayConstructor;

/** The rows or columns of one shard: first, first + step, and so on. */
export interface Slice {
  readonly first: number;
  readonly step: number;
  readonly length: number;
}

// One function for each direction, since a loop that has seen both types on one side runs at half the speed.
function copyToShard(shard: Floats, at: number, whole: Float64Array, start: number, step: number, count: number): void {
  for (let to = at, from = start; to < at + count; to++, from += step) shard[to] = whole[from];
}

function copyToWhole(shard: Floats, at: number, whole: Float64Array, start: number, step: number, count: number): void {
  for (let from = at, to = start; from < at + count; from++, to += step) whole[to] = shard[from];
}

type Visitor = (own: number, whole: number, step: number, count: number) => void;

/** Calls `visit` for each row of a shard: where it starts in the shard and in the whole, its step there, and its length. */
function forEachRun({ rows, columns }: DenseMatrix, axis: number, slice: Slice, visit: Visitor): void {
  const { first, step, length } = slice;
  if (axis === 1) for (let i = 0; i < rows; i++) visit(i * length, i * columns + first, step, length);
  else for (let i = 0; i < length; i++) visit(i * columns, (first + i * step) * columns, 1, columns);
}

export function scatterDense(whole: DenseMatrix, axis: number, slice: Slice, Cells: FloatsType): Floats {
  const { rows, columns, data } = whole;
  if (axis < 0) return data;
  if (axis === 0 && slice.step === 1)
    return data.subarray(slice.first * columns, (slice.first + slice.length) * columns);
  const shard = new Cells(slice.length * (axis === 0 ? columns : rows));
  forEachRun(whole, axis, slice, (own, start, step, count) => {
    if (step === 1 && count > 64) shard.set(data.subarray(start, start + count), own);
    else copyToShard(shard, own, data, start, step, count);
  });
  return shard;
}

/** The inverse of `scatterDense`. */
export function gatherDense(whole: DenseMatrix, axis: number, slice: Slice, shard: Floats): void {
  forEachRun(whole, axis, slice, (own, start, step, count) => copyToWhole(shard, own, whole.data, start, step, count));
}

function scatterRows<Entries extends Int32Array | Floats>(
  { rowStarts }: Positions,
  entries: Int32Array | Float64Array,
  { first, step, length }: Slice,
  shard: Entries,
): Entries {
  for (let i = 0, at = 0; i < length; i++) {
    const run = entries.subarray(rowStarts[first + i * step], rowStarts[first + i * step + 1]);
    shard.set(run, at);
    at += run.length;
  }
  return shard;
}

export function scatterPattern(whole: Positions, axis: number, slices: readonly Slice[]): Positions[] {
  const { rows, columns, rowStarts, columnIndices } = whole;
  if (axis < 0) return slices.map(() => ({ rows, columns, rowStarts, columnIndices }));
  if (axis === 1) return new ColumnScatter(whole, slices).patterns();
  return slices.map((slice) => {
    const starts = new Int32Array(slice.length + 1);
    for (let i = 0, row = slice.first; i < slice.length; i++, row += slice.step)
      starts[i + 1] = starts[i] + rowStarts[row + 1] - rowStarts[row];
    const indices = scatterRows(whole, columnIndices, slice, new Int32Array(starts[slice.length]));
    return { rows: slice.length, columns, rowStarts: starts, columnIndices: indices };
  });
}

/** The values on a pattern, in the order of its `shards`. */
export function scatterValues(
  whole: Positions,
  values: Float64Array,
  axis: number,
  slices: readonly Slice[],
  shards: readonly Positions[],
  Cells: FloatsType,
): Floats[] {
  if (axis < 0) return slices.map(() => values);
  const scattered = shards.map(({ columnIndices }) => new Cells(columnIndices.length));
  if (axis === 1) return new ColumnScatter(whole, slices).fill(scattered, values);
  return slices.map((slice, thread) => scatterRows(whole, values, slice, scattered[thread]));
}
