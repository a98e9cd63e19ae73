import { PartwiseError } from '../../../base/errors.js';
import { type Op, opsUnder } from '../../../compiler/lower/ops.js';
import { obstacleIn, sharding } from '../../../compiler/lower/shard.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Bindings } from '../../bindings.js';
import { type Measurement, Store } from '../../store.js';
import { ProcessExecutor } from './executor.js';
import type { Partition } from './partition.js';

/** The pass that gives each op this process's shape. */
export const localShapes = (bindings: Bindings, { along, count }: Partition): ((op: Op) => Op) =>
  sharding({ along, length: count, entriesOf: (on) => bindings.patternOf(on).values.length });

/**
 * One process's shard of a program. Every process lowers the same program at the whole sizes and branches on the same numbers,
 * so all make the same calls. Matrices go in and come out as the process's own part.
 */
export class ProcessRunner extends Store {
  /** An op in this process's shape. */
  readonly local: (op: Op) => Op;
  private readonly checked = new Set<Op>();

  constructor(
    engine: Engine,
    private readonly bindings: Bindings,
    private readonly partition: Partition,
  ) {
    super(engine, bindings, undefined, new ProcessExecutor(engine, bindings, partition));
    this.local = localShapes(bindings, partition);
  }

  /** Can these ops run on the processes? */
  takes(ops: readonly Op[]): boolean {
    return obstacleIn(ops, this.partition.along, this.bindings.leaves) === undefined;
  }

  private shard(op: Op): Op {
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

  override fuse(op: Op): void {
    super.fuse(this.local(op));
  }

  override measure(op: Op): Measurement {
    return super.measure(this.shard(op));
  }

  override download(op: Op, transposed?: boolean): DenseMatrix {
    return super.download(this.shard(op), transposed);
  }

  override write(slot: Op, values: Float64Array | number, transposed?: boolean): void {
    super.write(this.shard(slot), values, transposed);
  }

  override assign(slot: Op, op: Op): void {
    super.assign(this.shard(slot), this.shard(op));
  }
}
