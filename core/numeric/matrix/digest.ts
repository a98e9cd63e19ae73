import type { Matrix } from './matrix.js';
import { SparseMatrix } from './sparse.js';

/** Two 32-bit multiplicative hashes. Each step is a bijection of the state, so one changed word always shows. */
function hashWords(lists: readonly ArrayLike<number>[]): string {
  let [a, b] = [0x243f6a88, 0x13198a2e];
  for (const words of lists)
    for (let at = -1; at < words.length; at++) {
      const word = at < 0 ? words.length : words[at];
      a = Math.imul(a ^ word, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b + word, 0x85ebca6b);
      b ^= b >>> 13;
    }
  return `#${[a, b].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('')}`;
}

/** A short text that tells matrices, or texts, apart. It guards against mistakes, not against forgery. */
export function digestOf(value: Matrix | string): string {
  if (typeof value === 'string') return hashWords([new TextEncoder().encode(value)]);
  const wordsOf = (cells: Float64Array) => new Int32Array(cells.buffer, cells.byteOffset, 2 * cells.length);
  const shape = Int32Array.of(value.rows, value.columns);
  return hashWords(
    value instanceof SparseMatrix
      ? [shape, value.rowStarts, value.columnIndices, wordsOf(value.values)]
      : [shape, wordsOf(value.data)],
  );
}
