import { largestOf, minus, over, plus, remainder, root, times } from '../../core/compiler/algorithm/arithmetic.js';
import {
  allOf,
  anyOf,
  type Condition,
  holds,
  IS_FLOAT64,
  isFiniteValue,
  isSet,
  not,
} from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, recall, type Statement, stop, when } from '../../core/compiler/algorithm/statements.js';
import { abs, EPSILON, state } from '../../core/compiler/language/algebra/index.js';
import type { Node } from '../../core/compiler/language/node.js';
import { type Action, scalarSlots } from '../solvers/step.js';
import { OBJECTIVE, stepsOf, TOLERANCE } from './algorithm.js';
import { LEAST_OBJECTIVE } from './best-iterate.js';
import { OBJECTIVE_SIZE, STATIONARITY } from './certificate.js';
import { afterPatternMove } from './pattern-move.js';
import type { Choice } from './solvers.js';

/** Progress is judged over this many iterations, since single ones can be short by chance. */
export const WINDOW = 10;

const [length, latest, highest, lowest] = scalarSlots('stopping test', 'length', 'latest', 'highest', 'lowest');

/** The history must be this long before the certificate is computed again. */
export const NEXT_TEST = state('next test', 'fit');

/** The fit has converged when no block can gain this many times `TOLERANCE`. */
const GAIN_ALLOWED = 25;

/** A tolerance below the rounding unit asks for no more than the backend can give. */
export const THRESHOLD = root(times(GAIN_ALLOWED, largestOf(TOLERANCE, EPSILON)));

/** A fit that is not stationary goes on for as long as its residual falls to this share from one test to the next. */
const PROGRESS = 0.9;

/** The objective has stopped falling. That is convergence if the point is stationary, and a stall if it comes no nearer. */
function verdict(certify: Statement): Code {
  const [lastResidual, lastObjective] = scalarSlots('stopping test', 'last residual', 'last objective');
  const hasGained = holds(
    minus(lastObjective, latest),
    '>',
    plus(times(THRESHOLD, THRESHOLD, abs(latest)), OBJECTIVE.error),
  );
  const hasProgressed = anyOf(
    holds(lastResidual, '==', 0),
    holds(STATIONARITY, '<', times(PROGRESS, lastResidual)),
    hasGained,
  );
  return [
    recall(length, 'length', 0),
    when(holds(length, '>=', NEXT_TEST), [
      certify,
      when(holds(STATIONARITY, '<=', THRESHOLD), stop('converged')),
      when(not(hasProgressed), stop('stalled')),
      assign(lastResidual, STATIONARITY),
      assign(lastObjective, latest),
      assign(NEXT_TEST, plus(length, largestOf(WINDOW, over(length, 10)))),
    ]),
  ];
}

/** ADMM has stagnated after this many iterations in which neither its residual has halved nor its best objective has fallen. */
const PATIENCE = 300;
/** Until an iterate has met the equalities, ADMM's own lower bound on ρ gets this long to do its work. */
const PATIENCE_WHILE_INFEASIBLE = 1500;

/** Nonconvex ADMM can oscillate, or come to rest far from its constraints, and neither shows as a flat and feasible end. */
function onStagnation(residual: Node, response: Code): Code {
  const [leastResidual, leastObjective, progressedAt] = scalarSlots('stagnation', 'residual', 'objective', 'iteration');
  const hasWaited = (iterations: number): Condition => holds(minus(length, progressedAt), '>', iterations);
  const hasProgressed = anyOf(
    holds(progressedAt, '==', 0),
    holds(residual, '<', times(0.5, leastResidual)),
    holds(plus(LEAST_OBJECTIVE, times(THRESHOLD, THRESHOLD, abs(LEAST_OBJECTIVE))), '<', leastObjective),
  );
  return [
    recall(length, 'length', 0),
    when(hasProgressed, [
      assign(leastResidual, residual),
      assign(leastObjective, LEAST_OBJECTIVE),
      assign(progressedAt, length),
    ]),
    when(
      anyOf(allOf(hasWaited(PATIENCE), isFiniteValue(LEAST_OBJECTIVE)), hasWaited(PATIENCE_WHILE_INFEASIBLE)),
      response,
    ),
  ];
}

/** How often a fit is tested for a crawl, and the share of the certificate's gain below which its iterations count as one. */
const [CRAWL_PERIOD, CRAWL] = [200, 0.1];

/** IRLS beside a residual of zero, and multiplicative steps under a heavy penalty, crawl: the objective need never become flat. */
const crawlTest = (certify: Statement): Code => [
  recall(length, 'length', 0),
  when(allOf(holds(remainder(length, CRAWL_PERIOD), '==', 0), holds(length, '>=', NEXT_TEST)), [
    certify,
    recall(highest, 'first', -WINDOW - 1),
    when(
      allOf(
        holds(STATIONARITY, '>', THRESHOLD),
        holds(minus(highest, latest), '<', times(CRAWL * WINDOW, STATIONARITY, STATIONARITY, OBJECTIVE_SIZE)),
      ),
      stop('stalled'),
    ),
  ]),
];

/**
 * Calls for a verdict when ADMM's residuals are small, and the objective has changed by less than `TOLERANCE` of itself per
 * iteration. A fit that `recovers` also calls for one when ADMM stagnates, since other steps may do better.
 */
export function stoppingTest(
  objective: Node,
  actions: readonly (Choice | Action)[],
  certify: Statement,
  { recovers, movesOn, mayCrawl }: Record<'recovers' | 'movesOn' | 'mayCrawl', boolean>,
): Statement[] {
  // Where every step descends, a rise can only be rounding.
  const descends = stepsOf({ actions }).every(({ guarantee }) => guarantee !== 'none');
  const residuals = actions.flatMap((action) => action.residuals ?? []);
  const residual = residuals.length > 0 && largestOf(...residuals);
  const isFeasible = residual && holds(residual, '<=', largestOf(times(10, TOLERANCE), times(500, EPSILON)));
  const hasEnded = state('has ended', 'stopping test');
  const end = assign(hasEnded, 1);
  // On the way to an exact fit the relative progress never becomes small.
  const exactFit = [recall(highest, 'first', 1), when(holds(latest, '<=', times(TOLERANCE, TOLERANCE, highest)), end)];
  const fixedPoint = [
    recall(highest, 'largest', -3),
    recall(lowest, 'smallest', -3),
    when(holds(highest, '==', lowest), end),
  ];
  const allowed = times(minus(length, 1), TOLERANCE, abs(latest));
  const flat = [
    recall(highest, descends ? 'first' : 'largest', -WINDOW - 1),
    recall(lowest, 'smallest', -WINDOW - 1),
    when(holds(minus(highest, lowest), '<=', descends ? allowed : plus(allowed, OBJECTIVE.error)), end),
  ];
  return [
    recall(length, 'length', -WINDOW - 1),
    when(allOf(holds(TOLERANCE, '>', 0), holds(length, '>=', 3)), [
      assign(hasEnded, 0),
      recall(latest, 'first', -1),
      when(allOf(isFeasible), [objective.nonnegative && exactFit, descends && when(IS_FLOAT64, fixedPoint), flat]),
      recovers && residual && onStagnation(residual, end),
      mayCrawl && crawlTest(certify),
      when(isSet(hasEnded), movesOn ? afterPatternMove(verdict(certify)) : verdict(certify)),
    ]),
  ];
}
