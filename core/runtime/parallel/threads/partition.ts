import { transpose, untransposed } from '../../../compiler/language/algebra/index.js';
import type { Dims } from '../../../compiler/language/dimensions.js';
import type { Node } from '../../../compiler/language/node.js';
import type { Op, OpOf, Sparsity } from '../../../compiler/lower/ops.js';
import { sharding } from '../../../compiler/lower/shard.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Floats, Positions, SparseMatrix } from '../../../numeric/matrix/sparse.js';
import type { Bindings } from '../../bindings.js';
import type { ConstantData } from './constants.js';
import { type FloatsType, gatherDense, type Slice, scatterDense, scatterPattern, scatterValues } from './scatter.js';

/**
 * A program and its constants, partitioned along one dimension. Sparse data is often sorted by frequency, so it gets a
 * cyclic distribution, which balances every phase of an iteration. Dense data gets a block distribution.
 */
export class ThreadPartition {
  readonly slices: readonly Slice[];
  /** For each shard, an op in its shape. */
  readonly local: readonly ((op: Op) => Op)[];
  private readonly patterns = new Map<Node, Positions[]>();
  /** By pattern and then by values, since one matrix may be given as two data that are cut differently. */
  private readonly values = new Map<Node, Map<Float64Array, Floats[]>>();

  constructor(
    readonly along: string,
    count: number,
    private readonly bindings: Bindings,
    readonly Cells: FloatsType,
  ) {
    const size = bindings.sizeOf(along);
    const isCyclic = bindings.leaves.some(
      ({ name, dims }) => dims.includes(along) && bindings.entriesOf(name) !== undefined,
    );
    const boundary = (thread: number): number => Math.floor((size * thread) / count);
    this.slices = Array.from({ length: count }, (_, thread) =>
      isCyclic
        ? { first: thread, step: count, length: Math.ceil((size - thread) / count) }
        : { first: boundary(thread), step: 1, length: boundary(thread + 1) - boundary(thread) },
    );
    this.local = this.slices.map(({ length }, thread) =>
      sharding({
        along,
        length,
        entriesOf: ({ source }) => this.patternsOf(untransposed(source))[thread].columnIndices.length,
      }),
    );
  }

  private patternsOf(source: Node): Positions[] {
    if (!this.patterns.has(source))
      this.patterns.set(source, scatterPattern(this.sparse(source), source.dims.indexOf(this.along), this.slices));
    return this.patterns.get(source) as Positions[];
  }

  private sparse(source: Node): SparseMatrix {
    return this.bindings.constant(source) as SparseMatrix;
  }

  /** A shard of a dense array. It may be a view of the whole. */
  scatter(whole: Float64Array, dims: Dims, thread: number): Floats {
    const [rows, columns] = dims.map((dimension) => this.bindings.sizeOf(dimension));
    return scatterDense(
      new DenseMatrix(rows, columns, whole),
      dims.indexOf(this.along),
      this.slices[thread],
      this.Cells,
    );
  }

  /** The inverse of `scatter`. */
  gather(parts: readonly Floats[], dims: Dims): DenseMatrix {
    const [rows, columns] = dims.map((dimension) => this.bindings.sizeOf(dimension));
    const whole = new DenseMatrix(rows, columns);
    for (const [thread, slice] of this.slices.entries())
      gatherDense(whole, dims.indexOf(this.along), slice, parts[thread]);
    return whole;
  }

  patternFor({ source }: Sparsity, thread: number): ConstantData {
    return { pattern: this.patternsOf(untransposed(source))[thread], transposed: source.kind === 'transpose' };
  }

  /** What a shard needs for the value of a constant. Sparse values come as given, and each shard transposes its own. */
  constantFor(op: Op, thread: number): ConstantData {
    if (op.kind !== 'stored') {
      const whole = this.bindings.valuesOf(op);
      return { values: op.shape ? this.scatter(whole, op.shape.dims, thread) : whole, transposed: false };
    }
    const { pattern, transposed } = this.patternFor(op.sparsity, thread);
    const source = untransposed(op.sparsity.source);
    const given = {
      ...op,
      source: transposed ? transpose(op.source) : op.source,
      sparsity: { ...op.sparsity, source },
    };
    const whole = this.bindings.valuesOf(given as OpOf<'stored'>);
    const shards = this.values.get(source) ?? new Map<Float64Array, Floats[]>();
    this.values.set(source, shards);
    if (!shards.has(whole)) {
      const axis = source.dims.indexOf(this.along);
      shards.set(
        whole,
        scatterValues(this.sparse(source), whole, axis, this.slices, this.patternsOf(source), this.Cells),
      );
    }
    return { values: shards.get(whole)?.[thread], pattern: transposed ? pattern : undefined, transposed };
  }
}
