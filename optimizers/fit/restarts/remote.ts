import type { Leaf } from '../../../core/compiler/language/node.js';
import { scriptOf } from '../../../core/compiler/syntax/script.js';
import { type Packed, pack } from '../../../core/io/archive/pack.js';
import { toLeafMatrix, type Values } from '../../../core/runtime/bind.js';
import { runJob } from '../../../core/runtime/parallel/threads/pool.js';
import { Fit, type Outcome } from '../fit.js';
import { type FitOptions, readFitOptions } from '../options.js';
import type { Plan } from '../plan.js';
import type { ProgressNumbers } from '../progress.js';
import { bindFit } from '../run.js';
import { received, type Task } from './protocol.js';

// The name is computed so that bundlers leave it alone.
const job = (): URL => new URL(['job', 'js'].join('.'), import.meta.url);

/** Has a worker load the library, and says whether it could. */
export const wakeWorker = (): Promise<boolean> =>
  runJob(job(), undefined).then(
    () => true,
    () => false,
  );

/** Tensors and the like do not survive the way to another thread. */
function asMatrices(values: Values, leaves: readonly Leaf[]): Values {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => {
      const leaf = leaves.find((candidate) => candidate.name === name);
      return [name, leaf && typeof value === 'object' ? toLeafMatrix(leaf, value) : value];
    }),
  );
}

/** The fit that this thread would have found, from a worker that derives the same plan again. */
export async function fitInWorker(
  plan: Plan,
  given: Values,
  { signal: _, onProgress, init, ...options }: FitOptions & { onProgress?(progress: ProgressNumbers): void },
  place: Pick<Task, 'position' | 'end'>,
): Promise<Fit> {
  const { problem } = plan.algorithm;
  const { leaves } = problem;
  const values = asMatrices(given, leaves);
  const task: Task = {
    plan: pack({ ...plan.options, problem: scriptOf(problem) }),
    fit: pack({ values, options: { ...options, init: typeof init === 'object' ? asMatrices(init, leaves) : init } }),
    ...place,
  };
  const outcome = received<Outcome>(
    await runJob<Packed, ProgressNumbers[]>(job(), task, (batch) => {
      for (const progress of batch) onProgress?.(progress);
    }),
  );
  const { bindings } = bindFit(plan.algorithm, values, readFitOptions({ init: outcome.factors }));
  return new Fit({ ...outcome, plan, bindings });
}
