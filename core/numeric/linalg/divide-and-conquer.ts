import { identity, pickRows } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import type { Band } from './band.js';
import { multiply } from './multiply.js';
import { powerOfTwoNear } from './rescale.js';
import { solveSecular } from './secular.js';
import { divideInPlace, dot, largestMagnitude } from './vectors.js';

// Both solvers halve the matrix, solve the halves, and join them through a rank-one problem (Cuppen, 1981; Gu and
// Eisenstat, 1995). Vectors are rows and values are in no order. The matrix is first scaled to a largest entry near 1.

/** A change to the scaled matrix that is lost in its rounding. */
const NEGLIGIBLE = 2 * Number.EPSILON;

/** The columns start … end − 1 of a set of vectors, outside which the vectors being joined are zero. */
interface Span {
  readonly vectors: DenseMatrix;
  readonly start: number;
  readonly end: number;
}

function scaledBand({ diagonal, beside }: Band): Band & { scale: number } {
  const scale = powerOfTwoNear(Math.max(largestMagnitude(diagonal), largestMagnitude(beside)));
  return { scale, diagonal: diagonal.map((value) => value / scale), beside: beside.map((value) => value / scale) };
}

/** Rotates vectors `kept` and `dropped` in each span so that z[dropped] becomes zero. */
function rotateAway(z: Float64Array, kept: number, dropped: number, spans: readonly Span[]): void {
  const length = Math.hypot(z[kept], z[dropped]);
  const [cosine, sine] = [z[kept] / length, z[dropped] / length];
  z[kept] = length;
  for (const { vectors, start, end } of spans) {
    const [x, y] = [vectors.row(kept), vectors.row(dropped)];
    for (let j = start; j < end; j++) {
      const first = x[j];
      x[j] = cosine * first + sine * y[j];
      y[j] = cosine * y[j] - sine * first;
    }
  }
}

/** The positions whose z is not negligible, by rising value. The other vectors are already final. */
function coupledPositions(values: Float64Array, z: Float64Array, start: number, end: number, floor: number): number[] {
  const positions: number[] = [];
  for (let i = start; i < end; i++) if (Math.abs(z[i]) > floor) positions.push(i);
  return positions.sort((i, j) => values[i] - values[j]);
}

/** Keeps the first of each run of equal values, and lets `absorb` move the z of the others onto it. */
function distinctPositions(
  values: Float64Array,
  positions: number[],
  absorb: (kept: number, dropped: number) => void,
): number[] {
  const distinct = positions.slice(0, 1);
  for (const position of positions.slice(1)) {
    const previous = distinct[distinct.length - 1];
    if (values[position] - values[previous] > NEGLIGIBLE) distinct.push(position);
    else absorb(previous, position);
  }
  return distinct;
}

/** Replaces the values at `positions` by those of the joined problem, and returns its vectors. */
function solveJoined(values: Float64Array, z: Float64Array, positions: number[], power: 1 | 2): DenseMatrix {
  const pick = (source: Float64Array): Float64Array => new Float64Array(positions.map((i) => source[i]));
  const { roots, vectors } = solveSecular(pick(values), pick(z), power);
  for (let j = 0; j < positions.length; j++) values[positions[j]] = roots[j];
  return vectors;
}

/** Replaces the vectors at `positions` by their combinations in the rows of `mixing`, which it normalizes. */
function recombine({ vectors, start, end }: Span, positions: number[], mixing: DenseMatrix): void {
  for (let j = 0; j < mixing.rows; j++) {
    const row = mixing.row(j);
    divideInPlace(row, Math.sqrt(dot(row, 0, row, 0, row.length)));
  }
  const mixed = multiply(mixing, pickRows(vectors, positions, start, end));
  for (let j = 0; j < positions.length; j++) vectors.data.set(mixed.row(j), positions[j] * vectors.columns + start);
}

/** T = vectorsᵀ diag(values) vectors. */
export function tridiagonalEigen(band: Band): { values: Float64Array; vectors: DenseMatrix } {
  const { diagonal: values, beside, scale } = scaledBand(band);
  const size = values.length;
  const vectors = identity(size);
  const z = new Float64Array(size);

  function solveRange(start: number, end: number): void {
    if (end - start < 2) return;
    // T = diag(T₁, T₂) + ρ u uᵀ, where u is 1 and ±1 on the two sides of the cut.
    const middle = (start + end) >> 1;
    const rho = Math.abs(beside[middle - 1]);
    values[middle - 1] -= rho;
    values[middle] -= rho;
    solveRange(start, middle);
    solveRange(middle, end);
    const [root, sign] = [Math.sqrt(rho), Math.sign(beside[middle - 1])];
    for (let i = start; i < end; i++) {
      z[i] = root * (vectors.data[i * size + middle - 1] + sign * vectors.data[i * size + middle]);
    }
    const span = { vectors, start, end };
    const coupled = coupledPositions(values, z, start, end, NEGLIGIBLE / root);
    const positions = distinctPositions(values, coupled, (kept, dropped) => rotateAway(z, kept, dropped, [span]));
    recombine(span, positions, solveJoined(values, z, positions, 1));
  }

  solveRange(0, size);
  return { values: values.map((value) => value * scale), vectors };
}

/** B = leftᵀ diag(values) right. */
export function bidiagonalSvd(band: Band): { left: DenseMatrix; values: Float64Array; right: DenseMatrix } {
  const { diagonal: values, beside, scale } = scaledBand(band);
  const size = values.length;
  const [left, right] = [identity(size), identity(size)];
  const z = new Float64Array(size);

  // The rows start … end − 1 reach column `end`, if there is one; right vector `end` then spans their null space.
  function solveRange(start: number, end: number): void {
    if (start === end) return;
    const middle = (start + end) >> 1;
    solveRange(start, middle);
    solveRange(middle + 1, end);
    const leftSpan = { vectors: left, start, end };
    const rightSpan = { vectors: right, start, end: Math.min(end + 1, size) };
    // In the bases of the halves, the matrix is diagonal but for its middle row z, whose own diagonal entry is 0.
    for (let i = start; i <= middle; i++) z[i] = values[middle] * right.data[i * size + middle];
    for (let i = middle + 1; i < rightSpan.end; i++) z[i] = beside[middle] * right.data[i * size + middle + 1];
    values[middle] = 0;
    if (Math.abs(z[middle]) < NEGLIGIBLE ** 2) z[middle] = NEGLIGIBLE ** 2;
    if (end < size) rotateAway(z, middle, end, [rightSpan]);
    const others = coupledPositions(values, z, start, end, NEGLIGIBLE).filter((i) => i !== middle);
    const positions = distinctPositions(values, [middle, ...others], (kept, dropped) =>
      rotateAway(z, kept, dropped, kept === middle ? [rightSpan] : [leftSpan, rightSpan]),
    );
    const poles = positions.map((i) => values[i]);
    const rightMixing = solveJoined(values, z, positions, 2);
    // u = M v, whose first entry zᵀv is −1 at a root of the secular equation.
    const count = positions.length;
    const leftMixing = DenseMatrix.from(count, count, (j, i) =>
      i === 0 ? -1 : poles[i] * rightMixing.data[j * count + i],
    );
    recombine(leftSpan, positions, leftMixing);
    recombine(rightSpan, positions, rightMixing);
  }

  solveRange(0, size);
  // Values this small stem from the floor put under z above.
  return { left, values: values.map((value) => (value < 4 * NEGLIGIBLE ** 2 ? 0 : value * scale)), right };
}
