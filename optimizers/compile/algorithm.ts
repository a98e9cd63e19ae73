import { measured, type Statement } from '../../core/compiler/algorithm/statements.js';
import { state } from '../../core/compiler/language/algebra/index.js';
import type { Problem, Term } from '../../core/compiler/language/problem.js';
import type { Action } from '../solvers/step.js';
import type { Choice } from './solvers.js';

/**
 * What `compile` yields: statements over nodes and slots, with no function among them. A fit runs `setup`, and then
 * `stoppingTest` and `iteration` in turn. The interpreter, `explain` and the cost estimate all read these.
 */
export interface Algorithm {
  readonly problem: Problem;
  /** The problem's terms as they are evaluated. */
  readonly terms: readonly Term[];
  /** The dimensions that no data has. */
  readonly ranks: ReadonlySet<string>;
  /** Follows the start, and records its objective. It stops as 'diverged' if that is not finite. */
  readonly setup: readonly Statement[];
  /** Updates every block, and records the objective. */
  readonly iteration: readonly Statement[];
  /** Reads `TOLERANCE`, and may stop as 'converged' or 'stalled'. */
  readonly stoppingTest: readonly Statement[];
  /** Measures how far the variables are from a stationary point. The stopping test calls it too. */
  readonly certificate: readonly Statement[];
  /** Ends a fit: it goes back to the best iterate, if the last one is worse. */
  readonly fallback: readonly Statement[];
  /** The parts of `iteration` in their order, each with what it guarantees. */
  readonly actions: readonly (Choice | Action)[];
  /** How `iteration` runs them: the first so many in groups that repeat, and with which accelerations. */
  readonly schedule: {
    readonly groups: readonly { readonly size: number; readonly repeat: number }[];
    readonly isAccelerated: boolean;
    readonly hasPatternMoves: boolean;
  };
  /** Every solver is the compiler's choice, so other steps may take over from these. */
  readonly recovers: boolean;
  /** What holds for the iteration as a whole, in words. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

export const isStep = (action: Choice | Action): action is Choice => 'variable' in action;

export const stepsOf = ({ actions }: Pick<Algorithm, 'actions'>): Choice[] => actions.filter(isStep);

/** The objective at the variables' present values, between iterations. */
export const OBJECTIVE = measured('objective', 'fit');

/** The only input beside the data and the start. */
export const TOLERANCE = state('tolerance', 'fit');
