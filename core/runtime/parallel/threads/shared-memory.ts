import { scratchOf } from '../../../numeric/kernels/scratch.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import type { Exchange } from '../../exchange.js';

/** The bytes that each shard passes in one round of an exchange. */
const SEGMENT = 2 ** 21;
/** The bytes that are added at a time, in the first-level cache. */
const RUN_BYTES = 2 ** 13;
/** Waking a sleeping thread takes longer than most waits, so a thread first polls this many times. */
const SPINS = 20_000;
/** A partner that stays silent this long is taken to be dead. */
const PATIENCE_MILLISECONDS = 600_000;

/** Positions in the control array. They lie a cache line apart. */
const [ARRIVALS, ABORTED] = [0, 16];
export const MESSAGES = 32;
const CONTROL_BYTES = 256;

/** The memory of one fit's exchange: its counters, and for each shard the segments that it writes. */
export interface Shared {
  readonly control: SharedArrayBuffer;
  readonly segments: readonly SharedArrayBuffer[];
}

export const allocateControl = (): SharedArrayBuffer => new SharedArrayBuffer(CONTROL_BYTES);
/** A shard writes two segments in turn, so that one barrier for each round is enough. */
export const allocateSegments = (): SharedArrayBuffer => new SharedArrayBuffer(2 * SEGMENT);

/** Thrown in every shard that waits for one that has failed or been released. */
export class Aborted extends Error {}

/** The exchange between threads. */
export class SharedMemory implements Exchange {
  readonly control: Int32Array;
  readonly size: number;
  private rounds = 0;

  constructor(
    private readonly memory: Shared,
    readonly index: number,
  ) {
    this.control = new Int32Array(memory.control);
    this.size = memory.segments.length;
  }

  /** Waits until a counter has reached a value. */
  waitFor(counter: number, target: number, patience = PATIENCE_MILLISECONDS): void {
    for (let [spins, waited] = [0, 0]; ; spins++) {
      const seen = Atomics.load(this.control, counter);
      if (((seen - target) | 0) >= 0) return;
      if (Atomics.load(this.control, ABORTED) !== 0 || waited > patience) throw new Aborted();
      if (spins > SPINS && Atomics.wait(this.control, counter, seen, 50) === 'timed-out') waited += 50;
    }
  }

  raise(counter: number): void {
    Atomics.add(this.control, counter, 1);
    Atomics.notify(this.control, counter);
  }

  abort(): void {
    Atomics.store(this.control, ABORTED, 1);
    for (const counter of [ARRIVALS, MESSAGES]) Atomics.notify(this.control, counter);
  }

  barrier(): void {
    this.raise(ARRIVALS);
    this.waitFor(ARRIVALS, ++this.rounds * this.size);
  }

  /** Publishes this shard's values, and returns every shard's. They are valid until the round after the next. */
  private round(values: Floats, length: number): Floats[] {
    const Cells = values instanceof Float32Array ? Float32Array : Float64Array;
    const offset = (this.rounds % 2) * SEGMENT;
    const all = this.memory.segments.map((segment) => new Cells(segment as unknown as ArrayBuffer, offset, length));
    all[this.index].set(values);
    this.barrier();
    return all;
  }

  allReduce(values: Floats, reduction: 'total' | 'largest'): Floats {
    const most = SEGMENT / values.BYTES_PER_ELEMENT;
    const combine = reduction === 'largest' ? largest : add;
    for (let start = 0; start < values.length; start += most) {
      const out = values.subarray(start, start + most);
      const all = this.round(out, out.length);
      // Every shard combines in the order of the threads, so all get the same rounding.
      if (this.index > 1) out.set(all[0]);
      combine(out, all[this.index === 1 ? 0 : 1]);
      for (let thread = 2; thread < this.size; thread++) combine(out, all[thread]);
    }
    return values;
  }

  allGather(values: Floats, share: number): Floats {
    const most = SEGMENT / values.BYTES_PER_ELEMENT;
    for (let start = 0; start < share; start += most) {
      const length = Math.min(most, share - start);
      const partOf = (thread: number): Floats =>
        values.subarray(thread * share + start, thread * share + start + length);
      this.round(partOf(this.index), length).forEach((segment, thread) => {
        if (thread !== this.index) partOf(thread).set(segment.subarray(0, partOf(thread).length));
      });
    }
    return values;
  }
}

function add(out: Floats, other: Floats): void {
  const { kernels, buffer } = scratchOf(2 * RUN_BYTES);
  const isSingle = out instanceof Float32Array;
  const run = RUN_BYTES / out.BYTES_PER_ELEMENT;
  const cells = new (isSingle ? Float32Array : Float64Array)(buffer, 0, 2 * run);
  for (let start = 0; start < out.length; start += run) {
    const own = out.subarray(start, start + run);
    cells.set(own);
    cells.set(other.subarray(start, start + run), run);
    kernels.addValues(0, RUN_BYTES, own.byteLength, isSingle);
    own.set(cells.subarray(0, own.length));
  }
}

function largest(out: Floats, other: Floats): void {
  for (let cell = 0; cell < out.length; cell++) out[cell] = Math.max(out[cell], other[cell]);
}
