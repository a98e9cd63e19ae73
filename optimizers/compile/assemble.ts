import { largestOf } from '../../core/compiler/algorithm/arithmetic.js';
import { measure, procedureOnUse, sequence } from '../../core/compiler/algorithm/statements.js';
import { separateNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import type { Variable } from '../../core/compiler/language/node.js';
import { depends } from '../../core/compiler/language/node.js';
import { actsDirectly } from '../solvers/proximal.js';
import { type SolverName, totalOf } from '../solvers/step.js';
import { type Algorithm, OBJECTIVE, stepsOf } from './algorithm.js';
import { bestIterate } from './best-iterate.js';
import { certificate } from './certificate.js';
import { patternMove, wantsPatternMoves } from './pattern-move.js';
import { divergenceCheck, startCheck } from './run-away.js';
import { type Accelerated, closingOf, isAutomatic } from './stages.js';
import { stoppingTest } from './stopping.js';
import { blockSweep } from './sweep.js';

function notesOn({ groups, safeguard }: Accelerated): string[] {
  const repeats = groups
    .filter(({ repeat }) => repeat > 1)
    .map(
      (group) =>
        `The steps of ${stepsOf(group)
          .map(({ variable }) => variable.name)
          .join(', ')} run ${group.repeat} times in each iteration.`,
    );
  const extrapolation =
    'Each block is extrapolated along its last change. An iteration that raises the objective is redone without.';
  return safeguard ? [...repeats, extrapolation] : repeats;
}

/** Is a norm left to IRLS that a recovery could split off? */
const reweightsNorms = ({ splitting, splitNorms }: Accelerated): boolean =>
  !splitNorms &&
  splitting.terms.some(({ node }) =>
    separateNonsmooth(node, ({ variables }) => variables.size > 0).nonsmooth.some(
      (term) =>
        term.scope === 'group' &&
        ![...term.argument.variables].every((variable) => actsDirectly(term, variable as Variable)),
    ),
  );

/** Joins the steps into the whole algorithm. */
export function assemble(stage: Accelerated): Algorithm {
  const { problem, terms, ranks, splitting, safeguard } = stage;
  const [updates, closing] = [stage.groups.flatMap((group) => group.actions), closingOf(stage)];
  // Trial steps run only under a safeguard.
  const actions = [...updates.map((action) => (safeguard ? action : { ...action, trial: undefined })), ...closing];
  const objective = totalOf(terms);
  // An expanded square can round to just below zero.
  const reported = objective.nonnegative ? largestOf(OBJECTIVE.value, 0) : OBJECTIVE.value;
  const [evaluate, record] = [measure(OBJECTIVE, objective), { kind: 'record', value: reported } as const];
  const sweep = blockSweep(stage);
  const steps = stepsOf({ actions });
  const best = bestIterate(stage, steps, reported);
  const movesOn = wantsPatternMoves(stage, steps);
  const recovers = isAutomatic(stage) && best !== undefined;
  const certify = procedureOnUse('certificate', () => certificate(stage, actions));
  const idle = problem.variables.filter((variable) => !splitting.terms.some(({ node }) => depends(node, variable)));
  const uses = (name: SolverName): boolean => steps.some(({ solver }) => solver === name);
  const multipliesUnderPenalties = stage.terms.length > 1 && uses('multiplicative') && !uses('admm');
  return {
    problem,
    terms,
    ranks,
    setup: sequence(
      evaluate,
      startCheck(terms, problem.variables),
      best?.setup,
      record,
      [...closing, ...updates, sweep].map(({ setup }) => setup),
    ),
    iteration: sequence(
      movesOn && patternMove(objective, steps),
      sweep.body,
      closing.map(({ body }) => body),
      evaluate,
      best?.update,
      divergenceCheck(problem.variables),
      record,
    ),
    stoppingTest: stoppingTest(objective, actions, certify, {
      recovers,
      movesOn,
      mayCrawl: recovers && (reweightsNorms(stage) || multipliesUnderPenalties),
    }),
    certificate: [certify],
    fallback: sequence(best?.fallback),
    actions,
    schedule: {
      groups: stage.groups.map((group) => ({ size: group.actions.length, repeat: group.repeat })),
      isAccelerated: safeguard !== undefined,
      hasPatternMoves: movesOn,
    },
    recovers,
    notes: notesOn(stage),
    warnings: idle.map(
      ({ name }) => `No term depends on the variable ${name}, so it keeps its start. Check the weights of its terms.`,
    ),
  };
}
