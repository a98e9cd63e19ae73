import { PartwiseError } from '../../../base/errors.js';
import { transposedDims } from '../../../compiler/language/dimensions.js';
import { type Op, opsUnder, type Shape, type Sparsity } from '../../../compiler/lower/ops.js';
import { runsOnThreads } from '../../../compiler/lower/shard.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import { type Measurement, type Runner, Store } from '../../store.js';
import { type ConstantData, packed, ShardConstants } from './constants.js';
import type { ThreadPartition } from './partition.js';
import type { WorkerPool } from './pool.js';
import type { Definition } from './protocol.js';
import { Aborted } from './shared-memory.js';

const operands = new WeakMap<Op, readonly Op[]>();

/** The nearest ops at or under an op that are not scalar arithmetic: reductions, routines and matrices. */
function operandsOf(op: Op): readonly Op[] {
  const isArithmetic = !op.shape && (op.kind === 'number' || op.kind === 'slot' || op.kind === 'cell');
  if (!operands.has(op)) operands.set(op, isArithmetic ? [...new Set(op.inputs.flatMap(operandsOf))] : [op]);
  return operands.get(op) as readonly Op[];
}

/**
 * A runner whose ops are cut along one dimension. This thread holds the first shard, and workers repeat each call on
 * theirs. Scalar arithmetic needs no exchange, so they repeat it later: it is queued, and sent with the next real work.
 */
export class ThreadRunner implements Runner {
  private readonly own: Store;
  /** The ops that the workers know, by number. */
  private readonly defined = new Map<number, Op>();
  /** The patterns that the workers know, by the number that stands for their source. */
  private readonly patterns = new Map<unknown, number>();

  constructor(
    engine: Engine,
    private readonly pool: WorkerPool,
    private readonly partition: ThreadPartition,
  ) {
    const constants = new ShardConstants(
      (op) => partition.constantFor(this.defined.get(op.id) as Op, 0),
      (sparsity) => partition.patternFor(sparsity, 0),
    );
    this.own = new Store(engine, constants, pool.exchange);
  }

  /** Does computing a shard's op take more than scalar arithmetic, so that the workers must do their part now? */
  private needsWorkers(op: Op): boolean {
    return !this.own.isFresh(op) && operandsOf(op).some((operand) => !this.own.isFresh(operand));
  }

  /**
   * Has the workers compute an op whenever this thread does, even one that they have no use for. All threads then agree
   * on which ops are stale, and so on which all-reduces a later call makes.
   */
  private evaluateOnWorkers(op: Op): Op {
    const shard = this.define(op);
    if (!this.own.isFresh(shard)) this.pool.enqueue(() => ['measure', op.id]);
    if (this.needsWorkers(shard)) this.pool.flush();
    return shard;
  }

  /** Runs a call on this thread's shard, and reports what went wrong in a worker that it waits for. */
  private guarded<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (!(error instanceof Aborted)) throw error;
      const reply = this.pool.replies().find((message) => message && 'code' in message);
      if (reply && 'code' in reply) throw new PartwiseError(reply.code, reply.message);
      throw new PartwiseError(
        'backend',
        'A worker thread stopped answering. Run the fit again, or with { threads: 1 }.',
      );
    }
  }

  private describe(whole: Op, thread: number, withPattern: boolean, transferred: ArrayBuffer[]): Definition {
    const { partition } = this;
    const { inputs, slots, ...op } = partition.local[thread](whole);
    const isConstant = whole.kind === 'stored' || (whole.kind === 'slot' && slots.length === 0);
    const numbered = ({ source, entries }: Sparsity) => ({ entries, source: this.patterns.get(source) });
    const plain = (shape?: Shape) => shape && { ...shape, on: undefined };
    const fields = {
      ...op,
      shape: plain(op.shape),
      source: undefined,
      routine: undefined,
      sampled: undefined,
      ...('fused' in op && { fused: { ...op.fused, grid: plain(op.fused.grid) } }),
      ...('sparsity' in op && { sparsity: numbered(op.sparsity) }),
    };
    const values = isConstant ? packed(partition.constantFor(whole, thread), partition.Cells, transferred) : undefined;
    const pack = (sparsity: Sparsity): ConstantData =>
      values?.pattern ? values : packed(partition.patternFor(sparsity, thread), partition.Cells, transferred);
    return {
      fields,
      inputs: inputs.map(({ id }) => id),
      slots: slots.map(({ id }) => id),
      sampled: whole.kind === 'quotientProduct' ? whole.sampled.id : undefined,
      values,
      pattern: withPattern && 'sparsity' in whole ? pack(whole.sparsity) : undefined,
    };
  }

  /** This thread's shard of an op, once its definition is queued for the workers. */
  private define(root: Op): Op {
    const { along, local } = this.partition;
    if (this.defined.has(root.id)) return local[0](root);
    const ops = opsUnder([root]).filter((op) => !this.defined.has(op.id));
    if (!ops.every((op) => runsOnThreads(op, along)))
      throw new PartwiseError(
        'unsupported',
        `This fit needs all entries along '${along}' at once, which threads divide among them. Run it with { threads: 1 }.`,
      );
    const carriers = new Set<Op>();
    for (const op of ops) {
      this.defined.set(op.id, op);
      if (!('sparsity' in op) || this.patterns.has(op.sparsity.source)) continue;
      this.patterns.set(op.sparsity.source, this.patterns.size);
      carriers.add(op);
    }
    this.pool.enqueue((thread, transferred) => [
      'define',
      ops.map((op) => this.describe(op, thread, carriers.has(op), transferred)),
    ]);
    return local[0](root);
  }

  holds(op: Op): boolean {
    return this.own.holds(op);
  }

  fuse(op: Op): void {
    if (op.kind !== 'quotientProduct') return;
    this.own.fuse(this.define(op));
    this.pool.enqueue(() => ['fuse', op.id]);
  }

  measure(op: Op): Measurement {
    const shard = this.evaluateOnWorkers(op);
    return this.guarded(() => this.own.measure(shard));
  }

  download(op: Op, transposed = false): DenseMatrix {
    const { shape } = op;
    if (!shape?.dims.includes(this.partition.along)) {
      const shard = this.evaluateOnWorkers(op);
      return this.guarded(() => this.own.download(shard, transposed));
    }
    const shard = this.define(op);
    this.pool.enqueue(() => ['download', op.id, transposed]);
    this.pool.flush();
    const own = this.guarded(() => this.own.read(shard, transposed));
    this.guarded(() => this.pool.exchange.barrier());
    const others = this.pool.replies().map((reply) => (reply as { values: Floats }).values);
    return this.partition.gather([own, ...others], transposed ? transposedDims(shape.dims) : shape.dims);
  }

  write(slot: Op, values: Float64Array | number, transposed = false): void {
    const [shard, { partition }, { shape }] = [this.define(slot), this, slot];
    if (typeof values === 'number' || !shape) {
      const value = typeof values === 'number' ? values : values[0];
      this.pool.enqueue(() => ['write', slot.id, value, false]);
      if (shape) this.pool.flush();
      this.own.write(shard, value);
      return;
    }
    const partOf = (thread: number): Floats =>
      partition.scatter(values, transposed ? transposedDims(shape.dims) : shape.dims, thread);
    this.pool.enqueue((thread, transferred) => {
      const part = partOf(thread);
      const copy = part.buffer === values.buffer ? new partition.Cells(part) : part;
      transferred.push(copy.buffer as ArrayBuffer);
      return ['write', slot.id, copy, transposed];
    });
    this.pool.flush();
    this.own.write(shard, partOf(0), transposed);
  }

  assign(slot: Op, op: Op): void {
    const [target, source] = [this.define(slot), this.define(op)];
    this.pool.enqueue(() => ['assign', slot.id, op.id]);
    if (slot.shape || this.needsWorkers(source)) this.pool.flush();
    this.guarded(() => this.own.assign(target, source));
  }

  forget(): void {
    throw new PartwiseError(
      'unsupported',
      'A graph that is rebuilt cannot be spread over threads. Run the fit with { threads: 1 }.',
    );
  }
}
