import type { Exchange } from '../exchange.js';

/** The bytes that each piece passes in one round of an exchange. */
const SEGMENT = 2 ** 21;
/** Waking a sleeping thread takes longer than most waits, so a thread first polls this many times. */
const SPINS = 20_000;
/** A partner that stays silent this long is taken to be dead. */
const PATIENCE_MILLISECONDS = 600_000;

/** Positions in the control array. They lie a cache line apart. */
const [ARRIVALS, BROKEN] = [0, 16];
export const COMMANDS = 32;
const CONTROL_BYTES = 256;

/** Two sets of segments are used in turn, so that one barrier for each round is enough. */
export const allocateShared = (size: number): SharedArrayBuffer =>
  new SharedArrayBuffer(CONTROL_BYTES + 2 * size * SEGMENT);

/** Thrown in every piece that waits for one that has failed or been dismissed. */
export class Broken extends Error {}

/** The exchange between threads. */
export class SharedMemory implements Exchange {
  readonly control: Int32Array;
  private rounds = 0;
  private result = new ArrayBuffer(0);

  constructor(
    private readonly memory: SharedArrayBuffer,
    readonly rank: number,
    readonly size: number,
  ) {
    this.control = new Int32Array(memory, 0, CONTROL_BYTES / 4);
  }

  /** Waits until a counter has reached a value. */
  waitFor(counter: number, target: number, patience = PATIENCE_MILLISECONDS): void {
    for (let [spins, waited] = [0, 0]; ; spins++) {
      const seen = Atomics.load(this.control, counter);
      if (((seen - target) | 0) >= 0) return;
      if (Atomics.load(this.control, BROKEN) !== 0 || waited > patience) throw new Broken();
      if (spins > SPINS && Atomics.wait(this.control, counter, seen, 50) === 'timed-out') waited += 50;
    }
  }

  raise(counter: number): void {
    Atomics.add(this.control, counter, 1);
    Atomics.notify(this.control, counter);
  }

  break(): void {
    Atomics.store(this.control, BROKEN, 1);
    for (const counter of [ARRIVALS, COMMANDS]) Atomics.notify(this.control, counter);
  }

  barrier(): void {
    this.raise(ARRIVALS);
    this.waitFor(ARRIVALS, ++this.rounds * this.size);
  }

  allReduce(values: Float32Array | Float64Array, reduction: 'total' | 'largest'): Float32Array | Float64Array {
    const Cells = values instanceof Float32Array ? Float32Array : Float64Array;
    if (this.result.byteLength < values.byteLength) this.result = new ArrayBuffer(values.byteLength);
    const result = new Cells(this.result, 0, values.length);
    const most = SEGMENT / Cells.BYTES_PER_ELEMENT;
    for (let start = 0; start < values.length; start += most) {
      const length = Math.min(most, values.length - start);
      const set = CONTROL_BYTES + (this.rounds % 2) * this.size * SEGMENT;
      const segment = (rank: number) => new Cells(this.memory as unknown as ArrayBuffer, set + rank * SEGMENT, length);
      segment(this.rank).set(values.subarray(start, start + length));
      this.barrier();
      // Every piece combines in the order of the ranks, so all get the same rounding.
      const out = result.subarray(start, start + length);
      for (let rank = 1; rank < this.size; rank++)
        combine(out, rank === 1 ? segment(0) : out, segment(rank), reduction);
    }
    return result;
  }
}

function combine(
  out: Float32Array | Float64Array,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  reduction: 'total' | 'largest',
): void {
  if (reduction === 'total') for (let cell = 0; cell < out.length; cell++) out[cell] = a[cell] + b[cell];
  else for (let cell = 0; cell < out.length; cell++) out[cell] = Math.max(a[cell], b[cell]);
}
