/** Σ x[xAt + i] y[yAt + i]. Four running sums let the processor overlap the additions. */
export function dot(x: Float64Array, xAt: number, y: Float64Array, yAt: number, length: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i < length - 3; i += 4) {
    first += x[xAt + i] * y[yAt + i];
    second += x[xAt + i + 1] * y[yAt + i + 1];
    third += x[xAt + i + 2] * y[yAt + i + 2];
    fourth += x[xAt + i + 3] * y[yAt + i + 3];
  }
  for (; i < length; i++) first += x[xAt + i] * y[yAt + i];
  return first + second + (third + fourth);
}

/** y[yAt + i] += factor · x[xAt + i]. */
export function addScaled(
  y: Float64Array,
  yAt: number,
  factor: number,
  x: Float64Array,
  xAt: number,
  length: number,
): void {
  let i = 0;
  for (; i < length - 3; i += 4) {
    y[yAt + i] += factor * x[xAt + i];
    y[yAt + i + 1] += factor * x[xAt + i + 1];
    y[yAt + i + 2] += factor * x[xAt + i + 2];
    y[yAt + i + 3] += factor * x[xAt + i + 3];
  }
  for (; i < length; i++) y[yAt + i] += factor * x[xAt + i];
}

/** NaN if any value is NaN. */
export function largestMagnitude(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    const magnitude = Math.abs(x[i]);
    if (magnitude <= largest) continue;
    if (Number.isNaN(magnitude)) return magnitude;
    largest = magnitude;
  }
  return largest;
}

export function divideInPlace(x: Float64Array, divisor: number): void {
  for (let i = 0; i < x.length; i++) x[i] /= divisor;
}

/** Scales x to length 1, unless it is zero, and returns its former length. No square overflows or underflows. */
export function normalizeInPlace(x: Float64Array): number {
  const largest = largestMagnitude(x);
  if (largest === 0) return 0;
  divideInPlace(x, largest);
  const length = Math.sqrt(dot(x, 0, x, 0, x.length));
  divideInPlace(x, length);
  return largest * length;
}

/** The positions of the values, from the smallest value to the largest. */
export const ascendingOrder = (values: Float64Array): number[] =>
  Array.from(values.keys()).sort((i, j) => values[i] - values[j]);

/** The positions of the `count` largest magnitudes that are not zero or NaN, the largest first. */
export function largestPositions(values: Float64Array, count: number): number[] {
  const positions = [...values.keys()].filter((at) => Math.abs(values[at]) > 0);
  return positions.sort((a, b) => Math.abs(values[b]) - Math.abs(values[a])).slice(0, count);
}
