import { largestOf, minus, over, plus, root, squaredNorm, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, isFiniteValue, isSet, not } from '../../../core/compiler/algorithm/conditions.js';
import {
  type Assignment,
  assign,
  BREAK,
  measure,
  measured,
  procedure,
  remark,
  repeat,
  rule,
  type Statement,
  usually,
  when,
} from '../../../core/compiler/algorithm/statements.js';
import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { lipschitzBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { gradient as gradientOf } from '../../../core/compiler/derive/gradient.js';
import { quadraticForm } from '../../../core/compiler/derive/quadratic.js';
import {
  addAll,
  divide,
  inner,
  power,
  scale,
  state,
  subtract,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import type { Node, Slot, Variable } from '../../../core/compiler/language/node.js';
import type { ProximalMap } from '../proximal.js';
import { scalarSlots } from '../step.js';

const MOST_BACKTRACKS = 60;
/** Each search starts from this share of the last L, so that steps can lengthen again. */
const RELAXATION = 0.6;

/** One proximal gradient step W ← prox(Y − ∇f(Y) / L), where Y is a copy of the variable's present value. */
export interface ProximalStep {
  /** ∇f at the variable. */
  readonly derivative: Node;
  /** Y, ∇f(Y) and L, as the last step left them. */
  readonly point: Slot;
  readonly gradient: Slot;
  readonly curvature: Slot;
  /** For a quadratic f, its value up to a constant, from the products that the gradient holds. */
  readonly quadraticValue?: Node;
  /** Runs once before a series of steps. */
  readonly prepare?: Assignment;
  readonly step: Statement;
  /** The step with L as it stands, and no test. */
  readonly unchecked: readonly Statement[];
  /** For a line search: the flag that it found a step, and the rounding errors by which a step may miss its bound. */
  readonly search?: { readonly accepted: Slot; readonly slack: Slot };
}

/** `anchored` keeps the weights of a reweighted loss as they are over a series of steps. With a diagonal `metric` D, the step is ∇f(Y) / (L D) and lengths are in D's norm. */
export function proximalStep(
  variable: Variable,
  smooth: Node,
  prox: ProximalMap,
  anchored: (node: Node) => Node,
  metric?: Slot,
): ProximalStep {
  const { name, dims } = variable;
  const form = quadraticForm(openFormulas(smooth), variable);
  const hessian = addAll(form?.hessian.map(({ monomial }) => monomial) ?? [], dims);
  const derivative = anchored(form ? subtract(hessian, form.linear) : gradientOf(smooth, variable));
  const [point, gradient] = [state('Y', name, dims), state('∇', name, dims)];
  const [curvature, guess] = scalarSlots(name, 'L', 'guess of L');
  const differentiate = [assign(point, variable), rule(gradient, derivative)];
  const [scaled, stepLength] = metric
    ? [over(gradient, metric), over(1, times(curvature, metric))]
    : [gradient, power(curvature, -1)];
  const move = rule(variable, anchored(prox(subtract(point, divide(scaled, curvature)), stepLength)));
  // With L = ‖∇f(Y)‖ / ‖Y‖ a step is as long as the point. A metric holds the scale itself.
  const guessCurvature = [
    assign(guess, metric ? 1 : root(over(squaredNorm(gradient), squaredNorm(point)))),
    when(not(allOf(holds(guess, '>', 0), isFiniteValue(guess))), assign(guess, 1)),
  ];
  // L = 0 means unknown: at first, and after a failed search.
  const ensureCurvature = when(not(holds(curvature, '>', 0)), [guessCurvature, assign(curvature, guess)]);
  const common = { derivative, point, gradient, curvature, unchecked: [...differentiate, move] };

  if (form && form.hessian.length > 0 && !metric)
    return {
      ...common,
      quadraticValue: anchored(subtract(scale(0.5, inner(variable, hessian)), inner(variable, form.linear))),
      prepare: rule(curvature, anchored(lipschitzBound(form.hessian, variable))),
      step: procedure(`gradient step of ${name}`, differentiate, ensureCurvature, move),
    };

  const [accepted, slack, squaredStepNorm] = scalarSlots(name, 'accepted', 'slack', 'squared length');
  const [bound, excess, secant] = scalarSlots(name, 'quadratic bound', 'excess', 'secant');
  const [before, after] = [measured('f(Y)', name), measured('f(W)', name)];
  const [value, change, nextGradient] = [anchored(smooth), subtract(variable, point), state('∇₊', name, dims)];
  // After a step longer than the point itself, the log det of a huge Gram matrix can round to −∞. Such a step is rejected.
  const isSpurious = allOf(holds(after.value, '==', -Infinity), holds(squaredStepNorm, '>', squaredNorm(point)));
  // Near a minimum f(W) and its bound differ by less than their rounding errors, which would pass far too long a step.
  // ⟨∇f(W) − ∇f(Y), W − Y⟩ ≤ L ‖W − Y‖² has no such cancellation (Becker, Candès and Grant, 2011).
  const secantTest = when(allOf(holds(squaredStepNorm, '>', 0), holds(excess, '>', scale(-1, before.error))), [
    assign(nextGradient, derivative),
    assign(secant, inner(subtract(nextGradient, gradient), change)),
    when(allOf(holds(secant, '>', times(curvature, squaredStepNorm)), isFiniteValue(secant)), assign(accepted, 0)),
  ]);
  // f(W) ≤ f(Y) + ⟨∇f(Y), W − Y⟩ + L/2 ‖W − Y‖². Outside its domain f is ∞ or NaN, which fails.
  const sufficientDecrease = [
    assign(bound, inner(gradient, change)),
    assign(bound, plus(before.value, bound, times(over(curvature, 2), squaredStepNorm))),
    assign(excess, minus(after.value, bound)),
    when(holds(excess, '<=', times(slack, before.error)), [assign(accepted, 1), secantTest]),
  ];
  const backtrack = [
    move,
    assign(squaredStepNorm, metric ? total(times(metric, change, change)) : squaredNorm(change)),
    measure(after, value),
    usually(not(isSpurious), sufficientDecrease),
    when(isSet(accepted), BREAK),
    assign(curvature, times(curvature, 2)),
  ];
  const step = procedure(
    `line search of ${name}`,
    measure(before, value),
    assign(accepted, 0),
    usually(isFiniteValue(before.value), [
      differentiate,
      assign(curvature, times(curvature, RELAXATION)),
      ensureCurvature,
      repeat(MOST_BACKTRACKS, backtrack, 1),
      when(not(isSet(accepted)), assign(curvature, 0)),
      // At a fixed point every L passes, and nothing else would stop it from shrinking for ever.
      when(allOf(isSet(accepted), holds(squaredStepNorm, '==', 0)), [
        guessCurvature,
        assign(curvature, largestOf(curvature, guess)),
      ]),
    ]),
    remark('{} is doubled until the step stays in the domain and under its quadratic bound', curvature),
  );
  return { ...common, step, search: { accepted, slack } };
}
