// What our tfjs kernels take. Each is a method of `Engine`, with tensors in the place of its buffers.
import type { Buffer, Engine, Pattern, Remote } from '../engine.js';
import type { KernelBackend, TensorInfo } from './devices.js';

/** The operations that tfjs lacks or is slow at. */
export type Kernels = Pick<
  Engine,
  | 'map'
  | 'reduceAxis'
  | 'sparseProduct'
  | 'sampledProduct'
  | 'quotientProduct'
  | 'gather'
  | 'scatter'
  | 'sweep'
  | 'rowSweep'
  | 'columnSweep'
  | 'project'
  | 'rowGrams'
> &
  Pick<Remote, 'reduceInto' | 'routine'>;

/** Its index tensors are int32 columns. */
export interface TensorPattern extends Pattern {
  readonly rowStarts: TensorInfo;
  readonly columnIndices: TensorInfo;
}

/** Our kernels on one kind of backend, with the buffers that they work on. */
export interface Implementation<Own extends Buffer = Buffer> {
  readonly kernels: Kernels;
  input(tensor: TensorInfo): Own;
  pattern(pattern: TensorPattern): Pattern;
  output(rows: number, columns: number): Own;
  /** An output that a kernel has written. */
  tensorOf(output: Own): TensorInfo;
  /** Frees what a call has needed, whether it has succeeded or not. */
  endCall?(): void;
  /** Frees what is kept from call to call. */
  trim?(): void;
}

/** The fields of a kernel's arguments that hold no operand, and need not be searched. */
const PLAIN = new Set(['chain', 'scalars', 'attributes', 'only']);

/** A kernel's arguments, with each operand that `replace` knows exchanged. */
export function mapOperands(value: unknown, replace: (operand: object) => object | undefined): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapOperands(item, replace));
  const replaced = replace(value);
  if (replaced) return replaced;
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy)
    if (typeof copy[key] === 'object' && !PLAIN.has(key)) copy[key] = mapOperands(copy[key], replace);
  return copy;
}

/** How tfjs's cpu and wasm backends, whose memory is the process's own, show it. */
interface HostBackend {
  readonly data?: { get?(dataId: object): { values?: ArrayLike<number> } };
  typedArrayFromHeap?(tensor: TensorInfo): ArrayLike<number>;
}

/** A tensor's cells, in place where the backend allows. They are valid until the next call on it, and not to be changed. */
export function cellsOn<Cells = Float32Array>(backend: KernelBackend, tensor: TensorInfo): Cells {
  const host = backend as HostBackend;
  return (host.typedArrayFromHeap?.(tensor) ??
    host.data?.get?.(tensor.dataId).values ??
    backend.readSync(tensor.dataId)) as Cells;
}

export function tensorOn(backend: KernelBackend, { rows, columns }: Buffer, cells: Float32Array): TensorInfo {
  const shape = [rows, columns];
  return { dataId: backend.write(cells, shape, 'float32'), shape, dtype: 'float32' };
}

/** A float64 as a float32 and what that leaves of it. */
export function splitSum(sum: number): number[] {
  const high = Math.fround(sum);
  return [high, Number.isFinite(high) ? sum - high : 0];
}
