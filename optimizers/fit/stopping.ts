/** The objective after an iteration. Iteration 0 is the start. */
export interface HistoryEntry {
  readonly iteration: number;
  readonly objective: number;
}

/** Progress is judged over this many iterations, since single ones can be short by chance. */
const WINDOW = 10;

export interface StoppingRule {
  readonly tolerance: number;
  /** The backend's rounding unit. */
  readonly epsilon: number;
  /** A rise can only be rounding. */
  readonly descends: boolean;
  /** Zero is the least that the objective can be. */
  readonly nonnegative: boolean;
}

/** The relative stopping test. `residual` is that of any multipliers, and `noise` the objective's rounding error. */
export function hasConverged(
  history: readonly HistoryEntry[],
  residual: number,
  roundingError: number,
  rule: StoppingRule,
): boolean {
  const { tolerance, epsilon, descends, nonnegative } = rule;
  if (tolerance === 0 || history.length < 3 || !(residual <= Math.max(10 * tolerance, 500 * epsilon))) return false;
  const recent = history.slice(-WINDOW - 1).map(({ objective }) => objective);
  const latest = recent[recent.length - 1];
  // On the way to an exact fit the relative progress never becomes small.
  if (nonnegative && latest <= tolerance ** 2 * history[1].objective) return true;
  if (descends && recent.slice(-3).every((objective) => objective === latest) && epsilon < 1e-10) return true;
  const change = (descends ? recent[0] : Math.max(...recent)) - Math.min(...recent);
  return change <= (recent.length - 1) * tolerance * Math.abs(latest) + (descends ? 0 : roundingError);
}

/** An objective has run off when it lies this many times further below zero than its terms were large at first. */
export const RUNAWAY = 1e12;

/** ADMM needs more iterations than a descent does, and gets them where they are cheap. */
export function defaultBudget(usesAdmm: boolean, mostCells: number): number {
  return usesAdmm && mostCells <= 1e4 ? 5000 : 1000;
}
