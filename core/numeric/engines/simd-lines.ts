import type { Kernels } from '../kernels/module.js';
import { type Arena, cacheLine } from './arena.js';
import {
  type Buffer,
  type ColumnSweepCall,
  type Engine,
  type LineSet,
  lineShapes,
  type RowSweepCall,
} from './engine.js';
import type { HeapBuffer, HeapPattern } from './heap.js';
import { linesIn } from './host-lines.js';

/** The SIMD kernels that work on one row or column at a time: sweeps, projections and Gram matrices. */
export class SimdLines {
  constructor(
    private readonly engine: Engine,
    private readonly kernels: Kernels,
    private readonly arena: Arena,
  ) {}

  /** The address of a matrix's row, and the steps between its rows and its columns, 0 where it is broadcast. A number is put at `spare`. */
  private strided(operand: Buffer | number, first: number, spare = 0): [number, number, number] {
    const own = typeof operand === 'number' ? { rows: 1, columns: 1, address: spare } : (operand as HeapBuffer);
    if (typeof operand === 'number') this.engine.write(own, [operand]);
    const size = this.engine.bytesPerValue;
    const rowStride = own.rows === 1 ? 0 : own.columns * size;
    return [own.address + first * rowStride, rowStride, own.columns === 1 ? 0 : size];
  }

  rowSweep(out: HeapBuffer, call: RowSweepCall): void {
    const { kernels } = this;
    const { start, gram, rowGrams, linear, sumsToOne, sweeps } = call;
    const { rows, columns: k } = start;
    const [first, end] = call.only?.map((row) => Math.min(row, rows)) ?? [0, rows];
    const room = sumsToOne ? kernels.constrainedScratch(0, k) : kernels.sweepScratch(k, rowGrams !== undefined);
    const spare = this.arena.workspace(cacheLine + room);
    const from = (matrix?: Buffer): number => (matrix ? this.strided(matrix, first)[0] : 0);
    const operands = [
      from(out),
      from(start),
      (gram as HeapBuffer).address,
      from(rowGrams),
      from(linear),
      end - first,
      k,
    ];
    operands.push(...this.strided(call.diagonal, first, spare));
    if (sumsToOne) kernels.simplexSweep(...operands, sweeps, spare + cacheLine);
    else kernels.sweep(...operands, call.lower, call.upper, call.threshold ?? 0, sweeps, spare + cacheLine);
  }

  columnSweep(out: HeapBuffer, call: ColumnSweepCall): void {
    const { start, gram, rowGrams, linear, diagonal, scales, shape, sweeps } = call;
    const { rows, columns: k } = start;
    const spare = this.arena.workspace(cacheLine + this.kernels.constrainedScratch(rows, k));
    this.kernels.columnSweep(
      ...[out, start, gram, rowGrams, linear].map((matrix) => (matrix as HeapBuffer | undefined)?.address ?? 0),
      rows,
      k,
      ...this.strided(diagonal, 0, spare),
      ...this.strided(scales, 0, spare + 8).slice(0, 2),
      lineShapes.indexOf(shape),
      sweeps,
      spare + cacheLine,
    );
  }

  project(out: HeapBuffer, a: HeapBuffer, { shape, axis }: LineSet): void {
    const [lines, length, ...steps] = linesIn(a, axis);
    const strides = steps.map((step) => step * this.engine.bytesPerValue);
    const scratch = this.arena.workspace(8 * (length + 1));
    this.kernels.project(out.address, a.address, lines, length, ...strides, lineShapes.indexOf(shape), scratch);
  }

  rowGrams(out: HeapBuffer, weights: HeapBuffer, basis: HeapBuffer, pattern?: HeapPattern): void {
    const { starts = 0, indices = 0 } = pattern ?? {};
    const { rows, columns: k, address } = basis;
    const scratch = this.arena.workspace(this.kernels.rowGramsScratch(k));
    this.kernels.rowGrams(out.address, starts, indices, weights.address, out.rows, rows, address, k, scratch);
  }
}
