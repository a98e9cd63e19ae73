import { PartwiseError } from '../../../core/base/errors.js';
import { createRandom, streams } from '../../../core/base/random.js';
import { together } from '../../../core/runtime/parallel/mpi/communicator.js';
import { checkpointOfStart } from '../checkpoint/option.js';
import type { Fit } from '../fit.js';
import { coversAll, isFixedMethod } from '../initialization/option.js';
import { type FitOptions, isAborted, readFitOptions, type Settings } from '../options.js';
import type { Runner } from './concurrent.js';
import { concurrencyFor, type Subject } from './policy.js';

/** Fits from one start. If `run` is given, it must stand in for the plan's `fit`. */
type FitOnce<Result> = (options: FitOptions, run?: Runner) => Promise<Result>;

/** The best of several fits. The first has the user's seed, so more restarts never give a worse result. */
export function bestOfRestarts<Result extends Fit>(
  options: FitOptions,
  subject: Subject,
  fitOnce: FitOnce<Result>,
): Promise<Result> {
  return together(options?.shard, () => fitAll(options, subject, fitOnce));
}

async function fitAll<Result extends Fit>(
  options: FitOptions,
  subject: Subject,
  fitOnce: FitOnce<Result>,
): Promise<Result> {
  const settings = readFitOptions(options);
  const { restarts = 1, seed, init, shard } = settings;
  shard?.communicator.group.checkSame(
    { 'the option restarts': restarts },
    'option',
    'Every rank must run the same fit',
  );
  const isFixed = typeof init === 'string' ? isFixedMethod(init) : coversAll(init, subject.problem.variables);
  if (restarts > 1 && isFixed) {
    throw new PartwiseError(
      'option',
      `restarts would repeat one fit, since ${typeof init === 'string' ? `the start '${init}' is not random` : 'init gives every variable'}. Use a random start, or restarts: 1.`,
    );
  }
  const random = createRandom(seed, streams.restarts);
  const optionsAt = (position: number): FitOptions => ({
    ...options,
    restarts: 1,
    ...(position > 0 && {
      seed: random.index(2 ** 32),
      checkpoint: checkpointOfStart(options.checkpoint, position),
      init: options.init ?? subject.laterStart,
    }),
  });
  if (restarts === 1) return fitOnce(optionsAt(0));
  const concurrency = await concurrencyFor(subject, settings);
  const best = await (concurrency > 1
    ? sideBySide(settings, concurrency, (position, run) => fitOnce({ ...optionsAt(position), threads: 1 }, run))
    : sequentially(settings, (position) => fitOnce(optionsAt(position))));
  // The best fit may have ended by itself, but the search among the starts has not.
  return isAborted(settings) ? Object.assign(best, { stopReason: 'aborted' }) : best;
}

/** Its module is loaded on use, since a browser has no need of it. */
async function sideBySide<Result extends Fit>(
  settings: Settings,
  concurrency: number,
  fitAt: (position: number, run?: Runner) => Promise<Result>,
): Promise<Result> {
  const { ConcurrentRestarts } = await import('./concurrent.js');
  return new ConcurrentRestarts(settings, fitAt).run(concurrency);
}

async function sequentially<Result extends Fit>(settings: Settings, fitAt: (position: number) => Promise<Result>) {
  let best = await fitAt(0);
  for (let position = 1; position < (settings.restarts ?? 1) && !isAborted(settings); position++) {
    const next = await fitAt(position);
    if (next.objective < best.objective) best = next;
  }
  return best;
}
