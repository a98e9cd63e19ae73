// Kernels on a pattern in compressed rows, with dense operands k values wide.
import { combineRows } from './combine';
import { fourDots } from './dots';
import { quotient, SIZE } from './vector';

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

export function sparseProduct(
  out: usize, starts: usize, indices: usize, rows: usize, values: usize, b: usize, k: usize,
): void {
  const stride = k * SIZE;
  for (let i: usize = 0; i < rows; i++) {
    const first = indexAt(starts, i);
    const end = indexAt(starts, i + 1);
    let entry = first;
    do {
      const count = min(RUN, end - entry);
      combineRows(out + i * stride, indices + entry * 4, values + entry * SIZE, count, b, stride, entry != first);
      entry += count;
    } while (entry < end);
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

/** `scratch` holds the quotients of one run. */
export function quotientProduct(
  out: usize, sampled: usize, starts: usize, indices: usize, rows: usize,
  values: usize, a: usize, b: usize, k: usize, scratch: usize,
): void {
  const stride = k * SIZE;
  if (k == 0) {
    memory.fill(sampled, 0, indexAt(starts, rows) * SIZE);
    return;
  }
  for (let i: usize = 0; i < rows; i++) {
    const first = indexAt(starts, i);
    const end = indexAt(starts, i + 1);
    let entry = first;
    do {
      const count = min(RUN, end - entry);
      sampleDots(sampled + entry * SIZE, indices + entry * 4, count, a + i * stride, b, stride);
      divideRun(scratch, values + entry * SIZE, sampled + entry * SIZE, count);
      combineRows(out + i * stride, indices + entry * 4, scratch, count, b, stride, entry != first);
      entry += count;
    } while (entry < end);
  }
}
