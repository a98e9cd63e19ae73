import { checkBoolean, checkInteger, checkNumber, checkOptions, describeValue } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import type { Backend } from '../../core/numeric/engines/engine.js';
import { readShardOption, type Shard } from '../../core/runtime/parallel/mpi/communicator.js';
import { compileOptionNames } from '../compile/options.js';
import { readCheckpointOption } from './checkpoint/option.js';
import { readStartOption, type Start } from './initialization/option.js';
import type { Progress } from './progress.js';

/** The options of a fit: its start, its budget, where it runs and what it reports. */
export interface FitOptions {
  /** Decides every random choice. The default is 0. */
  readonly seed?: number;
  /** `'random'` by default. Variables that a set of matrices leaves out start at random. */
  readonly init?: Start;
  /** Fits from this many random starts, side by side where that pays, and returns the one with the least objective. 1 by default. */
  readonly restarts?: number;
  /** 1000 by default, and 5000 for a small problem under ADMM. With 0 the fit is its start. */
  readonly maxIterations?: number;
  /** The fit has converged when an iteration lowers the objective by less than this share: 1e-6 by default. 0 runs all iterations. */
  readonly tolerance?: number;
  /** `'wasm'` by default. */
  readonly backend?: Backend;
  /** How many threads share each iteration, or the restarts, in Node on `'wasm'` and `'float64'`. By default as many as pay. */
  readonly threads?: number;
  /** Ends the fit early. It then returns what it has, with the stop reason `'aborted'`. */
  readonly signal?: AbortSignal;
  /** Called after each iteration. `progress.factors()` reads the present factors. */
  readonly onProgress?: (progress: Progress) => void;
  /** Whether a long fit draws a bar on a terminal. By default it does, unless `onProgress` is given. */
  readonly progressBar?: boolean;
  /**
   * A file in which the fit keeps its state, and from which it resumes if the file is there. It is written as often as
   * costs little time, or `every` so many iterations.
   */
  readonly checkpoint?: string | URL | { readonly path: string | URL; readonly every?: number };
  /** Spreads the fit over the ranks of an MPI job. Each passes, and gets back, its own part of what has that dimension. */
  readonly shard?: Shard;
}

export const fitOptionNames = [
  'seed',
  'init',
  'restarts',
  'maxIterations',
  'tolerance',
  'backend',
  'threads',
  'signal',
  'onProgress',
  'progressBar',
  'checkpoint',
  'shard',
];

export type Settings = FitOptions & Required<Pick<FitOptions, 'seed' | 'init' | 'tolerance' | 'progressBar'>>;

export function readFitOptions(options: FitOptions): Settings {
  checkOptions('fit', options, fitOptionNames, (key) =>
    compileOptionNames.includes(key)
      ? `A plan has its steps already: write compile(problem, { ${key}: … }).`
      : undefined,
  );
  const { signal, onProgress } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw new PartwiseError('option', `onProgress must be a function, but is ${describeValue(onProgress)}.`);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw new PartwiseError(
      'option',
      `signal must be an AbortSignal, such as controller.signal, but is ${describeValue(signal)}.`,
    );
  }
  readCheckpointOption(options.checkpoint);
  const shard = readShardOption(options.shard);
  if (shard && (options.threads ?? 1) !== 1)
    throw new PartwiseError(
      'option',
      'A sharded fit runs on one thread in each rank. Drop threads, and start a rank for each core.',
    );
  return {
    ...options,
    seed: checkInteger('The seed', options.seed ?? 0, 0),
    threads: options.threads === undefined ? undefined : checkInteger('threads', options.threads, 1),
    restarts: checkInteger('restarts', options.restarts ?? 1, 1),
    init: readStartOption(options.init ?? 'random'),
    maxIterations:
      options.maxIterations === undefined ? undefined : checkInteger('maxIterations', options.maxIterations, 0),
    tolerance: checkNumber('The tolerance', options.tolerance ?? 1e-6, 'nonnegative'),
    progressBar:
      checkBoolean('progressBar', options.progressBar ?? onProgress === undefined) && !shard?.communicator.rank,
  };
}

/** Has the signal ended the fit, here or on any other process? All processes ask together. */
export function isAborted({ signal, shard }: FitOptions): boolean {
  const aborted = signal?.aborted ?? false;
  return shard?.communicator.group.any(aborted) ?? aborted;
}
