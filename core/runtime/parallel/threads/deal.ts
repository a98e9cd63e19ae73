// Deals the rows (axis 0) or the columns (axis 1) of a matrix out to pieces. With the axis −1 each piece gets all of it.
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import { dealColumnPattern, dealColumnValues } from './deal-columns.js';

export type FloatsType = Float32ArrayConstructor | Float64ArrayConstructor;

/** The lines that one piece holds: first, first + step, and so on. */
export interface Hand {
  readonly first: number;
  readonly step: number;
  readonly length: number;
}

// One function for each direction, since a loop that has seen both types on one side runs at half the speed.
function takeRun(piece: Floats, at: number, whole: Float64Array, start: number, step: number, count: number): void {
  for (let to = at, from = start; to < at + count; to++, from += step) piece[to] = whole[from];
}

function returnRun(piece: Floats, at: number, whole: Float64Array, start: number, step: number, count: number): void {
  for (let from = at, to = start; from < at + count; from++, to += step) whole[to] = piece[from];
}

/** Calls `visit` for each row of a piece: where it starts in the piece and in the whole, its step there, and its length. */
function forEachRun(
  rows: number,
  columns: number,
  axis: number,
  { first, step, length }: Hand,
  visit: (own: number, whole: number, step: number, count: number) => void,
): void {
  if (axis === 1) for (let i = 0; i < rows; i++) visit(i * length, i * columns + first, step, length);
  else for (let i = 0; i < length; i++) visit(i * columns, (first + i * step) * columns, 1, columns);
}

export function dealDense(
  whole: Float64Array,
  rows: number,
  columns: number,
  axis: number,
  hand: Hand,
  Cells: FloatsType,
): Floats {
  if (axis < 0) return whole;
  if (axis === 0 && hand.step === 1) return whole.subarray(hand.first * columns, (hand.first + hand.length) * columns);
  const piece = new Cells(hand.length * (axis === 0 ? columns : rows));
  forEachRun(rows, columns, axis, hand, (own, start, step, count) => {
    if (step === 1 && count > 64) piece.set(whole.subarray(start, start + count), own);
    else takeRun(piece, own, whole, start, step, count);
  });
  return piece;
}

/** The inverse of `dealDense`. */
export function collectDense(
  whole: Float64Array,
  rows: number,
  columns: number,
  axis: number,
  hand: Hand,
  piece: Floats,
): void {
  forEachRun(rows, columns, axis, hand, (own, start, step, count) => returnRun(piece, own, whole, start, step, count));
}

function dealRows<Entries extends Int32Array | Floats>(
  { rowStarts }: Positions,
  entries: Int32Array | Float64Array,
  { first, step, length }: Hand,
  piece: Entries,
): Entries {
  for (let i = 0, at = 0; i < length; i++) {
    const run = entries.subarray(rowStarts[first + i * step], rowStarts[first + i * step + 1]);
    piece.set(run, at);
    at += run.length;
  }
  return piece;
}

export function dealPattern(whole: Positions, axis: number, hands: readonly Hand[]): Positions[] {
  const { rows, columns, rowStarts, columnIndices } = whole;
  if (axis < 0) return hands.map(() => ({ rows, columns, rowStarts, columnIndices }));
  if (axis === 1) return dealColumnPattern(whole, hands);
  return hands.map((hand) => {
    const starts = new Int32Array(hand.length + 1);
    for (let i = 0, row = hand.first; i < hand.length; i++, row += hand.step)
      starts[i + 1] = starts[i] + rowStarts[row + 1] - rowStarts[row];
    const indices = dealRows(whole, columnIndices, hand, new Int32Array(starts[hand.length]));
    return { rows: hand.length, columns, rowStarts: starts, columnIndices: indices };
  });
}

/** The values on a pattern, in the order of its `pieces`. */
export function dealValues(
  whole: Positions,
  values: Float64Array,
  axis: number,
  hands: readonly Hand[],
  pieces: readonly Positions[],
  Cells: FloatsType,
): Floats[] {
  if (axis < 0) return hands.map(() => values);
  const dealt = pieces.map(({ columnIndices }) => new Cells(columnIndices.length));
  if (axis === 1) return dealColumnValues(whole, values, hands, dealt);
  return hands.map((hand, rank) => dealRows(whole, values, hand, dealt[rank]));
}
