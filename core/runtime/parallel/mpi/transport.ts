import { PartwiseError } from '../../../base/errors.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';

export type Reduction = 'total' | 'largest';

/** The collective calls of MPI that processes use. Counts are in bytes. */
export interface Transport {
  readonly rank: number;
  readonly size: number;
  allReduce(values: Floats, result: Floats, reduction: Reduction): void;
  allGather(own: Float64Array, all: Float64Array): void;
  allGatherVarying(own: Uint8Array, all: Uint8Array, counts: Int32Array): void;
  /** One number for each process. */
  allToAll(sent: Int32Array, received: Int32Array): void;
  allToAllVarying(sent: Uint8Array, sentCounts: Int32Array, received: Uint8Array, counts: Int32Array): void;
  finalize(): void;
}

/** MPI's counts and displacements are 32-bit integers. */
const MOST_BYTES = 2 ** 31 - 1;

export function split(all: Uint8Array, counts: ArrayLike<number>): Uint8Array[] {
  let end = 0;
  return Array.from(counts, (count) => {
    end += count;
    return all.subarray(end - count, end);
  });
}

export function checkBytes(bytes: number): number {
  if (bytes <= MOST_BYTES) return bytes;
  throw new PartwiseError(
    'limit',
    `The ranks would exchange ${bytes} bytes at once, past MPI's limit of ${MOST_BYTES}. Use a random start, constraints that act on each row alone, or fewer components.`,
  );
}

export const roomFor = (counts: readonly number[] | Int32Array): Uint8Array =>
  new Uint8Array(checkBytes([...counts].reduce((sum, count) => sum + count, 0)));
