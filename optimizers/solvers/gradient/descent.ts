import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { lipschitzBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { gradient as gradientOf } from '../../../core/compiler/derive/gradient.js';
import { quadraticForm } from '../../../core/compiler/derive/quadratic.js';
import {
  addAll,
  divide,
  frozen,
  inner,
  power,
  rewriter,
  scale,
  square,
  substitute,
  subtract,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import type { Node, Slot, Variable } from '../../../core/compiler/language/node.js';
import type { Machine } from '../../../core/runtime/machine.js';
import type { ProximalMap } from '../proximal.js';
import { type Action, assign, scratch } from '../step.js';

const MOST_BACKTRACKS = 60;

/** A pass that ties held weights to the point where the block's step began, since its inner steps move the variable. */
export function anchoring(variable: Variable, anchor: Slot): (node: Node) => Node {
  return rewriter((node) =>
    node.kind === 'frozen' ? frozen(node.name, substitute(node.args[0], new Map([[variable, anchor]]))) : undefined,
  );
}

/** One proximal gradient step from the variable's value, which also stays in `from`. It fails outside the loss's domain. */
export interface Descent extends Pick<Action, 'lines' | 'work'> {
  readonly isQuadratic: boolean;
  /** Holds the gradient at `from` after a step. */
  readonly slope: Slot;
  begin(machine: Machine): void;
  /** `slack` is the number of rounding errors by which a step may miss its quadratic bound. */
  step(machine: Machine, slack: number): boolean;
  /** For a quadratic, its value up to a constant, from the products that the slope holds. */
  readonly value?: Node;
  /** A step that is `factor` times as long as the last, with no promise of descent. */
  leap(machine: Machine, factor: number): void;
}

export function descent(
  variable: Variable,
  smooth: Node,
  prox: ProximalMap,
  from: Slot,
  anchored: (node: Node) => Node,
): Descent {
  const form = quadraticForm(openFormulas(smooth), variable);
  const slopeValue = anchored(
    form
      ? subtract(
          addAll(
            form.hessian.map(({ monomial }) => monomial),
            variable.dims,
          ),
          form.linear,
        )
      : gradientOf(smooth, variable),
  );
  const [slope, curvature] = [scratchSigned('∇', variable), scratch('L', variable, SCALAR)];
  const [remember, differentiate] = [assign(from, variable), assign(slope, slopeValue)];
  const move = assign(variable, anchored(prox(subtract(from, divide(slope, curvature)), power(curvature, -1))));
  const guess = (machine: Machine): number => {
    const ratio = Math.sqrt(machine.number(total(square(slope))) / machine.number(total(square(from))));
    return ratio > 0 && ratio < Infinity ? ratio : 1;
  };
  const leap = (machine: Machine, factor: number): void => {
    const safe = machine.number(curvature);
    machine.set(curvature, safe / factor);
    machine.run(remember, differentiate, move);
    machine.set(curvature, safe);
  };
  if (form && form.hessian.length > 0) {
    const hessian = addAll(
      form.hessian.map(({ monomial }) => monomial),
      variable.dims,
    );
    const bound = assign(curvature, anchored(lipschitzBound(form.hessian, variable)));
    const step = (machine: Machine): boolean => {
      machine.run(remember, differentiate);
      // Without curvature any step length descends.
      if (!(machine.number(curvature) > 0)) machine.set(curvature, guess(machine));
      machine.run(move);
      return true;
    };
    return {
      isQuadratic: true,
      slope,
      value: anchored(subtract(scale(0.5, inner(variable, hessian)), inner(variable, form.linear))),
      lines: [bound, differentiate, move],
      work: [bound, remember, differentiate, move],
      begin: (machine) => machine.run(bound),
      step,
      leap,
    };
  }
  const [value, change] = [anchored(smooth), subtract(variable, from)];
  const [rise, length] = [inner(slope, change), total(square(change))];
  // Near a minimum the values differ by less than their rounding errors, and would pass steps that are far too long.
  // The change in the slope tells the curvature without that cancellation (Becker, Candès and Grant, 2011).
  const later = scratchSigned('∇₊', variable);
  const [differentiateAgain, bend] = [assign(later, slopeValue), inner(subtract(later, slope), change)];
  const curvesMore = (machine: Machine, most: number): boolean => {
    machine.run(differentiateAgain);
    const found = machine.number(bend);
    return found > most && found < Infinity;
  };
  const step = (machine: Machine, slack: number): boolean => {
    const before = machine.measure(value);
    if (!Number.isFinite(before.value)) return false;
    machine.run(remember, differentiate);
    let estimate = machine.number(curvature) * 0.6 || guess(machine);
    for (let tries = 0; tries < MOST_BACKTRACKS; tries++, estimate *= 2) {
      machine.set(curvature, estimate);
      machine.run(move);
      const moved = machine.number(length);
      const reached = machine.measure(value).value;
      // After a step longer than the point itself, −∞ is rounding, as in the determinant of a huge Gram matrix.
      if (reached === -Infinity && moved > machine.number(total(square(from)))) continue;
      // A point outside the domain has the value ∞ or NaN, and fails this test.
      const excess = reached - (before.value + machine.number(rise) + (estimate / 2) * moved);
      if (excess <= slack * before.roundingError) {
        if (moved > 0 && excess > -before.roundingError && curvesMore(machine, estimate * moved)) continue;
        // At a fixed point nothing stops the estimate from shrinking for ever.
        if (moved === 0) machine.set(curvature, Math.max(estimate, guess(machine)));
        return true;
      }
    }
    machine.set(curvature, 0);
    return false;
  };
  const remark = {
    remark: '{} is doubled until the step stays in the domain and under its quadratic bound',
    nodes: [curvature],
  };
  return {
    isQuadratic: false,
    slope,
    lines: [differentiate, move, remark],
    work: [value, remember, differentiate, move, value, rise, length],
    begin: () => undefined,
    step,
    leap,
  };
}

export const scratchSigned = (name: string, variable: Variable): Slot => scratch(name, variable, [...variable.dims]);
