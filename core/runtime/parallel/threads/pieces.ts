import { transpose, untransposed } from '../../../compiler/language/algebra/index.js';
import type { Dims } from '../../../compiler/language/dimensions.js';
import type { Node } from '../../../compiler/language/node.js';
import type { Op, OpOf, Sparsity } from '../../../compiler/lower/ops.js';
import { sharding } from '../../../compiler/lower/shard.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Floats, Positions, SparseMatrix } from '../../../numeric/matrix/sparse.js';
import type { Bindings } from '../../bindings.js';
import { collectDense, dealDense, dealPattern, dealValues, type FloatsType, type Hand } from './deal.js';
import type { Supply } from './supply.js';

/**
 * A program and its constants, cut along one dimension. Sparse data is often sorted by frequency, so its lines are dealt
 * out in turn, which balances every phase of an iteration. Dense data is cut into runs.
 */
export class Pieces {
  readonly hands: readonly Hand[];
  /** For each piece, an op in its shape. */
  readonly local: readonly ((op: Op) => Op)[];
  private readonly patterns = new Map<Node, Positions[]>();
  /** By pattern and then by values, since one matrix may be given as two data that are cut differently. */
  private readonly values = new Map<Node, Map<Float64Array, Floats[]>>();

  constructor(
    readonly along: string,
    readonly count: number,
    private readonly bindings: Bindings,
    readonly Cells: FloatsType,
  ) {
    const size = bindings.sizeOf(along);
    const inTurn = bindings.leaves.some(
      ({ name, dims }) => dims.includes(along) && bindings.entriesOf(name) !== undefined,
    );
    const cut = (rank: number): number => Math.floor((size * rank) / count);
    this.hands = Array.from({ length: count }, (_, rank) =>
      inTurn
        ? { first: rank, step: count, length: Math.ceil((size - rank) / count) }
        : { first: cut(rank), step: 1, length: cut(rank + 1) - cut(rank) },
    );
    this.local = this.hands.map(({ length }, rank) =>
      sharding({
        along,
        start: 0,
        end: length,
        entriesOf: ({ source }) => this.patternsOf(untransposed(source))[rank].columnIndices.length,
      }),
    );
  }

  private patternsOf(source: Node): Positions[] {
    if (!this.patterns.has(source))
      this.patterns.set(source, dealPattern(this.sparse(source), source.dims.indexOf(this.along), this.hands));
    return this.patterns.get(source) as Positions[];
  }

  private sparse(source: Node): SparseMatrix {
    return this.bindings.constant(source) as SparseMatrix;
  }

  /** A piece of a dense array. It may be a view of the whole. */
  cut(whole: Float64Array, dims: Dims, rank: number): Floats {
    const [rows, columns] = dims.map((dimension) => this.bindings.sizeOf(dimension));
    return dealDense(whole, rows, columns, dims.indexOf(this.along), this.hands[rank], this.Cells);
  }

  /** The inverse of `cut`. */
  join(parts: readonly Floats[], dims: Dims): DenseMatrix {
    const [rows, columns] = dims.map((dimension) => this.bindings.sizeOf(dimension));
    const whole = new DenseMatrix(rows, columns);
    parts.forEach((part, rank) => {
      collectDense(whole.data, rows, columns, dims.indexOf(this.along), this.hands[rank], part);
    });
    return whole;
  }

  patternSupply({ source }: Sparsity, rank: number): Supply {
    return { pattern: this.patternsOf(untransposed(source))[rank], turned: source.kind === 'transpose' };
  }

  /** What a piece needs for the value of a constant. Sparse values come as given, and each piece transposes its own. */
  supply(op: Op, rank: number): Supply {
    if (op.kind !== 'stored') {
      const whole = this.bindings.valuesOf(op);
      return { values: op.shape ? this.cut(whole, op.shape.dims, rank) : whole, turned: false };
    }
    const { pattern, turned } = this.patternSupply(op.sparsity, rank);
    const source = untransposed(op.sparsity.source);
    const given = { ...op, source: turned ? transpose(op.source) : op.source, sparsity: { ...op.sparsity, source } };
    const whole = this.bindings.valuesOf(given as OpOf<'stored'>);
    const dealt = this.values.get(source) ?? new Map<Float64Array, Floats[]>();
    this.values.set(source, dealt);
    if (!dealt.has(whole)) {
      const axis = source.dims.indexOf(this.along);
      dealt.set(whole, dealValues(this.sparse(source), whole, axis, this.hands, this.patternsOf(source), this.Cells));
    }
    return { values: dealt.get(whole)?.[rank], pattern: turned ? pattern : undefined, turned };
  }
}
