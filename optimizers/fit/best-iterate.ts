import { state } from '../../core/compiler/language/algebra/index.js';
import { isDynamicGraph } from '../../core/compiler/language/node.js';
import type { Machine } from '../../core/runtime/machine.js';
import { type Schedule, stepsOf } from '../compile/schedule.js';
import { assign, scratch } from '../solvers/step.js';
import { measureEqualities } from './results.js';

/** An iterate competes when its equalities hold to this share of their sides. */
const NEARLY_EQUAL = 1e-4;
/** The last iterate is preferred unless an earlier one was better by this share. */
const CLEARLY_BETTER = 1e-3;

export interface BestIterate {
  note(objective: number, iteration: number): void;
  /** Goes back to the best iterate if the last is clearly worse, and then returns a warning. */
  settle(objective: number): string | undefined;
}

/** On a problem that is not convex, ADMM can wander away from a good point, so the best feasible iterate is kept. */
export function watchBestIterate(schedule: Schedule, machine: Machine): BestIterate | undefined {
  const { variables, leaves } = schedule.problem;
  const steps = stepsOf(schedule);
  if (
    !steps.some(({ solver }) => solver === 'admm') ||
    steps.some(({ ascends }) => ascends) ||
    leaves.some(isDynamicGraph)
  )
    return undefined;
  const keep = variables.map((variable) => assign(scratch('best', variable), variable));
  const restore = variables.map((variable) => assign(variable, scratch('best', variable)));
  const [least, reachedAt] = ['objective', 'iteration'].map((name) => state(name, 'best iterate'));
  machine.set(least, Infinity);
  return {
    note: (objective, iteration) => {
      if (
        objective >= machine.number(least) ||
        measureEqualities(schedule, machine).some(({ miss, size }) => miss > NEARLY_EQUAL * size)
      )
        return;
      machine.set(least, objective);
      machine.set(reachedAt, iteration);
      machine.run(...keep);
    },
    settle: (objective) => {
      if (!(machine.number(least) < objective - CLEARLY_BETTER * Math.abs(objective))) return undefined;
      machine.run(...restore);
      return `ADMM had not settled, so the factors are those of iteration ${machine.number(reachedAt)}, which had the least objective.`;
    },
  };
}
