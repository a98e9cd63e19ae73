// Scatters the entries of a sparse matrix to the shards that hold their columns.
import { bytesIn } from '../../../base/byte-view.js';
import type { Kernels } from '../../../numeric/kernels/module.js';
import { scratchOf } from '../../../numeric/kernels/scratch.js';
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import type { Slice } from './scatter.js';

/** The entries that pass through the kernels at a time. */
const RUN = 4096;

/** One matrix on its way through the scratch memory. */
export class ColumnScatter {
  private readonly kernels: Kernels;
  private readonly buffer: ArrayBuffer;
  /** A run of values, and of their columns. */
  private readonly values: Float64Array;
  private readonly columns: Int32Array;
  /** For each shard, a count or an address. */
  private readonly counters: Int32Array;
  /** For each column, the shard that holds it and its place there. */
  private readonly owners: Int32Array;
  private readonly places: Int32Array;

  /** The memory begins with room for one run for each shard. */
  constructor(
    private readonly whole: Positions,
    private readonly slices: readonly Slice[],
  ) {
    const lengths = [2 * RUN * slices.length, 2 * RUN, RUN, slices.length, whole.columns, whole.columns];
    const addressOf = (part: number): number => 4 * lengths.slice(0, part).reduce((sum, length) => sum + length, 0);
    ({ kernels: this.kernels, buffer: this.buffer } = scratchOf(addressOf(lengths.length)));
    this.values = new Float64Array(this.buffer, addressOf(1), RUN);
    [this.columns, this.counters, this.owners, this.places] = [2, 3, 4, 5].map(
      (part) => new Int32Array(this.buffer, addressOf(part), lengths[part]),
    );
    slices.forEach(({ first, step, length }, thread) => {
      for (let place = 0; place < length; place++) {
        this.owners[first + place * step] = thread;
        this.places[first + place * step] = place;
      }
    });
  }

  private forEachRun(visit: (start: number, end: number) => void): void {
    const { rows, rowStarts, columnIndices } = this.whole;
    for (let start = 0; start < rowStarts[rows]; start += RUN) {
      const end = Math.min(start + RUN, rowStarts[rows]);
      this.columns.set(columnIndices.subarray(start, end));
      visit(start, end);
    }
  }

  private rowStarts(): Int32Array[] {
    const { kernels, columns, counters, owners, whole } = this;
    const starts = Array.from(counters.fill(0), () => new Int32Array(whole.rows + 1));
    let row = 0;
    this.forEachRun((start, end) => {
      for (; row < whole.rows; row++) {
        const [from, to] = [Math.max(whole.rowStarts[row], start), Math.min(whole.rowStarts[row + 1], end)];
        kernels.countOwners(columns.byteOffset + 4 * (from - start), to - from, owners.byteOffset, counters.byteOffset);
        if (whole.rowStarts[row + 1] > end) return;
        for (let thread = 0; thread < starts.length; thread++) starts[thread][row + 1] = counters[thread];
      }
    });
    return starts;
  }

  /** Fills the shards with `values`, or else with the places of the columns. */
  fill<Entries extends Int32Array | Floats>(shards: Entries[], values?: Float64Array): Entries[] {
    const { kernels, columns, counters, owners, places } = this;
    const [targets, sizes] = [shards.map(bytesIn), shards.map(() => 0)];
    const memory = new Uint8Array(this.buffer);
    this.forEachRun((start, end) => {
      for (let thread = 0; thread < shards.length; thread++) counters[thread] = 8 * RUN * thread;
      const run = [columns.byteOffset, end - start, owners.byteOffset, counters.byteOffset];
      if (values) {
        this.values.set(values.subarray(start, end));
        kernels.scatterValues(...run, this.values.byteOffset, shards[0] instanceof Float32Array);
      } else kernels.scatterPositions(...run, places.byteOffset);
      targets.forEach((target, thread) => {
        const scattered = memory.subarray(8 * RUN * thread, counters[thread]);
        target.set(scattered, sizes[thread]);
        sizes[thread] += scattered.length;
      });
    });
    return shards;
  }

  patterns(): Positions[] {
    const { rows } = this.whole;
    const starts = this.rowStarts();
    return this.fill(starts.map((own) => new Int32Array(own[rows]))).map((columnIndices, thread) => ({
      rows,
      columns: this.slices[thread].length,
      rowStarts: starts[thread],
      columnIndices,
    }));
  }
}
