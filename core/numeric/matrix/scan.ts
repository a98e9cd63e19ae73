import { scratchOf } from '../kernels/scratch.js';

/** A scan goes in chunks of this length, which fit the first-level cache. */
const CHUNK = 2048;
/** With fewer values left than this, a plain loop is done before the kernels would have loaded. */
const MANY = 2 ** 16;

let hasKernels = true;

function firstOutsideChunk(values: Float64Array, from: number, end: number, low: number, high: number): number {
  for (let position = from; position < end; position++) {
    const value = values[position];
    if (!(value >= low && value <= high)) return position;
  }
  return -1;
}

/** The start of the first chunk that is short, or that holds a value outside an interval. */
function skipChunksWithin(values: Float64Array, from: number, low: number, high: number): number {
  let start = from;
  try {
    const { kernels, buffer } = scratchOf(8 * CHUNK);
    const chunk = new Float64Array(buffer, 0, CHUNK);
    for (; start + CHUNK <= values.length; start += CHUNK) {
      chunk.set(values.subarray(start, start + CHUNK));
      if (!kernels.isWithin(0, CHUNK, low, high)) break;
    }
  } catch {
    // The 'cpu' backend also serves runtimes without WebAssembly.
    hasKernels = false;
  }
  return start;
}

/** The position of the first value that is NaN or lies outside an interval, or −1. */
export function firstOutside(values: Float64Array, low: number, high: number, from = 0): number {
  for (let start = from; start < values.length; start += CHUNK) {
    // The first chunk is not copied, so a caller that finds one value after the other does not pay a chunk for each.
    if (start > from && hasKernels && values.length - start >= MANY) start = skipChunksWithin(values, start, low, high);
    const position = firstOutsideChunk(values, start, Math.min(start + CHUNK, values.length), low, high);
    if (position >= 0) return position;
  }
  return -1;
}
