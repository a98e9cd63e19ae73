import type { Statement } from '../algorithm/statements.js';
import { type Work, workOf } from '../algorithm/traversal.js';
import { isTransient } from './bands.js';
import { bytesOf, flopsOf, timeOf } from './cost.js';
import { FAST } from './distribute.js';
import { type Extent, Layout, planningSizes } from './layout.js';
import { Lowering } from './lowering.js';
import { type Op, opsUnder, Program } from './ops.js';

export interface Estimate {
  readonly flops: number;
  /** In dense flops. */
  readonly time: number;
  /** In float32. */
  readonly bytes: number;
  readonly ops: readonly Op[];
  /** The ops that an iteration runs, each as often as it does. */
  readonly runs: readonly Op[];
}

/** What one typical run of some statements computes on these sizes and this sparsity. */
export function plannedWork(body: readonly Statement[], extent: Extent): Work[] {
  const { sparsityOf } = new Layout(extent);
  return workOf(body, planningSizes(extent).sizeOf, (matrix) => sparsityOf(matrix) !== undefined);
}

/** The cost of an iteration once constants are hoisted and products are shared with the iteration before it. */
export function estimate(work: readonly Work[], extent: Extent): Estimate {
  const lowering = new Lowering(new Program(isTransient), new Layout(extent), FAST);
  const lowered = work.map((item): [Op | undefined, Op] =>
    'target' in item ? lowering.lowerAssignment(item.target, item.value) : [undefined, lowering.lower(item)],
  );
  const ops = opsUnder(lowered.flatMap(([slot, op]) => (slot ? [slot, op] : [op])));
  const fused = new Set(ops.flatMap((op) => (op.kind === 'quotientProduct' ? [op.sampled] : [])));
  let fresh = new Set<Op>();
  const pass = (): Op[] => {
    const runs: Op[] = [];
    for (const [slot, root] of lowered) {
      const stale = opsUnder([root]).filter((op) => !fresh.has(op));
      runs.push(...stale.filter((op) => !fused.has(op)));
      fresh = new Set([...fresh, ...stale].filter((op) => !slot || !op.slots.includes(slot)));
    }
    return runs;
  };
  pass();
  const runs = pass();
  const [flops, time] = [flopsOf, timeOf].map((costOf) => runs.reduce((sum, op) => sum + costOf(op), 0));
  return { flops, time, bytes: bytesOf(ops, 4), ops, runs };
}
