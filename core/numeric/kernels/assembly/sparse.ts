// Kernels on a pattern in compressed rows, with dense operands k values wide.
import { combineRows } from './combine';
import { fourDots } from './dots';
import { Real } from './real';
import { loadSplat, quotient, SIZE } from './vector';

/** A long row goes in runs: the rows of b that a run touches stay in cache, and rounding errors do not pile up. */
const RUN: usize = 128;

@inline function indexAt(indices: usize, position: usize): usize {
  return <usize>load<u32>(indices + position * 4);
}

@inline function sample(
  out: usize, indices: usize, count: usize, x: usize, b: usize, stride: usize, distance: bool,
): void {
  for (let entry: usize = 0; entry < count; entry += 4) {
    const y0 = b + indexAt(indices, entry) * stride;
    const y1 = b + indexAt(indices, min(entry + 1, count - 1)) * stride;
    const y2 = b + indexAt(indices, min(entry + 2, count - 1)) * stride;
    const y3 = b + indexAt(indices, min(entry + 3, count - 1)) * stride;
    fourDots(out + entry * SIZE, x, y0, y1, y2, y3, stride, distance);
  }
}

function sampleDots(out: usize, indices: usize, count: usize, x: usize, b: usize, stride: usize): void {
  sample(out, indices, count, x, b, stride, false);
}

function sampleDistances(out: usize, indices: usize, count: usize, x: usize, b: usize, stride: usize): void {
  sample(out, indices, count, x, b, stride, true);
}

function divideRun(out: usize, values: usize, sampled: usize, count: usize): void {
  for (let at: usize = 0; at < count * SIZE; at += 16) {
    v128.store(out + at, quotient(v128.load(values + at), v128.load(sampled + at)));
  }
}

export function sampledProduct(
  out: usize, starts: usize, indices: usize, rows: usize, a: usize, b: usize, k: usize, distance: bool,
): void {
  const stride = k * SIZE;
  if (k == 0) {
    memory.fill(out, 0, indexAt(starts, rows) * SIZE);
    return;
  }
  for (let i: usize = 0; i < rows; i++) {
    const first = indexAt(starts, i);
    const count = indexAt(starts, i + 1) - first;
    if (distance) sampleDistances(out + first * SIZE, indices + first * 4, count, a + i * stride, b, stride);
    else sampleDots(out + first * SIZE, indices + first * 4, count, a + i * stride, b, stride);
  }
}

/** Adds `count` entries from `entry` on to a row of the result. With `divides`, each is first divided by its ⟨x, row of b⟩. */
@inline function addRun(
  out: usize, sampled: usize, indices: usize, values: usize, entry: usize, count: usize,
  x: usize, b: usize, stride: usize, scratch: usize, adding: bool, divides: bool,
): void {
  if (divides) {
    sampleDots(sampled + entry * SIZE, indices + entry * 4, count, x, b, stride);
    divideRun(scratch, values + entry * SIZE, sampled + entry * SIZE, count);
  }
  combineRows(out, indices + entry * 4, divides ? scratch : values + entry * SIZE, count, b, stride, adding);
}

/** Where b is far larger than the cache, all rows go through one band of it after the other. */
const BAND_BYTES: usize = 3 * 1024 * 1024;
const FEWEST_BANDS: usize = 2;

@inline function multiply(
  out: usize, sampled: usize, starts: usize, indices: usize, rows: usize, columns: usize,
  values: usize, a: usize, b: usize, stride: usize, scratch: usize, divides: bool,
): void {
  const band = max<usize>(1, BAND_BYTES / stride);
  const bands = columns / band;
  if (bands < FEWEST_BANDS || indexAt(starts, rows) / bands < rows * RUN / 4) {
    for (let i: usize = 0; i < rows; i++) {
      const first = indexAt(starts, i);
      const end = indexAt(starts, i + 1);
      let entry = first;
      do {
        const count = min(RUN, end - entry);
        addRun(
          out + i * stride, sampled, indices, values, entry, count, a + i * stride, b, stride, scratch, entry != first, divides,
        );
        entry += count;
      } while (entry < end);
    }
    return;
  }
  const cursors = scratch + RUN * SIZE;
  memory.copy(cursors, starts, rows * 4);
  memory.fill(out, 0, rows * stride);
  for (let reach = band; reach < columns + band; reach += band) {
    for (let i: usize = 0; i < rows; i++) {
      const end = indexAt(starts, i + 1);
      let entry = indexAt(cursors, i);
      if (entry == end || indexAt(indices, entry) >= reach) continue;
      // A run writes whole vectors, past the end of its row and past its own last entry.
      const nextRow = v128.load(out + (i + 1) * stride);
      const nextSamples = sampled + end * SIZE;
      const kept0 = divides ? v128.load(nextSamples) : nextRow, kept1 = divides ? v128.load(nextSamples, 16) : nextRow;
      do {
        const count = min(RUN, end - entry);
        addRun(out + i * stride, sampled, indices, values, entry, count, a + i * stride, b, stride, scratch, true, divides);
        entry += count;
      } while (entry < end && indexAt(indices, entry) < reach);
      store<u32>(cursors + i * 4, <u32>entry);
      v128.store(out + (i + 1) * stride, nextRow);
      if (!divides) continue;
      v128.store(nextSamples, kept0);
      v128.store(nextSamples, kept1, 16);
    }
  }
}

/** Room for the quotients of one run, and for a position in each row. */
export function sparseScratch(rows: usize): usize {
  return RUN * SIZE + rows * 4;
}

@inline function termAt(entry: usize, indices: usize, values: usize, b: usize): Real {
  return load<Real>(values + entry * SIZE) * load<Real>(b + indexAt(indices, entry) * SIZE);
}

/** Four terms are added at a time, so that the sum does not wait for each. */
function timesVector(out: usize, starts: usize, indices: usize, rows: usize, values: usize, b: usize): void {
  for (let i: usize = 0; i < rows; i++) {
    const end = indexAt(starts, i + 1);
    let entry = indexAt(starts, i), sum: f64 = 0;
    for (; entry + 4 <= end; entry += 4) {
      const first = termAt(entry, indices, values, b) + termAt(entry + 1, indices, values, b);
      sum += <f64>(first + (termAt(entry + 2, indices, values, b) + termAt(entry + 3, indices, values, b)));
    }
    for (; entry < end; entry++) sum += <f64>termAt(entry, indices, values, b);
    store<Real>(out + i * SIZE, <Real>sum);
  }
}

/** The cells of a at the pattern's entries. A stride of 0 broadcasts it. */
export function gather(
  out: usize, starts: usize, indices: usize, rows: usize, a: usize, rowStride: usize, columnStride: usize,
): void {
  for (let i: usize = 0; i < rows; i++) {
    const row = a + i * rowStride, end = indexAt(starts, i + 1);
    let entry = indexAt(starts, i);
    if (columnStride == 0) for (const cell = loadSplat(row); entry < end; entry += 16 / SIZE) v128.store(out + entry * SIZE, cell);
    else for (; entry < end; entry++) store<Real>(out + entry * SIZE, load<Real>(row + indexAt(indices, entry) * SIZE));
  }
}

export function sparseProduct(
  out: usize, starts: usize, indices: usize, rows: usize, columns: usize, values: usize, b: usize, k: usize, scratch: usize,
): void {
  if (k == 1) timesVector(out, starts, indices, rows, values, b);
  else if (k != 0) multiply(out, 0, starts, indices, rows, columns, values, 0, b, k * SIZE, scratch, false);
}

export function quotientProduct(
  out: usize, sampled: usize, starts: usize, indices: usize, rows: usize, columns: usize,
  values: usize, a: usize, b: usize, k: usize, scratch: usize,
): void {
  if (k == 0) memory.fill(sampled, 0, indexAt(starts, rows) * SIZE);
  else multiply(out, sampled, starts, indices, rows, columns, values, a, b, k * SIZE, scratch, true);
}
