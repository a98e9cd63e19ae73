import { checkInteger, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';

/** The rows from `start` up to but not including `end`, or one of several equal pieces. Both count from 0. */
export type RowRange =
  { readonly start?: number; readonly end?: number } | { readonly piece: number; readonly pieces: number };

export function checkRowRange(range: unknown): void {
  checkOptions('The option rows, such as { start: 0, end: 100 },', range, ['start', 'end', 'piece', 'pieces']);
  const { start, end, piece, pieces } = range as Record<string, unknown>;
  if (piece === undefined && pieces === undefined) {
    const first = checkInteger('The start of the option rows', start ?? 0, 0);
    if (end !== undefined) checkInteger('The end of the option rows', end, first + 1);
    return;
  }
  if (start !== undefined || end !== undefined)
    throw new PartwiseError('option', 'The option rows mixes two forms. Give { start, end } or { piece, pieces }.');
  if (checkInteger('The piece of the option rows', piece, 0) >= checkInteger('The number of pieces', pieces, 1))
    throw new PartwiseError('option', `There is no piece ${piece} of ${pieces}. Pieces count from 0.`);
}

/** The first row of the range, and the one after its last, among `count` rows. */
export function boundsOf(range: RowRange, count: number): [number, number] {
  if ('piece' in range && range.piece !== undefined) {
    const { piece, pieces } = range;
    if (pieces > count)
      throw new PartwiseError('option', `it has ${count} rows, too few for ${pieces} pieces. Take fewer pieces.`);
    return [Math.floor((piece * count) / pieces), Math.floor(((piece + 1) * count) / pieces)];
  }
  const { start = 0, end = count } = range as { start?: number; end?: number };
  if (start < end && end <= count) return [start, end];
  const seen = end > count ? `ends at ${end}` : `starts at ${start}`;
  throw new PartwiseError('option', `it has ${count} rows, but the option rows ${seen}. Stay within them.`);
}
