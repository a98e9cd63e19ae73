import { DenseMatrix } from '../../data/dense.js';
import { PartwiseError } from '../../errors.js';
import { type Op, opsUnder, type Shape, type Sparsity } from '../../lower/ops.js';
import { canShard, isCut } from '../../lower/shard.js';
import type { Engine } from '../engine.js';
import { type Measurement, type Runner, Store } from '../store.js';
import type { Shard } from './pieces.js';
import type { Crew } from './pool.js';
import type { Command, Definition, Reply } from './protocol.js';
import { Broken, COMMANDS } from './shared-memory.js';

/** A runner whose ops are cut along one dimension. This thread holds the first piece, and has workers repeat each call on theirs. */
export class Team implements Runner {
  private readonly own: Store;
  private readonly defined = new Set<Op>();
  /** The patterns that the workers know, by the number that stands for their source. */
  private readonly patterns = new Map<unknown, number>();
  private readonly sent = new Set<unknown>();

  constructor(
    engine: Engine,
    private readonly crew: Crew,
    private readonly shards: readonly Shard[],
  ) {
    this.own = new Store(engine, shards[0], crew.exchange);
  }

  private send(command: (shard: Shard) => Command): void {
    this.crew.ports.forEach((port, index) => {
      port.postMessage(command(this.shards[index + 1]));
    });
    this.crew.exchange.raise(COMMANDS);
  }

  /** Runs a call on this thread's piece, and reports what went wrong in a worker that it waits for. */
  private guarded<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (!(error instanceof Broken)) throw error;
      const reply = this.crew.ports
        .map((port) => this.crew.receive(port) as Reply | undefined)
        .find((message) => message && 'code' in message);
      if (reply && 'code' in reply) throw new PartwiseError(reply.code, reply.message);
      throw new PartwiseError(
        'backend',
        'A worker thread stopped answering. Run the fit again, or with { threads: 1 }.',
      );
    }
  }

  private describe(whole: Op, shard: Shard, withPattern: boolean): Definition {
    const { inputs, slots, ...op } = shard.local(whole);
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
    return {
      fields,
      inputs: inputs.map(({ id }) => id),
      slots: slots.map(({ id }) => id),
      sampled: whole.kind === 'quotientProduct' ? whole.sampled.id : undefined,
      values:
        whole.kind === 'stored' || (whole.kind === 'slot' && slots.length === 0) ? shard.valuesOf(whole) : undefined,
      pattern: withPattern && 'sparsity' in whole ? shard.patternOf(whole.sparsity) : undefined,
    };
  }

  /** This thread's piece of an op, after the workers have been told of it. */
  private define(root: Op): Op {
    const ops = this.defined.has(root) ? [] : opsUnder([root]).filter((op) => !this.defined.has(op));
    if (ops.length === 0) return this.shards[0].local(root);
    const { along } = this.shards[0];
    if (!ops.every((op) => canShard(op, along))) {
      throw new PartwiseError(
        'unsupported',
        `This fit needs all entries along '${along}' at once, which threads hold in pieces. Run it with { threads: 1 }.`,
      );
    }
    const carriers = new Set<Op>();
    for (const op of ops) {
      this.defined.add(op);
      if (!('sparsity' in op)) continue;
      if (!this.patterns.has(op.sparsity.source)) this.patterns.set(op.sparsity.source, this.patterns.size);
      if (!this.sent.has(op.sparsity.source)) carriers.add(op);
      this.sent.add(op.sparsity.source);
    }
    this.send((shard) => ['define', ops.map((op) => this.describe(op, shard, carriers.has(op)))]);
    return this.shards[0].local(root);
  }

  holds(op: Op): boolean {
    return this.own.holds(op);
  }

  fuse(op: Op): void {
    if (op.kind !== 'quotientProduct') return;
    this.own.fuse(this.define(op));
    this.send(() => ['fuse', op.id]);
  }

  measure(op: Op): Measurement {
    const piece = this.define(op);
    if (!this.own.isFresh(piece)) this.send(() => ['measure', op.id]);
    return this.guarded(() => this.own.measure(piece));
  }

  download(op: Op): DenseMatrix {
    const { shape } = op;
    const isSpread = shape !== undefined && isCut(shape, this.shards[0].along);
    const piece = this.define(op);
    this.send(() => [isSpread ? 'download' : 'measure', op.id]);
    const own = this.guarded(() => this.own.download(piece));
    if (!isSpread) return own;
    this.guarded(() => this.crew.exchange.barrier());
    const whole = new DenseMatrix(shape.rows, shape.columns);
    const parts = [
      own.data,
      ...this.crew.ports.map((port) => (this.crew.receive(port) as { values: Float64Array }).values),
    ];
    parts.forEach((part, rank) => {
      this.shards[rank].stretches(shape, (to, from, length) => whole.data.set(part.subarray(from, from + length), to));
    });
    return whole;
  }

  write(slot: Op, values: Float64Array | number): void {
    const piece = this.define(slot);
    const cut = (shard: Shard) => (typeof values === 'number' || !slot.shape ? values : shard.cut(values, slot.shape));
    this.send((shard) => ['write', slot.id, cut(shard)]);
    this.own.write(piece, cut(this.shards[0]));
  }

  assign(slot: Op, op: Op): void {
    const [target, source] = [this.define(slot), this.define(op)];
    this.send(() => ['assign', slot.id, op.id]);
    this.guarded(() => this.own.assign(target, source));
  }

  forget(): void {
    throw new PartwiseError(
      'unsupported',
      'A graph that is rebuilt cannot be spread over threads. Run the fit with { threads: 1 }.',
    );
  }
}
