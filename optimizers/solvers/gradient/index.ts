import { isLeft, right } from 'fp-ts/lib/Either.js';
import { project } from '../projection.js';
import { actsDirectly, proximalMap, separate } from '../proximal.js';
import { extrapolate, type Solver, totalOf } from '../step.js';
import { fista } from './fista.js';

/** Accelerated projected or proximal gradient steps, for a smooth part plus what has a proximal map. */
export const gradient: Solver = (block) => {
  const { variable } = block;
  // A norm of more than the variable itself is reweighted instead.
  const parts = separate(block, (term) => term.scope !== 'group' || actsDirectly(term, variable));
  if (isLeft(parts)) return parts;
  const prox = proximalMap(variable, parts.right.nonsmooth);
  if (isLeft(prox)) return prox;
  const reason = 'steps that raise it are replaced by one without momentum';
  return right({
    body: fista(
      block,
      totalOf(parts.right.smooth),
      parts.right.nonsmooth.map((term) => term.value(term.argument)),
      prox.right,
    ),
    variable,
    solver: 'gradient',
    guarantee: 'guarded',
    reason,
    extrapolated: project(variable, extrapolate(variable)),
  });
};
