import { untransposed } from '../compiler/language/algebra/index.js';
import { sizeFrom } from '../compiler/language/dimensions.js';
import type { Leaf, Node } from '../compiler/language/node.js';
import type { Extent } from '../compiler/lower/layout.js';
import type { Op, OpOf, Sparsity } from '../compiler/lower/ops.js';
import type { Buffer, Engine } from '../numeric/engines/engine.js';
import { observedCells, valuesAt } from '../numeric/matrix/compressed-rows.js';
import { DenseMatrix } from '../numeric/matrix/dense.js';
import { type Matrix, storedValues, toDense } from '../numeric/matrix/matrix.js';
import { type Names, namesOf } from '../numeric/matrix/names.js';
import { residentOf } from '../numeric/matrix/resident.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';
import { magnitudeOf } from './check-data.js';
import type { Partition } from './parallel/mpi/partition.js';

const zeroMissing = (value: number): number => (Number.isNaN(value) ? 0 : value);
const markObserved = (value: number): number => (Number.isNaN(value) ? 0 : 1);

/** Ones in the cells (i, i + offset). */
export function shiftMatrix(rows: number, columns: number, offset: number): SparseMatrix {
  const i = Array.from({ length: rows }, (_, row) => row).filter((row) => row + offset >= 0 && row + offset < columns);
  const j = i.map((row) => row + offset);
  return SparseMatrix.fromTriplets(rows, columns, i, j, new Float64Array(i.length).fill(1));
}

/** The checked values of a problem's data, parameters and dimensions. */
export class Bindings implements Extent {
  /** Under MPI, how a dimension is divided. Matrices are then this process's part, while sizes are those of the whole. */
  declare readonly partition?: Partition;
  private readonly derived = new Map<Node, Matrix>();
  private readonly sparseCopies = new Map<string, SparseMatrix>();

  constructor(
    readonly leaves: readonly Leaf[],
    readonly sizes: ReadonlyMap<string, number>,
    /** By name. A parameter is a 1 × 1 matrix. */
    readonly matrices: ReadonlyMap<string, Matrix>,
  ) {}

  sizeOf(dimension: string): number {
    return sizeFrom(this.sizes, dimension);
  }

  entriesOf(name: string): number | undefined {
    const matrix = this.stored(name);
    return matrix instanceof SparseMatrix ? matrix.values.length : undefined;
  }

  /** The names that the data, or else one of some factors, gives to the entries of a dimension. */
  namesAlong(dimension: string, factors: Readonly<Record<string, Matrix>> = {}): Names | undefined {
    return this.leaves
      .flatMap(({ name, dims }) => {
        const matrix = this.matrices.get(name) ?? factors[name];
        return dims.map((own, axis) => (own === dimension && matrix ? namesOf(matrix, axis) : undefined));
      })
      .find((names) => names);
  }

  private stored(name: string): Matrix | undefined {
    return this.sparseCopies.get(name) ?? this.matrices.get(name);
  }

  /** Has programs read some dense data in sparse form. It must come before any of them is lowered. */
  holdSparse(leaf: Leaf): void {
    const dense = this.matrices.get(leaf.name) as DenseMatrix;
    // In sparse data that may have missing cells, a cell that is not stored is missing.
    const isMasked = leaf.kind === 'data' && leaf.traits.missing;
    this.sparseCopies.set(
      leaf.name,
      isMasked ? SparseMatrix.wrap(observedCells(dense), dense) : SparseMatrix.fromDense(dense),
    );
    this.derived.clear();
  }

  /** The same bindings with other values, of the same sizes, for some data. None may have one dimension on both sides. */
  withData(changed: ReadonlyMap<Leaf, Matrix>): Bindings {
    const matrices = new Map([...this.matrices, ...[...changed].map(([{ name }, matrix]) => [name, matrix] as const)]);
    const bindings = new Bindings(this.leaves, this.sizes, matrices);
    for (const leaf of this.leaves) if (this.sparseCopies.has(leaf.name)) bindings.holdSparse(leaf);
    return bindings;
  }

  /** The largest magnitude in some data. */
  magnitudeOf(name: string): number {
    return magnitudeOf(this.matrices.get(name) as Matrix);
  }

  /** Does a condition hold here, or on any other process? */
  anywhere(condition: boolean): boolean {
    return this.partition?.group.any(condition) ?? condition;
  }

  /** The largest of the processes' values. */
  largest(value: number): number {
    return this.partition?.group.largest(value) ?? value;
  }

  /** The bindings of a fit of this process's part alone. */
  alone(): Bindings {
    if (!this.partition) return this;
    return new Bindings(
      this.leaves,
      new Map(this.sizes).set(this.partition.along, this.partition.count),
      this.matrices,
    );
  }

  /** The value of data, a parameter, a mask or a shift, or of the transpose of one. Missing cells are zero. */
  constant(node: Node): Matrix {
    if (!this.derived.has(node)) this.derived.set(node, this.derive(node));
    return this.derived.get(node) as Matrix;
  }

  replace(leaf: Leaf, matrix: Matrix): void {
    this.derived.set(leaf, matrix);
  }

  protected derive(node: Node): Matrix {
    if (node.kind === 'transpose') return this.constant(node.args[0]).transpose();
    if (node.kind === 'shift') return shiftMatrix(this.sizeOf(node.dims[0]), this.sizeOf(node.dims[1]), node.offset);
    const leaf = (node.kind === 'observed' ? node.args[0] : node) as Leaf;
    const matrix = this.stored(leaf.name) as Matrix;
    if (leaf.kind !== 'data' || !leaf.traits.missing) return matrix;
    if (node.kind === 'data' && !storedValues(matrix).includes(Number.NaN)) return matrix;
    const change = node.kind === 'observed' ? markObserved : zeroMissing;
    return matrix instanceof SparseMatrix
      ? matrix.mapStored(change)
      : new DenseMatrix(matrix.rows, matrix.columns, matrix.data.map(change));
  }

  dense(node: Node): DenseMatrix {
    return toDense(this.constant(node));
  }

  patternOf({ source }: Sparsity): SparseMatrix {
    return this.constant(source) as SparseMatrix;
  }

  adopt(engine: Engine, out: Buffer, op: Op): boolean {
    if (engine.backend !== 'tfjs' || op.kind !== 'slot') return false;
    const bare = untransposed(op.source);
    const leaf = bare.kind === 'observed' ? bare.args[0] : bare;
    const resident = leaf.kind === 'data' ? residentOf(this.matrices.get(leaf.name)) : undefined;
    resident?.copyTo(engine, out, bare === leaf ? 'values' : 'mask', bare !== op.source);
    return resident !== undefined;
  }

  /** The cells of a dense constant, or those of a sparse one at the stored cells of a pattern. */
  valuesOf(op: Op): Float64Array {
    if (op.kind !== 'stored') return this.dense((op as OpOf<'slot'>).source).data;
    const [matrix, pattern] = [this.constant(op.source) as SparseMatrix, this.patternOf(op.sparsity)];
    return matrix.columnIndices === pattern.columnIndices ? matrix.values : valuesAt(matrix, pattern);
  }
}
