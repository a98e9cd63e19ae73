// Deals the entries of a sparse matrix out to the pieces that hold their columns.
import { bytesIn } from '../../../base/byte-view.js';
import type { Kernels } from '../../../numeric/kernels/module.js';
import { scratchOf } from '../../../numeric/kernels/scratch.js';
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import type { Hand } from './deal.js';

/** The entries that pass through the kernels at a time. */
const RUN = 4096;

/** One matrix on its way through the scratch memory. */
class Dealer {
  private readonly kernels: Kernels;
  private readonly buffer: ArrayBuffer;
  /** A run of values, and of their columns. */
  private readonly values: Float64Array;
  private readonly columns: Int32Array;
  /** For each piece, a count or an address. */
  private readonly counters: Int32Array;
  /** For each column, the piece that holds it and its place there. */
  private readonly owners: Int32Array;
  private readonly places: Int32Array;

  /** The memory begins with room for one run for each piece. */
  constructor(
    private readonly whole: Positions,
    hands: readonly Hand[],
  ) {
    const lengths = [2 * RUN * hands.length, 2 * RUN, RUN, hands.length, whole.columns, whole.columns];
    const addressOf = (part: number): number => 4 * lengths.slice(0, part).reduce((sum, length) => sum + length, 0);
    ({ kernels: this.kernels, buffer: this.buffer } = scratchOf(addressOf(lengths.length)));
    this.values = new Float64Array(this.buffer, addressOf(1), RUN);
    [this.columns, this.counters, this.owners, this.places] = [2, 3, 4, 5].map(
      (part) => new Int32Array(this.buffer, addressOf(part), lengths[part]),
    );
    hands.forEach(({ first, step, length }, rank) => {
      for (let place = 0; place < length; place++) {
        this.owners[first + place * step] = rank;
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

  rowStarts(): Int32Array[] {
    const { kernels, columns, counters, owners, whole } = this;
    const starts = Array.from(counters.fill(0), () => new Int32Array(whole.rows + 1));
    let row = 0;
    this.forEachRun((start, end) => {
      for (; row < whole.rows; row++) {
        const [from, to] = [Math.max(whole.rowStarts[row], start), Math.min(whole.rowStarts[row + 1], end)];
        kernels.countOwners(columns.byteOffset + 4 * (from - start), to - from, owners.byteOffset, counters.byteOffset);
        if (whole.rowStarts[row + 1] > end) return;
        for (let rank = 0; rank < starts.length; rank++) starts[rank][row + 1] = counters[rank];
      }
    });
    return starts;
  }

  /** Fills the pieces with `values`, or else with the places of the columns. */
  fill<Entries extends Int32Array | Floats>(pieces: Entries[], values?: Float64Array): Entries[] {
    const { kernels, columns, counters, owners, places } = this;
    const [targets, sizes] = [pieces.map(bytesIn), pieces.map(() => 0)];
    const memory = new Uint8Array(this.buffer);
    this.forEachRun((start, end) => {
      for (let rank = 0; rank < pieces.length; rank++) counters[rank] = 8 * RUN * rank;
      const run = [columns.byteOffset, end - start, owners.byteOffset, counters.byteOffset];
      if (values) {
        this.values.set(values.subarray(start, end));
        kernels.dealValues(...run, this.values.byteOffset, pieces[0] instanceof Float32Array);
      } else kernels.dealPlaces(...run, places.byteOffset);
      targets.forEach((target, rank) => {
        const dealt = memory.subarray(8 * RUN * rank, counters[rank]);
        target.set(dealt, sizes[rank]);
        sizes[rank] += dealt.length;
      });
    });
    return pieces;
  }
}

export function dealColumnPattern(whole: Positions, hands: readonly Hand[]): Positions[] {
  const dealer = new Dealer(whole, hands);
  const starts = dealer.rowStarts();
  const indices = dealer.fill(starts.map((own) => new Int32Array(own[whole.rows])));
  return hands.map(({ length }, rank) => ({
    rows: whole.rows,
    columns: length,
    rowStarts: starts[rank],
    columnIndices: indices[rank],
  }));
}

export const dealColumnValues = (
  whole: Positions,
  values: Float64Array,
  hands: readonly Hand[],
  pieces: Floats[],
): Floats[] => new Dealer(whole, hands).fill(pieces, values);
