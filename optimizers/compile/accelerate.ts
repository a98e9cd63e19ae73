import { left, right } from 'fp-ts/lib/Either.js';
import { PartwiseError } from '../../core/base/errors.js';
import { isDynamicGraph } from '../../core/compiler/language/node.js';
import { isConvex } from '../solvers/admm/convexity.js';
import { totalOf } from '../solvers/step.js';
import { isStep } from './algorithm.js';
import { chooseSteps } from './choose.js';
import type { Choice } from './solvers.js';
import { type Accelerated, type Chosen, optionsOf, type Reduction } from './stages.js';

const stepsIn = ({ groups }: Chosen): Choice[] => groups.flatMap(({ actions }) => actions).filter(isStep);

/** Why no fixed function can judge an accelerated iteration, if none can. */
function obstacleToSafeguard(stage: Chosen): string | undefined {
  const graph = stage.problem.leaves.find(isDynamicGraph);
  const maximized = stage.problem.variables.find((variable) => optionsOf(stage, variable).maximize);
  if (graph) return `the graph ${graph.name} is rebuilt in every iteration`;
  if (maximized) return `${maximized.name} is maximized`;
  return stage.weightUpdates.length > 0 ? 'the weights of a maximum change in every iteration' : undefined;
}

/** Multiplicative steps and penalties that were asked for run as papers print them, and convex ADMM needs no help. */
function isWantedByDefault(stage: Chosen): boolean {
  const isAsPrinted = ({ solver, variable, extrapolated }: Choice): boolean => {
    const { penalty, inner } = optionsOf(stage, variable);
    return (solver === 'multiplicative' && !extrapolated) || penalty !== undefined || inner !== undefined;
  };
  const steps = stepsIn(stage);
  const usesAdmm = steps.some(({ solver }) => solver === 'admm');
  return !steps.some(isAsPrinted) && !(usesAdmm && isConvex(stage.terms, stage.problem.variables));
}

/** Decides whether iterations are extrapolated and may take trial steps, under a safeguard that redoes one that fails. */
export const accelerate: Reduction<Chosen, Accelerated> = (stage) => {
  if (stage.acceleration === false) return right(stage);
  const obstacle = obstacleToSafeguard(stage);
  if (obstacle && stage.acceleration === true) {
    const cause = `An accelerated iteration is kept only if it lowers a fixed objective, but ${obstacle}`;
    return left([new PartwiseError('option', `${cause}. Leave the option acceleration at 'auto'.`)]);
  }
  const movable = stepsIn(stage).filter(({ extrapolated }) => extrapolated);
  if (!obstacle && (stage.acceleration === true || isWantedByDefault(stage)))
    return right(movable.length > 0 ? { ...stage, safeguard: totalOf(stage.splitting.terms) } : stage);
  // 'auto' takes multiplicative steps only for what acceleration makes of them, so it must choose again.
  return movable.some(({ solver }) => solver === 'multiplicative')
    ? chooseSteps({ ...stage, acceleration: false })
    : right(stage);
};
