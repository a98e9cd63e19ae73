import { minus, over, plus, remainder, root, squaredNorm, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, holds, isFiniteValue, isSet, not } from '../../../core/compiler/algorithm/conditions.js';
import {
  assign,
  BREAK,
  type Code,
  measure,
  measured,
  procedure,
  remark,
  repeat,
  type Statement,
  sequence,
  usually,
  when,
} from '../../../core/compiler/algorithm/statements.js';
import {
  abs,
  add,
  constant,
  entrywise,
  inner,
  multiply,
  subtract,
} from '../../../core/compiler/language/algebra/index.js';
import type { Node, Slot } from '../../../core/compiler/language/node.js';
import type { ProximalArgument } from '../argument.js';
import { clipToBounds } from '../projection.js';
import type { ProximalMap } from '../proximal.js';
import type { Block } from '../step.js';
import { anchoring, scalarSlots, scratch, startOf, totalOf } from '../step.js';
import type { Preconditioner } from './preconditioner.js';
import { type ProximalStep, proximalStep } from './proximal-step.js';

const INNER_STEPS = { quadratic: 20, general: 5 };
/** Inner steps end when the squared length of one falls to this share of the first. */
const INNER_TOLERANCE = 1e-3;
/** A step may violate its quadratic bound by this many rounding errors, or they would keep doubling L. The single step of last resort gets 1. */
const SLACK = 8;
/** On a nonconvex set, a relative gain below this calls for a step of up to 2^MOST_DOUBLINGS times the safe length. */
const [STALLED, MOST_DOUBLINGS] = [1e-4, 7];

/** Up to `steps` steps of FISTA (Beck and Teboulle, 2009), with gradient restarts (O'Donoghue and Candès, 2015). */
function innerLoop(
  { variable, innerIterations }: Block,
  proxStep: ProximalStep,
  steps: Slot,
  maxSteps: number,
  scaling?: Preconditioner,
): Statement[] {
  const [iterate, previousIterate] = [scratch('last', variable), scratch('earlier', variable)];
  const [momentum, t, nextT] = scalarSlots(variable.name, 'momentum', 't', 'next t');
  const [count, squaredStepNorm, firstSquaredNorm] = scalarSlots(
    variable.name,
    'steps taken',
    'squared move',
    'first squared move',
  );
  const extrapolated = add(iterate, multiply(momentum, subtract(iterate, previousIterate)));
  const pointsUphill = holds(inner(subtract(proxStep.point, variable), subtract(variable, iterate)), '>', 0);
  const hasSettled =
    innerIterations === undefined && holds(squaredStepNorm, '<=', times(INNER_TOLERANCE, firstSquaredNorm));
  const advance = [
    assign(squaredStepNorm, squaredNorm(subtract(variable, iterate))),
    when(not(holds(firstSquaredNorm, '>', 0)), assign(firstSquaredNorm, squaredStepNorm)),
    when(anyOf(holds(count, '==', steps), hasSettled), BREAK),
    when(
      pointsUphill,
      [assign(momentum, 0), assign(t, 1)],
      [
        assign(nextT, over(plus(1, root(plus(1, times(4, t, t)))), 2)),
        assign(momentum, over(minus(t, 1), nextT)),
        assign(t, nextT),
      ],
    ),
    assign(previousIterate, iterate),
    assign(iterate, variable),
    // A loss that is not quadratic may be undefined beyond the variable's bounds.
    assign(
      variable,
      proxStep.quadraticValue ? extrapolated : clipToBounds(variable, scaling?.confine(extrapolated) ?? extrapolated),
    ),
  ];
  // A failed line search drops the momentum. If there was none, no further step will do better.
  const retreat = [assign(variable, iterate), when(holds(t, '==', 1), BREAK), assign(t, 1)];
  const { search } = proxStep;
  const round = [
    assign(count, plus(count, 1)),
    proxStep.step,
    search ? usually(isSet(search.accepted), advance, retreat) : advance,
  ];
  const expectedSteps = Math.min(maxSteps, 1 + Math.ceil(maxSteps / 2));
  return sequence(
    search && when(holds(steps, '==', 1), assign(search.slack, 1), assign(search.slack, SLACK)),
    [assign(iterate, variable), assign(t, 1), assign(count, 0), assign(firstSquaredNorm, 0)],
    repeat(steps, round, expectedSteps),
  );
}

/**
 * Lowers smooth + Σ nonsmooth by FISTA. Its momentum can raise the objective: one plain step then replaces the
 * series, and is undone too if it fails.
 */
export function fista(
  block: Block,
  smooth: Node,
  nonsmooth: readonly Node[],
  prox: ProximalMap,
  scaling?: Preconditioner,
): { body: Statement[] } & Pick<ProximalArgument, 'steps' | 'point' | 'curvature' | 'lipschitz'> {
  const { variable, innerIterations } = block;
  const { name } = variable;
  const start = startOf(variable);
  const anchored = anchoring(variable, start);
  const proxStep = proximalStep(variable, smooth, scaling?.prox ?? prox, anchored, scaling?.metric);
  const prepare = [proxStep.prepare, scaling?.prepare(proxStep.derivative)];
  const objective = proxStep.quadraticValue
    ? add(proxStep.quadraticValue, ...nonsmooth.map(anchored))
    : totalOf(block.terms);
  const maxSteps = innerIterations ?? INNER_STEPS[proxStep.quadraticValue ? 'quadratic' : 'general'];
  const [steps, doublings, safeCurvature] = scalarSlots(name, 'steps', 'doublings', 'safe L');
  const [before, after] = [measured('before step', name), measured('after step', name)];
  const [save, undo] = [assign(start, variable), assign(variable, start)];
  const descend = procedure(
    `inner steps of ${name}`,
    innerLoop(block, proxStep, steps, maxSteps, scaling),
    measure(after, objective),
  );
  const hasRisen = not(holds(after.value, '<=', plus(before.value, before.error)));

  // On a nonconvex set, short steps have fixed points that a longer one leaves. Its scale cycles through 2, 4, 8, ….
  const tryLongStep = (): Code => [
    measure(after, objective),
    when(not(holds(minus(before.value, after.value), '>', times(STALLED, abs(after.value)))), [
      save,
      measure(before, objective),
      assign(doublings, plus(remainder(doublings, MOST_DOUBLINGS), 1)),
      prepare,
      assign(safeCurvature, proxStep.curvature),
      assign(proxStep.curvature, over(safeCurvature, entrywise('power', constant(2), doublings))),
      proxStep.unchecked,
      assign(proxStep.curvature, safeCurvature),
      assign(steps, maxSteps),
      descend,
      when(not(allOf(holds(after.value, '<=', minus(before.value, before.error)), isFiniteValue(after.value))), undo),
    ]),
  ];

  const summary =
    maxSteps === 1
      ? 'one step from {} = {}'
      : `${innerIterations ? '' : 'up to '}${maxSteps} steps, each from a point {} that carries {} on by its momentum; the momentum restarts where it points uphill`;
  const body = sequence(
    save,
    // The value is taken here; only its products are shared with the steps that follow.
    measure(before, objective, 'deferred'),
    [prepare, assign(steps, maxSteps), descend],
    when(hasRisen, [undo, prepare, assign(steps, 1), descend, when(hasRisen, undo)]),
    variable.constraints.some(({ traits }) => !traits.convex) && tryLongStep(),
    remark(summary, proxStep.point, variable),
  );
  return {
    body,
    steps: maxSteps,
    point: proxStep.point,
    curvature: proxStep.curvature,
    lipschitz: proxStep.prepare?.value,
  };
}
