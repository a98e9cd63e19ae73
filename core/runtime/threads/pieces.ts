import { type CompressedRows, SparseMatrix } from '../../data/sparse.js';
import type { Node } from '../../language/node.js';
import type { Op, Shape, Sparsity } from '../../lower/ops.js';
import { isCut, type Piece, sharding, type Workload } from '../../lower/shard.js';
import type { Bindings } from '../bindings.js';
import type { Constants } from '../execute.js';

/** Where to cut a dimension so that the pieces take equally long, given that sparse entries are spread unevenly. */
export function balancedCuts({ along, sparse, dense }: Workload, bindings: Bindings, pieces: number): number[] {
  const size = bindings.sizeOf(along);
  const counts = new Float64Array(size);
  for (const { name, dims } of bindings.leaves) {
    const matrix = bindings.matrices.get(name);
    if (!(matrix instanceof SparseMatrix)) continue;
    if (dims[0] === along) for (let i = 0; i < size; i++) counts[i] += matrix.rowStarts[i + 1] - matrix.rowStarts[i];
    if (dims[1] === along)
      for (let entry = 0; entry < matrix.columnIndices.length; entry++) counts[matrix.columnIndices[entry]]++;
  }
  const entries = counts.reduce((sum, count) => sum + count, 0) || 1;
  const cuts = [0];
  for (let [index, time] = [0, 0]; index < size && cuts.length < pieces; index++) {
    time += (sparse * counts[index]) / entries + dense / size;
    // Every piece keeps at least one entry.
    if (time >= ((sparse + dense) * cuts.length) / pieces || size - index - 1 <= pieces - cuts.length)
      cuts.push(index + 1);
  }
  return [...cuts, size];
}

/** The positions of a piece of a sparse matrix, and the ranges of the whole one's entries that it holds. */
interface SparsePiece extends Omit<CompressedRows, 'values'> {
  readonly from: Int32Array;
}

function cutSparse(matrix: CompressedRows, axis: number, start: number, end: number): SparsePiece {
  const { rowStarts, columnIndices } = matrix;
  const [first, rows] = axis === 0 ? [start, end - start] : [0, matrix.rows];
  const [from, starts] = [new Int32Array(rows), new Int32Array(rows + 1)];
  const seek = (low: number, high: number, column: number): number => {
    let [a, b] = [low, high];
    while (a < b)
      if (columnIndices[(a + b) >>> 1] < column) a = ((a + b) >>> 1) + 1;
      else b = (a + b) >>> 1;
    return a;
  };
  for (let i = 0; i < rows; i++) {
    const [low, high] = [rowStarts[first + i], rowStarts[first + i + 1]];
    from[i] = axis === 0 ? low : seek(low, high, start);
    starts[i + 1] = starts[i] + (axis === 0 ? high : seek(low, high, end)) - from[i];
  }
  const indices = new Int32Array(starts[rows]);
  const shift = axis === 0 ? 0 : start;
  for (let i = 0; i < rows; i++)
    for (let at = starts[i], entry = from[i]; at < starts[i + 1]; ) indices[at++] = columnIndices[entry++] - shift;
  return { rows, columns: axis === 0 ? matrix.columns : end - start, rowStarts: starts, columnIndices: indices, from };
}

/** One piece of a program and of its constants. */
export class Shard implements Piece, Constants {
  /** An op in this piece's shape. */
  readonly local: (op: Op) => Op;
  private readonly sparse = new Map<Node, SparsePiece>();

  constructor(
    readonly along: string,
    readonly start: number,
    readonly end: number,
    private readonly bindings: Bindings,
    private readonly Cells: Float32ArrayConstructor | Float64ArrayConstructor,
  ) {
    this.local = sharding(this);
  }

  private sparsePiece(source: Node): SparsePiece {
    if (!this.sparse.has(source)) {
      const matrix = this.bindings.constant(source) as SparseMatrix;
      const axis = source.dims.indexOf(this.along);
      this.sparse.set(
        source,
        axis < 0 ? cutSparse(matrix, 0, 0, matrix.rows) : cutSparse(matrix, axis, this.start, this.end),
      );
    }
    return this.sparse.get(source) as SparsePiece;
  }

  entriesOf = ({ source }: Sparsity): number => this.sparsePiece(source).columnIndices.length;

  patternOf({ source }: Sparsity): Omit<CompressedRows, 'values'> {
    const { rows, columns, rowStarts, columnIndices } = this.sparsePiece(source);
    return { rows, columns, rowStarts, columnIndices };
  }

  valuesOf(op: Op): ArrayLike<number> {
    const whole = this.bindings.valuesOf(op);
    if (op.kind !== 'stored') return op.shape ? this.cut(whole, op.shape) : [whole[0]];
    const { rows, rowStarts, from } = this.sparsePiece(op.sparsity.source);
    const values = new this.Cells(rowStarts[rows]);
    for (let i = 0; i < rows; i++)
      for (let at = rowStarts[i], entry = from[i]; at < rowStarts[i + 1]; ) values[at++] = whole[entry++];
    return values;
  }

  /** Calls `visit` for each stretch that this piece holds of a dense array: its place in the whole, its own place, its length. */
  stretches({ dims }: Shape, visit: (whole: number, own: number, length: number) => void): void {
    const [rows, columns] = dims.map((dimension) => this.bindings.sizeOf(dimension));
    const length = this.end - this.start;
    if (dims[1] === this.along) for (let i = 0; i < rows; i++) visit(i * columns + this.start, i * length, length);
    else if (dims[0] === this.along) visit(this.start * columns, 0, length * columns);
    else visit(0, 0, rows * columns);
  }

  cut(whole: Float64Array, shape: Shape): Float32Array | Float64Array {
    const values = new this.Cells(
      isCut(shape, this.along)
        ? (whole.length / this.bindings.sizeOf(this.along)) * (this.end - this.start)
        : whole.length,
    );
    this.stretches(shape, (from, to, length) => values.set(whole.subarray(from, from + length), to));
    return values;
  }
}
