import { PartwiseError } from '../../../base/errors.js';
import { transposedDims } from '../../../compiler/language/dimensions.js';
import { type Op, opsUnder, type Shape, type Sparsity } from '../../../compiler/lower/ops.js';
import { canShard, isCut } from '../../../compiler/lower/shard.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Floats } from '../../../numeric/matrix/sparse.js';
import { type Measurement, type Runner, Store } from '../../store.js';
import type { Pieces } from './pieces.js';
import type { Crew } from './pool.js';
import type { Command, Definition, Reply } from './protocol.js';
import { Broken, COMMANDS } from './shared-memory.js';
import { packed, Supplied, type Supply } from './supply.js';

/** A runner whose ops are cut along one dimension. This thread holds the first piece, and has workers repeat each call on theirs. */
export class Team implements Runner {
  private readonly own: Store;
  /** The ops that the workers know, by number. */
  private readonly wholes = new Map<number, Op>();
  /** The patterns that the workers know, by the number that stands for their source. */
  private readonly patterns = new Map<unknown, number>();
  private readonly sent = new Set<unknown>();

  constructor(
    engine: Engine,
    private readonly crew: Crew,
    private readonly pieces: Pieces,
  ) {
    const constants = new Supplied(
      (op) => pieces.supply(this.wholes.get(op.id) as Op, 0),
      (sparsity) => pieces.patternSupply(sparsity, 0),
    );
    this.own = new Store(engine, constants, crew.exchange);
  }

  private send(command: (rank: number, transferred: ArrayBuffer[]) => Command): void {
    this.crew.ports.forEach((port, index) => {
      const transferred: ArrayBuffer[] = [];
      port.postMessage(command(index + 1, transferred), transferred);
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

  private describe(whole: Op, rank: number, withPattern: boolean, transferred: ArrayBuffer[]): Definition {
    const { pieces } = this;
    const { inputs, slots, ...op } = pieces.local[rank](whole);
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
    const values = isConstant ? packed(pieces.supply(whole, rank), pieces.Cells, transferred) : undefined;
    const pack = (sparsity: Sparsity): Supply =>
      values?.pattern ? values : packed(pieces.patternSupply(sparsity, rank), pieces.Cells, transferred);
    return {
      fields,
      inputs: inputs.map(({ id }) => id),
      slots: slots.map(({ id }) => id),
      sampled: whole.kind === 'quotientProduct' ? whole.sampled.id : undefined,
      values,
      pattern: withPattern && 'sparsity' in whole ? pack(whole.sparsity) : undefined,
    };
  }

  /** This thread's piece of an op, after the workers have been told of it. */
  private define(root: Op): Op {
    const ops = this.wholes.has(root.id) ? [] : opsUnder([root]).filter((op) => !this.wholes.has(op.id));
    const { along, local } = this.pieces;
    if (ops.length === 0) return local[0](root);
    if (!ops.every((op) => canShard(op, along))) {
      throw new PartwiseError(
        'unsupported',
        `This fit needs all entries along '${along}' at once, which threads hold in pieces. Run it with { threads: 1 }.`,
      );
    }
    const carriers = new Set<Op>();
    for (const op of ops) {
      this.wholes.set(op.id, op);
      if (!('sparsity' in op)) continue;
      if (!this.patterns.has(op.sparsity.source)) this.patterns.set(op.sparsity.source, this.patterns.size);
      if (!this.sent.has(op.sparsity.source)) carriers.add(op);
      this.sent.add(op.sparsity.source);
    }
    this.send((rank, transferred) => [
      'define',
      ops.map((op) => this.describe(op, rank, carriers.has(op), transferred)),
    ]);
    return local[0](root);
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

  download(op: Op, turned = false): DenseMatrix {
    const { shape } = op;
    const piece = this.define(op);
    if (!shape || !isCut(shape, this.pieces.along)) {
      this.send(() => ['measure', op.id]);
      return this.guarded(() => this.own.download(piece, turned));
    }
    this.send(() => ['download', op.id, turned]);
    const own = this.guarded(() => this.own.read(piece, turned));
    this.guarded(() => this.crew.exchange.barrier());
    const others = this.crew.ports.map((port) => (this.crew.receive(port) as { values: Floats }).values);
    return this.pieces.join([own, ...others], turned ? transposedDims(shape.dims) : shape.dims);
  }

  write(slot: Op, values: Float64Array | number, turned = false): void {
    const [piece, { pieces }, { shape }] = [this.define(slot), this, slot];
    if (typeof values === 'number' || !shape) {
      this.send(() => ['write', slot.id, values, false]);
      this.own.write(piece, values);
      return;
    }
    const cut = (rank: number): Floats => pieces.cut(values, turned ? transposedDims(shape.dims) : shape.dims, rank);
    this.send((rank, transferred) => {
      const part = cut(rank);
      const copy = part.buffer === values.buffer ? new pieces.Cells(part) : part;
      transferred.push(copy.buffer as ArrayBuffer);
      return ['write', slot.id, copy, turned];
    });
    this.own.write(piece, cut(0), turned);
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
