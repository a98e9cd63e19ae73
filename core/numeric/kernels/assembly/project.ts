// Euclidean projections of one line at a time. A line is copied to float64, since its sums decide which cells stay.
import { Real } from './real';

/** In the order of `lineShapes` in ../../engines/engine.ts. */
export const enum Shape { Simplex, Sphere, NonnegativeSphere }

@inline function fillLine(line: usize, count: usize, value: f64): void {
  for (let at = line; at < line + count * 8; at += 8) store<f64>(at, value);
}

/**
 * u ← max(u − λ a, 0) for the λ that makes it sum to 1, where the slopes a > 0 are `step` bytes apart. The sum is convex
 * and piecewise linear in λ, so Newton's method from below ends exactly (Michelot, 1986).
 */
export function ontoSimplex(line: usize, slopes: usize, step: usize, count: usize): void {
  // λ is counted from where the last cell would vanish, so that huge entries do not round the 1 away.
  let top: f64 = -Infinity, slopeAtTop: f64 = 1, flaw: f64 = 0;
  for (let j: usize = 0; j < count; j++) {
    const value = load<f64>(line + j * 8), slope = load<f64>(slopes + j * step);
    const end = step == 0 ? value : value / slope;
    store<f64>(line + j * 8, end);
    flaw += end - end;
    if (end > top) { top = end; slopeAtTop = slope; }
  }
  if (flaw != 0) { fillLine(line, count, NaN); return; }
  let lambda = -1 / slopeAtTop;
  while (true) {
    let sum: f64 = 0, slope: f64 = 0;
    for (let j: usize = 0; j < count; j++) {
      const end = load<f64>(line + j * 8) - top;
      const own = reinterpret<f64>(load<i64>(slopes + j * step) & -<i64>(end > lambda));
      sum += own * end;
      slope += own;
    }
    const next = (sum - 1) / slope;
    if (!(next > lambda)) break;
    lambda = next;
  }
  for (let j: usize = 0; j < count; j++) {
    const above = load<f64>(line + j * 8) - top - lambda;
    store<f64>(line + j * 8, 0.5 * (above + abs(above)) * load<f64>(slopes + j * step));
  }
}

/** u / ‖u‖. Where u has no cell of an allowed sign, the one that is nearest to zero becomes 1. */
export function ontoSphere(line: usize, count: usize, nonnegative: bool): void {
  let largest: f64 = 0, least: f64 = Infinity, nearest: usize = 0, flaw: f64 = 0;
  for (let at = line; at < line + count * 8; at += 8) {
    const value = load<f64>(at);
    const kept = nonnegative ? 0.5 * value + 0.5 * abs(value) : value;
    store<f64>(at, kept);
    flaw += value - value;
    if (abs(kept) > largest) largest = abs(kept);
    if (largest == 0 && abs(value) < least) { least = abs(value); nearest = at; }
  }
  if (flaw != 0) fillLine(line, count, NaN);
  else if (largest == 0) { if (count > 0) store<f64>(nearest, 1); }
  else {
    let squares: f64 = 0;
    for (let at = line; at < line + count * 8; at += 8) {
      const scaled = load<f64>(at) / largest;
      store<f64>(at, scaled);
      squares += scaled * scaled;
    }
    const factor = 1 / sqrt(squares);
    for (let at = line; at < line + count * 8; at += 8) store<f64>(at, load<f64>(at) * factor);
  }
}

/** Line i starts at i `lineStride`, and its `count` cells are `cellStride` apart. `scratch` has room for count + 1 float64. */
export function project(
  out: usize, a: usize, lines: usize, count: usize, lineStride: usize, cellStride: usize, shape: Shape, scratch: usize,
): void {
  const line = scratch + 8;
  store<f64>(scratch, 1);
  for (let i: usize = 0; i < lines; i++) {
    const offset = i * lineStride;
    for (let j: usize = 0; j < count; j++) store<f64>(line + j * 8, <f64>load<Real>(a + offset + j * cellStride));
    if (shape == Shape.Simplex) ontoSimplex(line, scratch, 0, count);
    else ontoSphere(line, count, shape == Shape.NonnegativeSphere);
    for (let j: usize = 0; j < count; j++) store<Real>(out + offset + j * cellStride, <Real>load<f64>(line + j * 8));
  }
}
