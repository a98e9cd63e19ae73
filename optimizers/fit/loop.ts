import { PartwiseError } from '../../core/base/errors.js';
import { yieldToEventLoop } from '../../core/base/event-loop.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import type { Interpreter } from '../../core/runtime/interpreter.js';
import type { Machine } from '../../core/runtime/machine.js';
import { type Algorithm, OBJECTIVE, stepsOf, TOLERANCE } from '../compile/algorithm.js';
import { INITIAL_SIZE } from '../compile/run-away.js';
import { NEXT_TEST, WINDOW } from '../compile/stopping.js';
import { beforeOf } from '../solvers/step.js';
import type { Checkpointer } from './checkpoint/checkpointer.js';
import { DivergenceError } from './divergence.js';
import type { StopReason } from './fit.js';
import type { Settings } from './options.js';
import { progressBar, reportProgress } from './progress.js';
import type { Recovery } from './recovery.js';
import { measureTerms, readFactors } from './results.js';
import { type TermHistoryEntry, termsAt, termsDue } from './term-history.js';

/** A fit lets the event loop run about this often. */
const SLICE_MILLISECONDS = 20;

/** A fit under way. Its variables, and all that the solvers remember, lie in the interpreter's machine. */
export interface FitState {
  readonly algorithm: Algorithm;
  readonly recoveries: readonly Recovery[];
  readonly interpreter: Interpreter;
  termHistory: readonly TermHistoryEntry[];
}

function refuseStart(algorithm: Algorithm, machine: Machine): never {
  const { shares } = measureTerms(algorithm, machine);
  const [name, value] = Object.entries(shares).find(([, share]) => !Number.isFinite(share)) ?? [
    Object.keys(shares)[0],
    Infinity,
  ];
  const advice =
    'Give a start inside its domain with the option init; under a divergence, the model must be positive wherever the data is';
  throw new PartwiseError('domain', `The term ${name} is ${value} at the start. ${advice}.`);
}

/** What an iteration that stopped as 'diverged' has run into. */
export function divergenceOf({ algorithm, interpreter: { machine, history } }: FitState): DivergenceError {
  const { variables } = algorithm.problem;
  const wasFalling = history[history.length - 1] < -1e3 * machine.number(INITIAL_SIZE);
  const objective = machine.number(OBJECTIVE.value);
  const trend = wasFalling || objective < 0 ? 'falling' : Number.isFinite(objective) ? 'rising' : 'undefined';
  const factors = readFactors(machine, variables, beforeOf);
  if (wasFalling) for (const variable of variables) machine.set(variable, factors[variable.name]);
  return new DivergenceError(measureTerms(algorithm, machine).shares, trend, history.length, factors);
}

/** ADMM needs more iterations than a descent does, and gets them where they are cheap. */
function defaultBudget(algorithm: Algorithm, bindings: Bindings): number {
  const isSmall = bindings.leaves.every(({ dims }) => bindings.sizeOf(dims[0]) * bindings.sizeOf(dims[1]) <= 1e4);
  return isSmall && stepsOf(algorithm).some(({ solver }) => solver === 'admm') ? 5000 : 1000;
}

function recordTerms(state: FitState): void {
  const { machine, history } = state.interpreter;
  const entries = termsAt(state.algorithm, machine, history.length - 1, history[history.length - 1]);
  if (entries.length > 0) state.termHistory = [...state.termHistory, ...entries];
}

/** Sets an algorithm up at the variables in the machine. `earlier` is the history that has led to them, if they are not the start. */
export function setUp(state: FitState, earlier?: readonly number[]): void {
  const { algorithm, interpreter } = state;
  interpreter.history = earlier?.slice(0, -1) ?? [];
  if (interpreter.run(algorithm.setup)) refuseStart(algorithm, interpreter.machine);
  if (!earlier) {
    recordTerms(state);
    return;
  }
  interpreter.history = [...earlier];
  // The earlier steps may have left a flat history, by which these must not be judged.
  interpreter.machine.set(NEXT_TEST, earlier.length + WINDOW);
}

/** Runs an algorithm that has been set up. The budget, the signal, progress and checkpoints are the host's part. */
export async function iterate(
  state: FitState,
  settings: Settings,
  began: number,
  checkpointer?: Checkpointer,
): Promise<StopReason | 'diverged'> {
  const { algorithm, interpreter } = state;
  const { machine } = interpreter;
  const maxIterations = settings.maxIterations ?? defaultBudget(algorithm, machine.bindings);
  await checkpointer?.resume(state, maxIterations);
  machine.set(TOLERANCE, settings.tolerance);

  const bar = settings.progressBar ? progressBar() : undefined;
  let yieldedAt = -Infinity;
  try {
    for (let done = interpreter.history.length - 1; ; done++) {
      let stopReason = (await interpreter.complete(algorithm.stoppingTest)) as StopReason | undefined;
      if (!stopReason && done >= maxIterations) stopReason = 'maxIterations';
      if (!stopReason && performance.now() - yieldedAt > SLICE_MILLISECONDS) {
        await yieldToEventLoop();
        yieldedAt = performance.now();
      }
      if (!stopReason && machine.bindings.anywhere(settings.signal?.aborted ?? false)) stopReason = 'aborted';
      if (checkpointer?.isDue(done, stopReason !== undefined)) await checkpointer.write(state);
      if (stopReason) return stopReason;

      if (await interpreter.complete(algorithm.iteration, termsDue(algorithm, done + 1))) return 'diverged';
      recordTerms(state);
      const seconds = (performance.now() - began) / 1000;
      const progress = { iteration: done + 1, objective: interpreter.history[done + 1], maxIterations, seconds };
      reportProgress(settings.onProgress, progress, () => readFactors(machine, algorithm.problem.variables));
      bar?.update(progress);
    }
  } finally {
    bar?.close();
  }
}
