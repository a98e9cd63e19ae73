// The projections and the sweeps under constraints and weights, in plain JavaScript. They define what the kernels compute.

import type { Positions } from '../matrix/sparse.js';
import type { Buffer, ColumnSweepCall, LineSet, LineShape, RowSweepCall } from './engine.js';

type Values = Float32Array | Float64Array;
type Reader = (buffer: Buffer) => Values;

/** The cells of a number, or of a matrix that may be broadcast. */
function cellsOf(operand: Buffer | number, read: Reader): (i: number, j: number) => number {
  if (typeof operand === 'number') return () => operand;
  const [values, { rows, columns }] = [read(operand), operand];
  return (i, j) => values[(rows === 1 ? 0 : i * columns) + (columns === 1 ? 0 : j)];
}

const largestOf = (values: Values): number => (values as Float64Array).reduce((a, b) => Math.max(a, b), -Infinity);

/** max(u − λ a, 0) for the λ that makes it sum to 1, by Newton's method from below (Michelot, 1986). */
function ontoSimplex(line: Float64Array, slopes: Float64Array): Float64Array {
  const ratios = line.map((value, j) => value / slopes[j]);
  const top = largestOf(ratios);
  const ends = ratios.map((ratio) => ratio - top);
  for (let lambda = -1 / slopes[ratios.indexOf(top)]; ; ) {
    let [sum, slope] = [0, 0];
    for (let j = 0; j < ends.length; j++) {
      if (ends[j] <= lambda) continue;
      sum += slopes[j] * ends[j];
      slope += slopes[j];
    }
    const next = (sum - 1) / slope;
    if (!(next > lambda)) return ends.map((end, j) => Math.max(end - lambda, 0) * slopes[j]);
    lambda = next;
  }
}

/** Where the line has no cell of an allowed sign, the one that is nearest to zero becomes 1. */
function ontoSphere(line: Float64Array, nonnegative: boolean): Float64Array {
  const kept = nonnegative ? line.map((value) => Math.max(value, 0)) : line;
  const largest = largestOf(kept.map(Math.abs));
  const nearest = line.indexOf(largestOf(line));
  if (largest === 0) return line.map((_, j) => Number(j === nearest));
  const length = Math.sqrt(kept.reduce((sum, value) => sum + (value / largest) ** 2, 0));
  return kept.map((value) => value / largest / length);
}

function projectLine(line: Float64Array, shape: LineShape, slopes = line.map(() => 1)): Float64Array {
  if (!line.every(Number.isFinite)) return line.map(() => Number.NaN);
  return shape === 'simplex' ? ontoSimplex(line, slopes) : ontoSphere(line, shape === 'nonnegativeSphere');
}

/** The lines of a matrix: their number and length, and the steps between them and between their cells. */
export function linesIn({ rows, columns }: Buffer, axis: LineSet['axis']): [number, number, number, number] {
  if (axis === 'all') return [1, rows * columns, 0, 1];
  return axis === 'rows' ? [rows, columns, columns, 1] : [columns, rows, 1, columns];
}

export function project(out: Values, a: Values, size: Buffer, { shape, axis }: LineSet): void {
  const [lines, length, lineStep, cellStep] = linesIn(size, axis);
  for (let i = 0; i < lines; i++) {
    const line = new Float64Array(length).map((_, j) => a[i * lineStep + j * cellStep]);
    for (const [j, value] of projectLine(line, shape).entries()) out[i * lineStep + j * cellStep] = value;
  }
}

/** `weights` are dense without a pattern. */
export function rowGrams(out: Values, weights: Values, basis: Values, k: number, pattern?: Positions): void {
  const [columns, gram] = [basis.length / k, new Float64Array(k * k)];
  for (let i = 0; i * k * k < out.length; i++) {
    gram.fill(0);
    const [first, end] = pattern ? [pattern.rowStarts[i], pattern.rowStarts[i + 1]] : [i * columns, (i + 1) * columns];
    for (let entry = first; entry < end; entry++) {
      const row = k * (pattern ? pattern.columnIndices[entry] : entry - first);
      for (let j = 0; j < k; j++)
        for (let l = 0; l < k; l++) gram[j * k + l] += weights[entry] * basis[row + j] * basis[row + l];
    }
    out.set(gram, i * k * k);
  }
}

/** One row's problem ½ v (G + diag(s)) vᵀ − b vᵀ. */
interface RowProblem {
  readonly v: Float64Array;
  G(j: number, l: number): number;
  s(j: number): number;
  /** bⱼ − Σ_{l≠j} Gⱼₗ vₗ */
  rhs(j: number): number;
}

function sweepWithinBounds({ v, G, s, rhs }: RowProblem, { lower, upper, threshold = 0 }: RowSweepCall): void {
  for (let j = 0; j < v.length; j++) {
    const [whole, curvature] = [rhs(j), G(j, j) + s(j)];
    const shrunk = Math.sign(whole) * Math.max(Math.abs(whole) - threshold, 0);
    const next = Math.min(Math.max(shrunk / curvature, lower), upper);
    if (curvature !== 0 || Number.isFinite(next) || Number.isNaN(whole)) v[j] = next;
  }
}

/** Moves mass between each coordinate j and the largest one p, by the exact minimizer along eⱼ − eₚ. */
function sweepPairs({ v, G, s, rhs }: RowProblem): void {
  const p = Math.max(v.indexOf(largestOf(v)), 0);
  const gradient = (j: number): number => (v[j] === 0 ? 0 : (G(j, j) + s(j)) * v[j]) - rhs(j);
  for (let j = 0; j < v.length; j++) {
    const descent = gradient(p) - gradient(j);
    if (j === p || descent === 0) continue;
    const curvature = G(j, j) + G(p, p) - 2 * G(j, p) + s(j) + s(p);
    const step = Math.min(Math.max(descent / Math.max(curvature, 0), -v[j]), v[p]);
    v[j] += step;
    v[p] -= step;
  }
}

export function rowSweep(out: Values, call: RowSweepCall, read: Reader): void {
  const { rows, columns: k } = call.start;
  const [start, gram, linear] = [call.start, call.gram, call.linear].map(read);
  const [diagonal, own] = [cellsOf(call.diagonal, read), call.rowGrams && read(call.rowGrams)];
  for (let i = 0; i < rows; i++) {
    const v = Float64Array.from(start.subarray(i * k, (i + 1) * k));
    const G = (j: number, l: number): number => gram[j * k + l] + (own ? own[(i * k + j) * k + l] : 0);
    const rhs = (j: number): number => {
      let sum = linear[i * k + j];
      for (let l = 0; l < k; l++) if (l !== j) sum -= G(j, l) * v[l];
      return sum;
    };
    const problem = { v, G, rhs, s: (j: number) => diagonal(i, j) };
    for (let done = 0; done < call.sweeps; done++) (call.sumsToOne ? sweepPairs : sweepWithinBounds)(problem, call);
    const sum = call.sumsToOne ? v.reduce((a, b) => a + b, 0) : 1;
    out.set(
      v.map((value) => value / sum),
      i * k,
    );
  }
}

/** A curvature counts as at least this share of the largest right-hand side in its column. */
const FLATTEST = 2 ** -40;

export function columnSweep(out: Values, call: ColumnSweepCall, read: Reader): void {
  const { rows, columns: k } = call.start;
  const [gram, linear] = [read(call.gram), read(call.linear)];
  const [diagonal, scales] = [cellsOf(call.diagonal, read), cellsOf(call.scales, read)];
  const own = call.rowGrams && read(call.rowGrams);
  const G = (i: number, j: number, l: number): number => gram[j * k + l] + (own ? own[(i * k + j) * k + l] : 0);
  const isSimplex = call.shape === 'simplex';
  const column = (cell: (i: number) => number): Float64Array => new Float64Array(rows).map((_, i) => cell(i));
  out.set(read(call.start));
  for (let step = 0; step < call.sweeps * k; step++) {
    const j = step % k;
    const curvatures = column((i) => (G(i, j, j) + diagonal(i, j)) / scales(i, 0));
    const rhs = column((i) => {
      let sum = linear[i * k + j];
      for (let l = 0; l < k; l++) if (l !== j) sum -= G(i, j, l) * out[i * k + l];
      return sum / scales(i, 0);
    });
    const [largest, steepest] = [largestOf(rhs.map(Math.abs)), largestOf(curvatures)];
    // The column of a dead component has no say in the objective.
    if (largest === 0 && steepest === 0) continue;
    const least = isSimplex ? FLATTEST * (largest || Math.abs(steepest)) : steepest;
    const bounds = curvatures.map((curvature) => Math.max(curvature, least));
    const slopes = bounds.map((bound) => (isSimplex ? 1 / bound : 1));
    const free = column((i) => (rhs[i] + (bounds[i] - curvatures[i]) * out[i * k + j]) * slopes[i]);
    for (const [i, value] of projectLine(free, call.shape, slopes).entries()) out[i * k + j] = value;
  }
}
