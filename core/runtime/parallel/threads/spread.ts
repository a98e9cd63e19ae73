import { PartwiseError } from '../../../base/errors.js';
import { isDynamicGraph } from '../../../compiler/language/node.js';
import { timeOf } from '../../../compiler/lower/cost.js';
import type { Op } from '../../../compiler/lower/ops.js';
import { runsOnThreads, timeWith, type Workload, workloadAlong } from '../../../compiler/lower/shard.js';
import type { Engine } from '../../../numeric/engines/engine.js';
import type { Bindings } from '../../bindings.js';
import { ThreadPartition } from './partition.js';
import { acquireWorkers, availableThreads } from './pool.js';
import { ThreadRunner } from './runner.js';

/** By default, a further thread must save this share of an iteration, and this many dense flops' worth of time. */
const [WORTHWHILE_SHARE, WORTHWHILE_TIME] = [0.1, 3e7];

/** How a program is spread over threads. */
export interface Spread {
  readonly runner: ThreadRunner;
  /** The ops of this thread's shard. */
  readonly local: (op: Op) => Op;
  /** Can these further ops run on the shards? */
  takes(ops: readonly Op[]): boolean;
  release(): void;
}

function automaticCount(workloads: readonly Workload[], most: number): number {
  const best = (count: number): number => Math.min(...workloads.map((workload) => timeWith(workload, count)));
  let count = 1;
  while (count < most && best(count) - best(count + 1) > Math.max(WORTHWHILE_SHARE * best(count), WORTHWHILE_TIME))
    count++;
  return count;
}

/**
 * Cuts a program along the dimension where that saves most. Without `threads`, it uses as many as pay. A program that
 * cannot be cut, as where every dimension has a graph or a projection, stays on one thread.
 */
export async function spread(
  engine: Engine,
  bindings: Bindings,
  ops: readonly Op[],
  occasional: () => readonly Op[],
  threads: number | undefined,
): Promise<Spread | undefined> {
  const { backend } = engine;
  if (threads === 1 || (backend !== 'wasm' && backend !== 'float64') || bindings.leaves.some(isDynamicGraph))
    return undefined;
  if (threads === undefined && ops.reduce((sum, op) => sum + timeOf(op), 0) < WORTHWHILE_TIME) return undefined;
  const candidates = [...bindings.sizes].flatMap(([name, size]) =>
    size >= (threads ?? 64) ? (workloadAlong(ops, name) ?? []) : [],
  );
  if (candidates.length === 0 || (threads === undefined && automaticCount(candidates, 2) === 1)) return undefined;
  const workloads = candidates.filter(({ along }) => occasional().every((op) => runsOnThreads(op, along)));
  if (workloads.length === 0) return undefined;
  const count = threads ?? automaticCount(workloads, Math.min(await availableThreads(), 64));
  if (count === 1) return undefined;
  const pool = await acquireWorkers(backend, count).catch((cause) => {
    if (threads === undefined) return undefined;
    throw new PartwiseError(
      'backend',
      `Could not start ${threads} threads (${cause?.message}). Run the fit with { threads: 1 }.`,
      { cause },
    );
  });
  if (!pool) return undefined;
  const workload = workloads.reduce((a, b) => (timeWith(b, count) < timeWith(a, count) ? b : a));
  const Cells = engine.bytesPerValue === 4 ? Float32Array : Float64Array;
  const partition = new ThreadPartition(workload.along, count, bindings, Cells);
  return {
    runner: new ThreadRunner(engine, pool, partition),
    local: partition.local[0],
    takes: (further) => further.every((op) => runsOnThreads(op, workload.along)),
    release: pool.release,
  };
}
