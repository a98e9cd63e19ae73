import { createRandom } from '../../core/base/random.js';

/** The entries of a number, a list, a nested list or a matrix, row by row. */
export function entriesOf(value) {
  if (typeof value === 'number') return [value];
  if (value.to2DArray) return value.to2DArray().flat();
  return Array.from(value).flat();
}

/** NaN when either side holds a NaN or the sizes differ, so that no comparison passes. */
export function relativeDifference(received, expected) {
  const [found, wanted] = [entriesOf(received), entriesOf(expected)];
  if (found.length !== wanted.length) return Number.NaN;
  let difference = 0;
  let scale = 0;
  wanted.forEach((entry, index) => {
    difference = Math.max(difference, Math.abs(entry - found[index]));
    scale = Math.max(scale, Math.abs(entry));
  });
  return difference === 0 ? 0 : difference / scale;
}

export function randomRows(rows, columns, seed, low = 0.1, high = 1) {
  const random = createRandom(seed);
  return Array.from({ length: rows }, () =>
    Array.from({ length: columns }, () => low + (high - low) * random.uniform()),
  );
}
