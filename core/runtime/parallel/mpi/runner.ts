import { PartwiseError } from '../../../base/errors.js';
import { type Op, opsUnder } from '../../../compiler/lower/ops.js';
import { obstacleIn } from '../../../compiler/lower/ranks.js';
import { sharding } from '../../../compiler/lower/shard.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Bindings } from '../../bindings.js';
import { type Measurement, type Runner, Store } from '../../store.js';
import { RankExecutor } from './executor.js';
import type { Partition } from './partition.js';

/** The pass that gives each op this rank's shape. */
export const localShapes = (bindings: Bindings, { along, start, end }: Partition): ((op: Op) => Op) =>
  sharding({ along, start, end, entriesOf: (on) => bindings.patternOf(on).values.length });

/**
 * One rank's piece of a program. Every rank lowers the same program at the whole sizes and steers by the same numbers,
 * so all make the same calls. Matrices go in and come out as the rank's own part.
 */
export class RankRunner implements Runner {
  /** An op in this rank's shape. */
  readonly local: (op: Op) => Op;
  private readonly store: Store;
  private readonly checked = new Set<Op>();

  constructor(
    engine: Engine,
    private readonly bindings: Bindings,
    private readonly partition: Partition,
  ) {
    this.local = localShapes(bindings, partition);
    this.store = new Store(engine, bindings, undefined, new RankExecutor(engine, bindings, partition));
  }

  /** Can these ops run on the ranks? */
  takes(ops: readonly Op[]): boolean {
    return obstacleIn(ops, this.partition.along, this.bindings.leaves) === undefined;
  }

  private piece(op: Op): Op {
    const { along } = this.partition;
    const obstacle = this.checked.has(op) ? undefined : obstacleIn(opsUnder([op]), along, this.bindings.leaves);
    if (obstacle)
      throw new PartwiseError(
        'unsupported',
        `This fit cannot be sharded along '${along}': it ${obstacle}. Give another start, or fit in one process.`,
      );
    this.checked.add(op);
    return this.local(op);
  }

  holds(op: Op): boolean {
    return this.store.holds(op);
  }

  fuse(op: Op): void {
    this.store.fuse(this.local(op));
  }

  measure(op: Op): Measurement {
    return this.store.measure(this.piece(op));
  }

  download(op: Op, turned?: boolean): DenseMatrix {
    return this.store.download(this.piece(op), turned);
  }

  write(slot: Op, values: Float64Array | number, turned?: boolean): void {
    this.store.write(this.piece(slot), values, turned);
  }

  assign(slot: Op, op: Op): void {
    this.store.assign(this.piece(slot), this.piece(op));
  }

  forget(source: unknown): void {
    this.store.forget(source);
  }
}
