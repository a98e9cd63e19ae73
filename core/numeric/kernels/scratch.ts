import { instantiateKernels, type Kernels, type Precision, pageBytes } from './module.js';

/** A memory cannot shrink, so a larger one is left to the garbage collector. */
const MOST_KEPT_PAGES = 256;

/** The kernels on a memory of their own, for host code that needs no engine. */
export interface Scratch {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
}

const kept: Partial<Record<Precision, Scratch>> = {};

/** At least `bytes` bytes from the address 0. They are the caller's until the next call. */
export function scratchOf(bytes: number, precision: Precision = 'f32'): Scratch {
  const known = kept[precision];
  if (known && known.buffer.byteLength >= bytes) return known;
  const pages = Math.ceil(bytes / pageBytes);
  const memory = new WebAssembly.Memory({ initial: pages });
  const scratch = { kernels: instantiateKernels(precision, memory), buffer: memory.buffer };
  if (pages <= MOST_KEPT_PAGES) kept[precision] = scratch;
  return scratch;
}
