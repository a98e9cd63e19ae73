import type { Kernels } from '../kernels/module.js';
import { Arena } from './arena.js';
import { chunkBytes, encodeChain, resultCodes, slotBytes, writeChain } from './chain-code.js';
import type {
  Buffer,
  ChainCall,
  ColumnSweepCall,
  Engine,
  LineSet,
  Pattern,
  RowSweepCall,
  SweepCall,
} from './engine.js';
import type { Heap, HeapBuffer, HeapPattern } from './heap.js';
import { type Positions, scatter, stridesOf } from './host-kernels.js';
import { SimdLines } from './simd-lines.js';

/** The engine of the SIMD kernels, in float32 or float64. */
export class SimdEngine implements Engine {
  readonly bytesPerValue: 4 | 8;
  private readonly kernels: Kernels;
  private readonly arena: Arena;
  private readonly lines: SimdLines;
  private readonly live = new Set<Buffer>();

  constructor(
    readonly backend: 'wasm' | 'float64',
    private readonly heap: Heap,
    private onDispose?: () => void,
  ) {
    this.bytesPerValue = backend === 'wasm' ? 4 : 8;
    this.kernels = heap.kernels;
    this.arena = new Arena(backend, heap);
    this.lines = new SimdLines(this, this.kernels, this.arena);
  }

  available(): number {
    return this.heap.available();
  }

  allocate(rows: number, columns: number): HeapBuffer {
    const buffer = { rows, columns, address: this.arena.reserve(rows * columns * this.bytesPerValue) };
    this.live.add(buffer);
    return buffer;
  }

  release(buffer: HeapBuffer): void {
    if (this.live.delete(buffer)) this.arena.free(buffer.address);
  }

  pattern({ rows, columns, rowStarts, columnIndices }: Positions): HeapPattern {
    const entries = rowStarts[rows];
    const starts = this.arena.reserve(4 * (rows + 1 + entries));
    const pattern = { rows, columns, entries, starts, indices: starts + 4 * (rows + 1) };
    const stored = this.positions(pattern);
    stored.rowStarts.set(rowStarts.subarray(0, rows + 1));
    stored.columnIndices.set(columnIndices.subarray(0, entries));
    return pattern;
  }

  write(out: HeapBuffer, values: ArrayLike<number>): void {
    this.read(out).set(values);
  }

  read({ rows, columns, address }: HeapBuffer): Float32Array | Float64Array {
    return new (this.bytesPerValue === 4 ? Float32Array : Float64Array)(
      this.heap.memory.buffer,
      address,
      rows * columns,
    );
  }

  copy(out: HeapBuffer, a: HeapBuffer): void {
    const from = a.address >>> 2;
    this.arena.memory().words.copyWithin(out.address >>> 2, from, from + (a.rows * a.columns * this.bytesPerValue) / 4);
  }

  transpose(out: HeapBuffer, a: HeapBuffer): void {
    if (a.rows === 1 || a.columns === 1) this.copy(out, a);
    else this.kernels.transpose(out.address, a.address, a.rows, a.columns);
  }

  product(out: HeapBuffer, a: HeapBuffer, b: HeapBuffer, form: 'ab' | 'atb' | 'abt'): void {
    const transposeA = form === 'atb';
    const transposeB = form === 'abt';
    const rows = transposeA ? a.columns : a.rows;
    const depth = transposeA ? a.rows : a.columns;
    const columns = transposeB ? b.rows : b.columns;
    const gram = a === b && form !== 'ab';
    const scratch = this.arena.workspace(this.kernels.productScratch());
    this.kernels.product(
      out.address,
      a.address,
      b.address,
      rows,
      columns,
      depth,
      transposeA,
      transposeB,
      gram,
      scratch,
    );
  }

  sparseProduct(
    out: HeapBuffer,
    { starts, indices, rows, columns }: HeapPattern,
    values: HeapBuffer,
    b: HeapBuffer,
  ): void {
    const scratch = this.arena.workspace(this.kernels.sparseScratch(rows));
    this.kernels.sparseProduct(
      out.address,
      starts,
      indices,
      rows,
      columns,
      values.address,
      b.address,
      b.columns,
      scratch,
    );
  }

  sampledProduct(out: HeapBuffer, on: HeapPattern, a: HeapBuffer, b: HeapBuffer, measure: 'dot' | 'distance'): void {
    const distance = measure === 'distance';
    this.kernels.sampledProduct(out.address, on.starts, on.indices, on.rows, a.address, b.address, b.columns, distance);
  }

  quotientProduct(
    out: HeapBuffer,
    sampled: HeapBuffer,
    on: HeapPattern,
    values: HeapBuffer,
    a: HeapBuffer,
    b: HeapBuffer,
  ): void {
    const scratch = this.arena.workspace(this.kernels.sparseScratch(on.rows));
    this.kernels.quotientProduct(
      out.address,
      sampled.address,
      on.starts,
      on.indices,
      on.rows,
      on.columns,
      values.address,
      a.address,
      b.address,
      b.columns,
      scratch,
    );
  }

  gather(out: HeapBuffer, pattern: HeapPattern, a: HeapBuffer): void {
    const strides = stridesOf(a).map((stride) => stride * this.bytesPerValue);
    this.kernels.gather(out.address, pattern.starts, pattern.indices, pattern.rows, a.address, ...strides);
  }

  scatter(out: HeapBuffer, pattern: HeapPattern, values: HeapBuffer): void {
    scatter(this.read(out), this.positions(pattern), this.read(values));
  }

  map(out: HeapBuffer, call: ChainCall): void {
    this.runChain(resultCodes.cells, out.address, call);
  }

  reduce(call: ChainCall, reduction: 'total' | 'largest'): number {
    return this.runChain(resultCodes[reduction], 0, call);
  }

  reduceAxis(out: HeapBuffer, call: ChainCall, reduction: 'rows' | 'columns'): void {
    this.runChain(resultCodes[reduction], out.address, call);
  }

  sweep(out: HeapBuffer, call: SweepCall): void {
    this.lines.rowSweep(out, { ...call, sumsToOne: false });
  }

  rowSweep(out: HeapBuffer, call: RowSweepCall): void {
    this.lines.rowSweep(out, call);
  }

  columnSweep(out: HeapBuffer, call: ColumnSweepCall): void {
    this.lines.columnSweep(out, call);
  }

  project(out: HeapBuffer, a: HeapBuffer, set: LineSet): void {
    this.lines.project(out, a, set);
  }

  rowGrams(out: HeapBuffer, weights: HeapBuffer, basis: HeapBuffer, pattern?: HeapPattern): void {
    this.lines.rowGrams(out, weights, basis, pattern);
  }

  rowsOf<Whole extends Buffer | Pattern>(whole: Whole, first: number, end: number): Whole {
    const own = whole as Buffer as HeapBuffer | HeapPattern;
    return 'starts' in own
      ? { ...whole, rows: end - first, starts: own.starts + 4 * first }
      : { ...whole, rows: end - first, address: own.address + first * own.columns * this.bytesPerValue };
  }

  dispose(): void {
    this.arena.clear();
    this.live.clear();
    this.onDispose?.();
    this.onDispose = undefined;
  }

  private runChain(result: number, out: number, call: ChainCall): number {
    const code = encodeChain(call.chain);
    const spare = this.arena.workspace(
      slotBytes + code.bytes + (result === resultCodes.columns ? 8 * call.columns : 0),
    );
    const at = spare + slotBytes;
    const end = at + code.bytes;
    // Where rows do not matter, the grid is one long row.
    const flat = !writeChain(this.arena.memory(), at, code, call) && result < resultCodes.rows;
    const rows = flat ? 1 : call.rows;
    const columns = flat ? call.rows * call.columns : call.columns;
    const chunk = chunkBytes / this.bytesPerValue;
    return this.kernels.runChain(result, out, at + code.slotsBytes, end, rows, columns, chunk, spare, end);
  }

  private positions({ rows, columns, entries, starts, indices }: HeapPattern): Positions {
    const { buffer } = this.heap.memory;
    return {
      rows,
      columns,
      rowStarts: new Int32Array(buffer, starts, rows + 1),
      columnIndices: new Int32Array(buffer, indices, entries),
    };
  }
}
