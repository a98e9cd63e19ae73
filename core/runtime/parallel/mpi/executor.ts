import type { Node } from '../../../compiler/language/node.js';
import { isSquare } from '../../../compiler/lower/dependence.js';
import { cellsOf, type Op, type OpOf, type Sparsity } from '../../../compiler/lower/ops.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Bindings } from '../../bindings.js';
import type { Exchange } from '../../exchange.js';
import { Executor, type Register } from '../../execute.js';
import { Halo } from './halo.js';
import type { Partition } from './partition.js';

/** Has the op nothing to read or write here, because this process has no rows, or no entries of a pattern? */
const isEmptyHere = (op: Op): boolean =>
  [op, ...op.inputs].some((part) => cellsOf(part) === 0) ||
  ('fused' in op && op.fused.grid.rows * op.fused.grid.columns === 0);

const isLargest = (op: Op): boolean => op.kind === 'reduce' && op.reduction === 'largest';

/** Runs the ops of one process, and makes the exchanges that each needs. */
export class ProcessExecutor extends Executor {
  /** For each graph and each input, the rows that were last fetched, with the version that the input had. */
  private readonly fetched = new Map<Node, Map<Op, Register>>();
  private readonly haloOf: (sparsity: Sparsity) => Halo;

  constructor(
    engine: Engine,
    bindings: Bindings,
    private readonly partition: Partition,
  ) {
    const halos = new Map<Node, Halo>();
    const haloOf = (sparsity: Sparsity): Halo => {
      if (!halos.has(sparsity.source)) halos.set(sparsity.source, new Halo(bindings.patternOf(sparsity), partition));
      return halos.get(sparsity.source) as Halo;
    };
    super(
      engine,
      {
        valuesOf: (op) => bindings.valuesOf(op),
        patternOf: (sparsity) =>
          isSquare(sparsity.source.dims, partition.along) ? haloOf(sparsity).positions : bindings.patternOf(sparsity),
      },
      partition.group,
    );
    this.haloOf = haloOf;
  }

  override run(op: Op, out: Register, own: readonly Register[], second?: Register): void {
    const inputs = this.withHalo(op, own);
    if (!isEmptyHere(op) || op.exchange === 'gathered') {
      super.run(op, out, inputs, second);
      return;
    }
    if (op.shape) this.engine.write(out.buffer, new Float64Array(cellsOf(op)));
    else Object.assign(out, { number: isLargest(op) ? -Infinity : 0, roundingError: 0 });
    if (op.exchange === 'summed') this.combine(op, out, this.partition.group);
  }

  /** Every process has the routine. One that ties rows together gets the whole factors, and each process keeps its part of the result. */
  protected override resultOf(op: OpOf<'call'>, matrices: readonly DenseMatrix[]): DenseMatrix | number {
    const { partition } = this;
    if (op.exchange !== 'gathered') return this.applyRoutine(op, matrices);
    const wholes = op.inputs.map(({ shape }, at) => (shape ? partition.whole(matrices[at], shape.dims) : matrices[at]));
    const result = this.applyRoutine(op, wholes);
    return op.shape && typeof result !== 'number' ? partition.own(result, op.shape.dims) : result;
  }

  /** A number is reduced with its rounding error, which line searches read. */
  protected override combine(op: Op, out: Register, exchange: Exchange): void {
    if (op.kind === 'call') return;
    if (op.shape) super.combine(op, out, exchange);
    else
      [out.number, out.roundingError] = this.partition.group
        .numbers(out.number, out.roundingError)
        .map((parts) => parts.reduce((a, b) => (isLargest(op) ? Math.max(a, b) : a + b)));
  }

  /** The inputs, where the one that a graph's columns index is replaced by the rows that the edges reach. */
  private withHalo(op: Op, inputs: readonly Register[]): readonly Register[] {
    if (!('sparsity' in op) || !isSquare(op.sparsity.source.dims, this.partition.along)) return inputs;
    // Planning a halo is collective, so a process that will skip the op must do it too.
    const halo = this.haloOf(op.sparsity);
    if (op.exchange !== 'halo') return inputs;
    const position = inputs.length - 1;
    const [input, source] = [op.inputs[position], inputs[position]];
    const known = this.fetched.get(op.sparsity.source) ?? new Map();
    this.fetched.set(op.sparsity.source, known);
    const isRow = op.kind === 'gather';
    const [reached, width] = [halo.positions.columns, isRow ? 1 : source.buffer.columns];
    if (!known.has(input)) {
      const buffer = isRow ? this.engine.allocate(1, reached) : this.engine.allocate(reached, width);
      known.set(input, { ...source, buffer, version: -1 });
    }
    const copy = known.get(input);
    if (copy.version !== source.version)
      this.engine.write(copy.buffer, halo.fetch(this.engine.read(source.buffer), width));
    copy.version = source.version;
    return inputs.with(position, copy);
  }
}
