// What a worker of the pool runs for one restart.

import { lookupIn } from '../../../core/compiler/syntax/definitions.js';
import { problemFrom } from '../../../core/compiler/syntax/script.js';
import type { Script } from '../../../core/compiler/syntax/script-form.js';
import { type Packed, pack } from '../../../core/io/archive/pack.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { CompileOptions } from '../../compile/options.js';
import { compile } from '../compile.js';
import type { FitOptions } from '../options.js';
import type { Plan } from '../plan.js';
import type { ProgressNumbers } from '../progress.js';
import { received, type Task } from './protocol.js';

/** Iterations are reported in batches, at most this often. */
const REPORT_MILLISECONDS = 50;

let last: { key: string; plan: Plan } | undefined;

function planFrom(packed: Packed): Plan {
  const key = JSON.stringify(packed.content);
  // The key says nothing of the matrices that constraints hold.
  if (last?.key === key && packed.arrays.size === 0) return last.plan;
  const { problem, ...options } = received<CompileOptions & { problem: Script }>(packed);
  last = { key, plan: compile(problemFrom(problem, lookupIn()), options) };
  return last.plan;
}

/** Without a task it only loads the library. */
export default async function fitRestart(task: Task | undefined, report: (batch: ProgressNumbers[]) => void) {
  if (!task) return undefined;
  const { values, options } = received<{ values: Values; options: FitOptions }>(task.fit);
  const signal = {
    get aborted() {
      return task.position >= Atomics.load(task.end, 0);
    },
  } as AbortSignal;
  const batch: ProgressNumbers[] = [];
  let reportedAt = -Infinity;
  const onProgress = (progress: ProgressNumbers): void => {
    batch.push(progress);
    if (performance.now() - reportedAt < REPORT_MILLISECONDS) return;
    report(batch.splice(0));
    reportedAt = performance.now();
  };
  const fit = await planFrom(task.plan).fit(values, { ...options, signal, onProgress });
  report(batch);
  return pack({ ...fit });
}
