import type { Node } from '../../core/compiler/language/node.js';
import type { Problem, Term } from '../../core/compiler/language/problem.js';
import type { Action } from '../solvers/step.js';
import type { Choice } from './choose.js';

/** What one iteration does. */
export interface Schedule {
  readonly problem: Problem;
  /** The problem's terms as they are evaluated. */
  readonly terms: readonly Term[];
  readonly groups: readonly { readonly repeat: number; readonly steps: readonly (Choice | Action)[] }[];
  /** Updates of multipliers, which close the iteration. */
  readonly closing: readonly Action[];
  /** What an extrapolated sweep must lower to be kept: the objective, or its augmented Lagrangian. Without it nothing is extrapolated. */
  readonly safeguard?: Node;
  /** The dimensions that no data has. */
  readonly ranks: ReadonlySet<string>;
  readonly warnings: readonly string[];
}

export const isStep = (action: Choice | Action): action is Choice => 'variable' in action;
export const actionsOf = ({ groups, closing }: Schedule): (Choice | Action)[] => [
  ...groups.flatMap(({ steps }) => steps),
  ...closing,
];
export const stepsOf = (schedule: Schedule): Choice[] => actionsOf(schedule).filter(isStep);

export const extrapolates = (schedule: Schedule): boolean => schedule.safeguard !== undefined;
