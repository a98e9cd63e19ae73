import { PartwiseError } from '../../base/errors.js';
import type { Kernels } from '../kernels/module.js';
import type { Buffer, Pattern } from './engine.js';

/** A WebAssembly memory, an allocator for it, and the kernels that work on it. */
export interface Heap {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  available(): number;
  /** The address of a new block, or 0 when there is no room. */
  allocate(bytes: number): number;
  free(address: number): void;
}

/** What a 32-bit memory can hand out: 4 GiB, less a margin at the top. */
export const heapLimit = 2 ** 32 - 2 ** 24;

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

export function outOfMemory(backend: string, bytes: number, available: number): PartwiseError {
  return new PartwiseError(
    'memory',
    `The '${backend}' backend has no room for a block of ${mebibytes(bytes)}: it has at most ${mebibytes(available)} left. Use fewer rows or a lower rank, or give mostly-zero data as a SparseMatrix.`,
  );
}

export interface HeapBuffer extends Buffer {
  readonly address: number;
}

export interface HeapPattern extends Pattern {
  readonly starts: number;
  readonly indices: number;
}
