// Buffers as tensors. A tensor never changes, so a kernel gives its output a new one, and a copy shares the old one.
import { PartwiseError } from '../../../base/errors.js';
import type { Backend, Buffer } from '../engine.js';
import { heapLimit, outOfMemory } from '../heap.js';
import { type Device, onDevice, type Tensor, type Tfjs } from './devices.js';
import { type Health, unlessFaulty, watch } from './health.js';
import { cellsOn } from './operands.js';

/** What one or more buffers hold. */
export interface Contents {
  readonly tensor: Tensor;
  holders: number;
  /** How often it has been the left operand of a product. */
  products: number;
  transposed?: Tensor;
  /** The cells, once they have been read back. */
  fetched?: Float32Array;
}

export class TensorBuffer implements Buffer {
  contents: Contents | undefined;

  constructor(
    readonly rows: number,
    readonly columns: number,
  ) {}
}

export const sizeOf = ({ rows, columns }: Buffer): number => rows * columns;

/** The backends whose tensors lie in the process's own memory. */
const LOCAL = ['cpu', 'wasm', 'tensorflow'];

export const isLocal = ({ activation }: Device): boolean => LOCAL.includes(activation.backendName);

/** As many tensors as a WebGPU shader may read. */
const GROUP = 7;

/** Joins rows of one length in full groups, filled up at the end, since each other shape would take a shader of its own. */
function inFewGroups(tf: Tfjs, rows: Tensor[]): Tensor[] {
  if (rows.length <= GROUP) return rows;
  const group = (first: number): Tensor[] => Array.from({ length: GROUP }, (_, at) => rows[first + at] ?? rows[0]);
  return inFewGroups(
    tf,
    Array.from({ length: Math.ceil(rows.length / GROUP) }, (_, at) => tf.concat(group(at * GROUP), 1)),
  );
}

/** The memory of a `TfjsEngine`, and the ways into and out of it. */
export class TensorMemory {
  readonly bytesPerValue = 4;
  private readonly buffers = new Set<TensorBuffer>();
  private readonly health: Health;
  private used = 0;

  constructor(
    readonly backend: Backend,
    protected readonly device: Device,
  ) {
    this.health = watch(device);
  }

  /** tfjs's backends report no limit, so they get that of our own engines. */
  available(): number {
    return heapLimit - this.used;
  }

  allocate(rows: number, columns: number): TensorBuffer {
    const buffer = new TensorBuffer(rows, columns);
    const bytes = 4 * sizeOf(buffer);
    if (bytes > this.available()) throw outOfMemory(this.backend, bytes, this.available());
    if (sizeOf(buffer) > this.health.mostCells)
      throw new PartwiseError(
        'memory',
        `A matrix of ${rows} × ${columns} is too large for the '${this.backend}' backend, which holds ${this.health.mostCells} cells in one on this GPU. Pass { backend: 'wasm' }.`,
      );
    this.buffers.add(buffer);
    this.used += bytes;
    return buffer;
  }

  release(buffer: TensorBuffer): void {
    if (this.buffers.delete(buffer)) this.used -= 4 * sizeOf(buffer);
    this.hold(buffer, undefined);
  }

  write(out: TensorBuffer, values: ArrayLike<number>): void {
    const cells = new Float32Array(sizeOf(out));
    cells.set(values);
    this.compute([out], () => [this.device.tf.engine().makeTensor(cells, [out.rows, out.columns], 'float32')]);
  }

  read(buffer: TensorBuffer): Float32Array {
    if (!buffer.contents) return new Float32Array(sizeOf(buffer));
    if (isLocal(this.device)) return cellsOn(this.device.activation.backendInstance, buffer.contents.tensor);
    this.fetchNow([buffer]);
    return buffer.contents.fetched as Float32Array;
  }

  copy(out: TensorBuffer, a: TensorBuffer): void {
    if (out.rows === a.rows || !a.contents) this.hold(out, a.contents);
    // The wasm backend remembers the right operand of a product by its memory, which must not appear in two shapes.
    else this.compute([out], () => [this.device.tf.clone(this.tensorOf(a))]);
  }

  isFetched({ contents }: TensorBuffer): boolean {
    return !contents || contents.fetched !== undefined;
  }

  async fetch(buffers: readonly TensorBuffer[]): Promise<void> {
    const { joined, distribute } = this.join(buffers);
    try {
      if (joined)
        distribute(
          await unlessFaulty(
            this.health,
            this.guarded(() => joined.data<'float32'>()),
          ),
        );
    } catch (cause) {
      throw this.failure(cause);
    } finally {
      joined?.dispose();
    }
  }

  fetchNow(buffers: readonly TensorBuffer[]): void {
    const { joined, distribute } = this.join(buffers);
    const instance = this.device.activation.backendInstance as { hasReadSyncWarned?: boolean };
    const wouldWarn = instance.hasReadSyncWarned === false;
    // WebGPU's advice against synchronous reads is meant for the program's own.
    if (wouldWarn) instance.hasReadSyncWarned = true;
    try {
      if (joined) this.guarded(() => distribute(joined.dataSync<'float32'>()));
    } finally {
      if (wouldWarn) instance.hasReadSyncWarned = false;
      joined?.dispose();
    }
  }

  dispose(): void {
    for (const buffer of this.buffers) this.release(buffer);
    this.health.close();
  }

  /** One tensor of all the cells that have not been fetched, and what hands them out. */
  private join(buffers: readonly TensorBuffer[]): { joined?: Tensor; distribute(cells: Float32Array): void } {
    const { tf } = this.device;
    const missing = [
      ...new Set(buffers.flatMap((buffer) => (this.isFetched(buffer) ? [] : (buffer.contents as Contents)))),
    ];
    const ofSize = (size: number): Contents[] => missing.filter(({ tensor }) => Math.min(tensor.size, 3) === size);
    const parts = [ofSize(2), ofSize(1), ...ofSize(3).map((matrix) => [matrix])].filter(({ length }) => length > 0);
    const firsts = [0];
    const concatenate = (): Tensor => {
      const rows = parts.map((part) =>
        tf.concat(
          inFewGroups(
            tf,
            part.map(({ tensor }) => tf.reshape(tensor, [1, -1])),
          ),
          1,
        ),
      );
      for (const { size } of rows) firsts.push(firsts[firsts.length - 1] + size);
      return tf.concat(rows, 1);
    };
    return {
      joined: parts.length > 0 ? this.guarded(() => tf.keep(tf.tidy(concatenate))) : undefined,
      distribute: (cells) => {
        if (this.health.fault()) throw new Error(this.health.fault());
        for (const [at, part] of parts.entries())
          for (const [index, contents] of part.entries()) {
            const first = firsts[at] + index * contents.tensor.size;
            contents.fetched = cells.subarray(first, first + contents.tensor.size);
          }
      },
    };
  }

  private hold(buffer: TensorBuffer, contents: Contents | undefined): void {
    const old = buffer.contents;
    buffer.contents = contents;
    if (contents) contents.holders++;
    if (!old || --old.holders > 0) return;
    old.tensor.dispose();
    old.transposed?.dispose();
  }

  /** Gives each output one of the tensors that `work` returns, in its own shape. `work` frees any others that it makes. */
  protected compute(outputs: readonly TensorBuffer[], work: () => Tensor[]): void {
    if (outputs.every((out) => sizeOf(out) === 0)) return;
    this.guarded(() => {
      const tensors = work();
      for (let at = 0; at < tensors.length; at++) this.take(outputs[at], tensors[at]);
    });
  }

  private take(out: TensorBuffer, made: Tensor): Contents {
    const { tf } = this.device;
    const tensor = made.rank === 2 && made.shape[0] === out.rows ? made : tf.reshape(made, [out.rows, out.columns]);
    if (tensor !== made) made.dispose();
    const contents = { tensor: tf.keep(tensor), holders: 0, products: 0, transposed: undefined, fetched: undefined };
    this.hold(out, contents);
    return contents;
  }

  /** Within `compute`. */
  protected contentsOf(buffer: TensorBuffer): Contents {
    return buffer.contents ?? this.take(buffer, this.device.tf.zeros([buffer.rows, buffer.columns]));
  }

  protected tensorOf(buffer: TensorBuffer): Tensor {
    return this.contentsOf(buffer).tensor;
  }

  protected guarded<Result>(work: () => Result): Result {
    try {
      return onDevice(this.device, work);
    } catch (cause) {
      throw this.failure(cause);
    }
  }

  private failure(cause: unknown): PartwiseError {
    if (cause instanceof PartwiseError) return cause;
    const reason = this.health.fault() ?? String((cause as Error)?.message ?? cause).split('\n')[0];
    const advice = "Try again, or pass { backend: 'wasm' }.";
    return new PartwiseError('backend', `The '${this.backend}' backend failed (${reason}). ${advice}`, { cause });
  }
}
