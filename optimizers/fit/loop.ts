import { PartwiseError } from '../../core/base/errors.js';
import { yieldToEventLoop } from '../../core/base/event-loop.js';
import type { Slot } from '../../core/compiler/language/node.js';
import type { Machine } from '../../core/runtime/machine.js';
import type { Measurement } from '../../core/runtime/store.js';
import { type Schedule, stepsOf } from '../compile/schedule.js';
import { totalOf } from '../solvers/step.js';
import type { BestIterate } from './best-iterate.js';
import { DivergenceError } from './divergence.js';
import type { StopReason } from './fit.js';
import type { Iteration } from './iteration.js';
import type { Settings } from './options.js';
import { progressBar } from './progress.js';
import { measureTerms, readFactors } from './results.js';
import { defaultBudget, type HistoryEntry, hasConverged, RUNAWAY } from './stopping.js';
import { type TermHistoryEntry, termsAt } from './term-history.js';

/** A fit lets the event loop run about this often. */
const SLICE_MILLISECONDS = 20;

/** How far a fit has come. All else that it remembers lies in the machine. */
export interface Course {
  readonly history: HistoryEntry[];
  termHistory: readonly TermHistoryEntry[];
  objective: Measurement;
  /** How large the terms were at first. */
  size: number;
}

/** Keeps the checkpoint of a fit. */
export interface Keeper {
  /** The course of the checkpoint, with the machine put into its state; without one, the course that is given. */
  resume(start: Course, maxIterations: number): Promise<Course>;
  isDue(iteration: number, isLast: boolean): boolean;
  keep(course: Course): Promise<void>;
}

/** A fit whose start is in its machine. */
export interface Run {
  readonly schedule: Schedule;
  readonly iteration: Iteration;
  readonly machine: Machine;
  readonly settings: Settings;
  readonly best?: BestIterate;
  readonly keeper?: Keeper;
}

function checkStart({ schedule, machine }: Run): number {
  const { shares } = measureTerms(schedule, machine);
  const [name, value] = Object.entries(shares).find(([, share]) => !Number.isFinite(share)) ?? [];
  if (name === undefined) return Object.values(shares).reduce((sum, share) => sum + Math.abs(share), 0);
  const advice =
    'Give a start inside its domain with the option init; under a divergence, the model must be positive wherever the data is';
  throw new PartwiseError('domain', `The term ${name} is ${value} at the start. ${advice}.`);
}

function checkDivergence({ schedule, iteration, machine }: Run, { history, objective, size }: Course): void {
  if (Number.isFinite(objective.value) && objective.value >= -RUNAWAY * size) return;
  const { variables } = schedule.problem;
  const wasFalling = history[history.length - 1].objective < -1e3 * size;
  const factors = readFactors(machine, variables, (variable) => iteration.before.get(variable) as Slot);
  if (wasFalling) for (const variable of variables) machine.set(variable, factors[variable.name]);
  const trend = wasFalling || objective.value < 0 ? 'falling' : 'other';
  throw new DivergenceError(measureTerms(schedule, machine).shares, trend, history.length, factors);
}

function budgetOf({ schedule, machine: { bindings }, settings }: Run): number {
  const mostCells = Math.max(...bindings.leaves.map(({ dims }) => bindings.sizeOf(dims[0]) * bindings.sizeOf(dims[1])));
  const usesAdmm = stepsOf(schedule).some(({ solver }) => solver === 'admm');
  return settings.maxIterations ?? defaultBudget(usesAdmm, mostCells);
}

export async function iterate(run: Run): Promise<Course & { stopReason: StopReason }> {
  const { schedule, iteration, machine, settings, best, keeper } = run;
  const { tolerance, signal, onProgress } = settings;
  const [total, maxIterations] = [totalOf(schedule.terms), budgetOf(run)];
  const descends = stepsOf(schedule).every(({ guarantee }) => guarantee !== 'none');
  const rule = { tolerance, epsilon: machine.epsilon, descends, nonnegative: total.nonnegative };
  const reported = ({ objective }: Course): number =>
    total.nonnegative ? Math.max(0, objective.value) : objective.value;
  const record = (course: Course): void => {
    const [count, objective] = [course.history.length, reported(course)];
    course.history.push({ iteration: count, objective });
    const terms = termsAt(schedule, machine, count, objective);
    if (terms.length > 0) course.termHistory = [...course.termHistory, ...terms];
  };
  const first = machine.measure(total);
  const size = Number.isFinite(first.value) && total.nonnegative ? first.value : checkStart(run);
  const start = { history: [], termHistory: [], objective: first, size };
  record(start);
  iteration.start(machine);
  const course = (await keeper?.resume(start, maxIterations)) ?? start;
  const { history } = course;
  const bar = settings.progressBar ? progressBar() : undefined;
  const began = performance.now();
  let yieldedAt = -Infinity;
  try {
    for (let done = history.length - 1; ; done++) {
      const isSettled =
        done > 0 && hasConverged(history, iteration.residual(machine), course.objective.roundingError, rule);
      let stopReason: StopReason | undefined = isSettled
        ? 'converged'
        : done < maxIterations
          ? undefined
          : 'maxIterations';
      if (!stopReason && performance.now() - yieldedAt > SLICE_MILLISECONDS) {
        await yieldToEventLoop();
        yieldedAt = performance.now();
      }
      if (!stopReason && machine.bindings.anywhere(signal?.aborted ?? false)) stopReason = 'aborted';
      if (keeper?.isDue(done, stopReason !== undefined)) await keeper.keep(course);
      if (stopReason) return { ...course, stopReason };
      course.objective = iteration.run(machine, course.objective);
      const { value } = course.objective;
      if (done === 0 && Number.isFinite(value)) course.size = Math.max(course.size, Math.abs(value));
      checkDivergence(run, course);
      best?.note(reported(course), done + 1);
      record(course);
      const progress = { ...history[done + 1], maxIterations, seconds: (performance.now() - began) / 1000 };
      const factors = () => readFactors(machine, schedule.problem.variables);
      onProgress?.(Object.defineProperty(progress, 'factors', { value: factors }));
      bar?.update(progress);
    }
  } finally {
    bar?.close();
  }
}
