import type { Packed } from '../../../core/io/archive/pack.js';
import { unpack } from '../../../core/io/archive/unpack.js';
import type { NpyArray } from '../../../core/io/binary/npy.js';

/** One fit for a worker. */
export interface Task {
  /** The problem as the calls that wrote it, with `solver` and `order`. */
  readonly plan: Packed;
  /** `values` and `options`. */
  readonly fit: Packed;
  /** Which of the restarts this is. It is aborted when the number in `end`, which all threads share, is no greater. */
  readonly position: number;
  readonly end: Int32Array;
}

/** The inverse of `pack`, for what has come from another thread. */
export const received = <Content>({ content, names, arrays }: Packed): Content =>
  unpack(content, names, (key) => arrays.get(key) as NpyArray & { data: Float64Array }) as Content;
