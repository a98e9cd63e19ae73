// What a fit under 'auto' tries when its steps stall at a point that is not stationary, or blow up.

import { isLeft, right } from 'fp-ts/lib/Either.js';
import type { Backend } from '../../core/numeric/engines/engine.js';
import type { Algorithm } from '../compile/algorithm.js';
import { reduceProblem } from '../compile/index.js';
import type { CompileOptions } from '../compile/options.js';
import { digestOfSteps } from './digests.js';

/** In the order in which they are tried. Each adds to those before it. */
export const remedies = ['splitNorms', 'largerPenalty', 'float64', 'preconditioned', 'restart'] as const;

/** Nonconvex ADMM converges for a ρ that is large enough. It is raised by this factor, at most so many times. */
const [PENALTY_FACTOR, MOST_RAISES] = [20, 2];

export interface Recovery {
  readonly remedy: (typeof remedies)[number];
  readonly cause: 'stalled' | 'diverged';
  readonly iteration: number;
}

/** A stretch of a fit with one algorithm on one backend. */
export interface Stage {
  readonly algorithm: Algorithm;
  readonly backend: Backend;
  /** What has led to it. */
  readonly recoveries: readonly Recovery[];
}

const countOf = (recoveries: readonly Recovery[], remedy: Recovery['remedy']): number =>
  recoveries.filter((own) => own.remedy === remedy).length;

/** `first` after some recoveries, or nothing if no solver takes the problem in that form. `mayWiden` allows float64. */
export function stageAfter(
  first: Stage,
  options: CompileOptions,
  recoveries: readonly Recovery[],
  mayWiden: boolean,
): Stage | undefined {
  if (recoveries.length === 0) return first;
  const { problem, ranks, warnings } = first.algorithm;
  const steps = {
    splitNorms: countOf(recoveries, 'splitNorms') > 0,
    preconditioned: countOf(recoveries, 'preconditioned') > 0,
    penaltyFactor:
      countOf(recoveries, 'largerPenalty') > 0 ? PENALTY_FACTOR ** countOf(recoveries, 'largerPenalty') : undefined,
  };
  const derived = Object.values(steps).some(Boolean)
    ? reduceProblem(problem, options, ranks, steps)
    : right(first.algorithm);
  if (isLeft(derived)) return undefined;
  return { algorithm: { ...derived.right, warnings }, backend: mayWiden ? 'float64' : first.backend, recoveries };
}

/** The stages that could take over from one, best first. `after` is `stageAfter` for this fit. */
export function* stagesToTry(
  present: Stage,
  failure: Omit<Recovery, 'remedy'>,
  after: (recoveries: readonly Recovery[]) => Stage | undefined,
): Generator<Stage> {
  for (const remedy of remedies.filter(
    (own) => countOf(present.recoveries, own) < (own === 'largerPenalty' ? MOST_RAISES : 1),
  )) {
    // An overflow is no fault of the steps.
    if (remedy === 'splitNorms' && failure.cause === 'diverged') continue;
    const next = after([...present.recoveries, { ...failure, remedy }]);
    if (!next) continue;
    const isNew =
      remedy === 'restart'
        ? present.recoveries.length === 0 && failure.cause === 'stalled'
        : remedy === 'float64'
          ? next.backend !== present.backend
          : digestOfSteps(next.algorithm) !== digestOfSteps(present.algorithm);
    if (isNew) yield next;
  }
}

const means: Record<Recovery['remedy'], string> = {
  splitNorms: 'with a second algorithm, which splits norms off for ADMM in place of reweighting them',
  largerPenalty: 'with a second algorithm, in which ADMM has a larger penalty',
  float64: 'in float64',
  preconditioned: 'with a second algorithm, of preconditioned gradient steps',
  restart: 'with new momenta, step lengths and multipliers',
};

export function recoveryWarnings({ recoveries, backend }: Stage, first: Stage): string[] {
  return recoveries.map(({ remedy, cause, iteration }, position) => {
    const failure = cause === 'stalled' ? 'stalled short of a stationary point' : 'blew up';
    const widened = position === 0 && remedy !== 'float64' && backend !== first.backend ? `, ${means.float64}` : '';
    return `The steps ${failure} after iteration ${iteration}, so the fit went on ${means[remedy]}${widened}.`;
  });
}
