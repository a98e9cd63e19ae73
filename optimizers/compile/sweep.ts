// One pass of block coordinate descent, plain or accelerated.

import { largestOf, over, plus, smallestOf, times } from '../../core/compiler/algorithm/arithmetic.js';
import {
  allOf,
  anyOf,
  type Condition,
  holds,
  isFiniteValue,
  isSet,
  not,
} from '../../core/compiler/algorithm/conditions.js';
import {
  assign,
  type Code,
  measure,
  measured,
  procedure,
  repeat,
  type Statement,
  sequence,
  usually,
  when,
} from '../../core/compiler/algorithm/statements.js';
import { computedBy, workOf } from '../../core/compiler/algorithm/traversal.js';
import { SWEEP_LIMIT } from '../../core/compiler/language/algebra/index.js';
import { descendants } from '../../core/compiler/language/node.js';
import {
  type Action,
  beforeOf,
  DAMPING,
  MOMENTUM,
  previousOf,
  type Step,
  scalarSlots,
  scratch,
  totalOf,
} from '../solvers/step.js';
import { isStep, OBJECTIVE } from './algorithm.js';
import type { Choice } from './solvers.js';
import { type Accelerated, type Chosen, closingOf } from './stages.js';

/** The schedule of the momentum β and of its ceiling, from Ang and Gillis (2019). */
export const MOMENTA = {
  first: 0.5,
  firstWithTrials: 0.3,
  least: 0.05,
  growth: 1.05,
  ceilingGrowth: 1.01,
  shrinkage: 1.5,
};
export const DAMPINGS = { first: 0.05, least: 0.02, most: 10, relief: 0.9, growth: 2 };

/** `plainCount` counts the iterations that were not extrapolated. */
const [ceiling, plainCount, extrapolates] = scalarSlots('extrapolation', 'ceiling', 'primed', 'extrapolates');

const adaptMomentum = (descends: Condition): Statement =>
  when(
    descends,
    [
      assign(MOMENTUM, smallestOf(ceiling, times(MOMENTUM, MOMENTA.growth))),
      assign(ceiling, smallestOf(1, times(ceiling, MOMENTA.ceilingGrowth))),
    ],
    [assign(ceiling, MOMENTUM), assign(MOMENTUM, largestOf(over(MOMENTUM, MOMENTA.shrinkage), MOMENTA.least))],
  );

const adaptDamping = (descends: Condition): Statement =>
  when(
    descends,
    assign(DAMPING, largestOf(times(DAMPING, DAMPINGS.relief), DAMPINGS.least)),
    assign(DAMPING, smallestOf(times(DAMPING, DAMPINGS.growth), DAMPINGS.most)),
  );

/** Solving a block well against an arbitrary partner leads to worse minima, so HALS's inner sweeps start at one and double. */
const raiseSweepLimit = when(holds(SWEEP_LIMIT, '<', 64), assign(SWEEP_LIMIT, largestOf(1, times(2, SWEEP_LIMIT))));

/**
 * A quadratic block's products give the objective for free, but not once the block has moved on. So the last block is
 * extrapolated only when the next sweep begins. A divergence or a weighted loss shares its products with the next step instead.
 */
export function defersExtrapolation({ solver, body, argument }: Step): boolean {
  if (argument.kind === 'coordinates' && argument.even) return false;
  const isReweighted = (): boolean => descendants(workOf(body).map(computedBy)).some(({ kind }) => kind === 'frozen');
  return solver !== 'multiplicative' && !(solver === 'hals' && isReweighted());
}

/** Runs `update` for each block in order, and `follow` after a block's last update. */
function sweepOf({ groups }: Chosen, update: (action: Choice | Action) => Code, follow: (step: Step) => Code): Code {
  const last = groups.flatMap(({ actions }) => actions).at(-1) as Choice | Action;
  const deferred = isStep(last) && defersExtrapolation(last) ? last : undefined;
  return [
    deferred && follow(deferred),
    groups.map(({ repeat: rounds, actions }) => [
      rounds > 1 && repeat(rounds - 1, actions.map(update)),
      actions.map((action) => [update(action), isStep(action) && action !== deferred && follow(action)]),
    ]),
  ];
}

const keepPrevious = ({ variable, extrapolated }: Step): Code => extrapolated && assign(previousOf(variable), variable);

function moveOn({ variable, extrapolated }: Step): Code {
  const solved = scratch('solved', variable);
  return (
    extrapolated && [assign(solved, variable), assign(variable, extrapolated), assign(previousOf(variable), solved)]
  );
}

/** Updates every block. Under a safeguard, an accelerated sweep that raises it is undone and replaced by a plain one. */
export function blockSweep(stage: Accelerated): Action {
  const { safeguard, terms } = stage;
  const actions = stage.groups.flatMap((group) => group.actions);
  const variables = actions.filter(isStep).map(({ variable }) => variable);
  const save = variables.map((variable) => assign(beforeOf(variable), variable));
  const updates = new Map(
    actions.map((action) => [
      action,
      isStep(action) ? procedure(`update ${action.variable.name}`, action.body) : action.body,
    ]),
  );
  const update = (action: Choice | Action): Code => updates.get(action);
  if (!safeguard)
    return {
      body: sequence(
        save,
        sweepOf(stage, update, () => false),
      ),
    };

  const closing = closingOf(stage);
  const hasTrials = actions.some((action) => isStep(action) && action.trial);
  const hasNewtonTrials = actions.some((action) => isStep(action) && action.trial && action.solver !== 'hals');
  const isFeasible = not(anyOf(...closing.map(({ isFarFromFeasible }) => isFarFromFeasible)));
  const isObjective = safeguard === totalOf(terms);
  const [before, after] = [isObjective ? OBJECTIVE : measured('before', 'safeguard'), measured('after', 'safeguard')];
  const descends = holds(after.value, '<=', before.value);
  // A rise within rounding is no failure: near the end, every other iteration would be done twice.
  const passes = allOf(
    isFiniteValue(after.value),
    holds(after.value, '<=', plus(before.value, before.error, after.error)),
  );
  const plain = procedure('plain sweep', sweepOf(stage, update, keepPrevious));
  const accelerated = [
    !isObjective && measure(before, safeguard, 'deferred'),
    sweepOf(
      stage,
      (action) => (isStep(action) && action.trial) || update(action),
      (step) => (hasTrials ? usually(isSet(extrapolates), moveOn(step), keepPrevious(step)) : moveOn(step)),
    ),
    measure(after, safeguard, 'deferred'),
    when(isSet(extrapolates), adaptMomentum(descends)),
    hasTrials && adaptDamping(descends),
    when(not(passes), [variables.map((variable) => assign(variable, beforeOf(variable))), plain]),
  ];
  return {
    setup: sequence(
      assign(MOMENTUM, hasNewtonTrials ? MOMENTA.firstWithTrials : MOMENTA.first),
      assign(ceiling, 1),
      hasTrials && assign(DAMPING, DAMPINGS.first),
    ),
    body: sequence(
      !hasNewtonTrials && closing.length === 0 && (actions.length > 1 || stage.groups[0].repeat > 1) && raiseSweepLimit,
      save,
      // The first change is that from an arbitrary start, which says little about the way on. So extrapolation begins in
      // the third iteration, and trial steps in the second.
      when(allOf(isFeasible, holds(plainCount, '>=', 2)), assign(extrapolates, 1), [
        assign(extrapolates, 0),
        assign(plainCount, plus(plainCount, 1)),
      ]),
      usually(hasTrials ? allOf(isFeasible, holds(plainCount, '>=', 2)) : isSet(extrapolates), accelerated, plain),
    ),
  };
}
