import { isLeft, right } from 'fp-ts/lib/Either.js';
import { openFormulas } from '../core/derive/atoms.js';
import { lipschitzBound } from '../core/derive/curvature-bounds.js';
import { gradient as gradientOf } from '../core/derive/gradient.js';
import { quadraticForm } from '../core/derive/quadratic.js';
import {
  add,
  addAll,
  divide,
  held,
  inner,
  multiply,
  power,
  rewriter,
  scale,
  square,
  substitute,
  subtract,
  total,
} from '../core/language/algebra/index.js';
import { SCALAR } from '../core/language/dimensions.js';
import type { Node, Slot, Variable } from '../core/language/node.js';
import type { Machine } from '../core/runtime/machine.js';
import { clipToBounds, project } from './projection.js';
import { actsDirectly, type ProximalMap, proximalMap, separate } from './proximal.js';
import { type Action, assign, type Block, type Solver, scratch, totalOf } from './step.js';

const INNER_STEPS = { quadratic: 20, general: 5 };
/** Inner steps end once one moves this share of the first, in squared length. */
const SETTLED = 1e-3;
const MOST_BACKTRACKS = 60;
/** A test that fails by so few rounding errors says nothing about the curvature, and would shorten the steps for good. */
const INVISIBLE = 64;
/** After a relative gain below this, a step of up to 2^LONGEST_LEAP times the safe length is tried. */
const [STALLED, LONGEST_LEAP] = [1e-4, 7];

/** A pass that ties held weights to the point where the block's step began, since its inner steps move the variable. */
function anchoring(variable: Variable, anchor: Slot): (node: Node) => Node {
  return rewriter((node) =>
    node.kind === 'held' ? held(node.name, substitute(node.args[0], new Map([[variable, anchor]]))) : undefined,
  );
}

/** One proximal gradient step from the variable's value, which also stays in `from`. It fails outside the loss's domain. */
interface Descent extends Pick<Action, 'lines' | 'work'> {
  readonly isQuadratic: boolean;
  begin(machine: Machine): void;
  /** `slack` is the number of rounding errors by which a step may miss its quadratic bound. */
  step(machine: Machine, slack: number): boolean;
  /** For a quadratic, its value up to a constant, from the products that the slope holds. */
  readonly value?: Node;
  /** A step that is `factor` times as long as the last, with no promise of descent. */
  leap(machine: Machine, factor: number): void;
}

function descent(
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
            form.pieces.map(({ monomial }) => monomial),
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
  if (form && form.pieces.length > 0) {
    const hessian = addAll(
      form.pieces.map(({ monomial }) => monomial),
      variable.dims,
    );
    const bound = assign(curvature, anchored(lipschitzBound(form.pieces, variable)));
    const step = (machine: Machine): boolean => {
      machine.run(remember, differentiate);
      // Without curvature any step length descends.
      if (!(machine.number(curvature) > 0)) machine.set(curvature, guess(machine));
      machine.run(move);
      return true;
    };
    return {
      isQuadratic: true,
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
  const step = (machine: Machine, slack: number): boolean => {
    const before = machine.measure(value);
    if (!Number.isFinite(before.value)) return false;
    machine.run(remember, differentiate);
    let estimate = machine.number(curvature) * 0.6 || guess(machine);
    for (let tries = 0; tries < MOST_BACKTRACKS; tries++, estimate *= 2) {
      machine.set(curvature, estimate);
      machine.run(move);
      const moved = machine.number(length);
      // A point outside the domain has the value ∞ or NaN, and fails this test.
      if (
        machine.measure(value).value <=
        before.value + machine.number(rise) + (estimate / 2) * moved + slack * before.noise
      ) {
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
    lines: [differentiate, move, remark],
    work: [value, remember, differentiate, move, value, rise, length],
    begin: () => undefined,
    step,
    leap,
  };
}

const scratchSigned = (name: string, variable: Variable): Slot => scratch(name, variable, [...variable.dims]);

/** FISTA (Beck and Teboulle, 2009) with gradient restarts (O'Donoghue and Candès, 2015), checked against the objective. */
function accelerated(block: Block, smooth: Node, rough: readonly Node[], prox: ProximalMap): Action {
  const { variable } = block;
  const [anchor, from, last, earlier] = [
    scratch(`${variable.name}₀`, variable),
    scratchSigned('Y', variable),
    scratch('last', variable),
    scratch('earlier', variable),
  ];
  const momentum = scratch('momentum', variable, SCALAR);
  const plain = descent(variable, smooth, prox, from, anchoring(variable, anchor));
  const objective = plain.value ? add(plain.value, ...rough.map(anchoring(variable, anchor))) : totalOf(block.terms);
  const ahead = add(last, multiply(momentum, subtract(last, earlier)));
  const [begin, undo, back] = [assign(anchor, variable), assign(variable, anchor), assign(variable, last)];
  const advance = [assign(earlier, last), assign(last, variable)];
  const extrapolate = assign(variable, plain.isQuadratic ? ahead : clipToBounds(variable, ahead));
  const [length, turning] = [
    total(square(subtract(variable, last))),
    inner(subtract(from, variable), subtract(variable, last)),
  ];
  const most = block.innerIterations ?? INNER_STEPS[plain.isQuadratic ? 'quadratic' : 'general'];

  const descend = (machine: Machine, steps: number): void => {
    machine.run(advance[1]);
    for (let [count, t, first] = [0, 1, 0]; count < steps; count++) {
      if (!plain.step(machine, steps === 1 ? 1 : INVISIBLE)) {
        machine.run(back);
        if (t === 1) return;
        t = 1;
        continue;
      }
      const moved = machine.number(length);
      first ||= moved;
      if (count === steps - 1 || (block.innerIterations === undefined && moved <= SETTLED * first)) return;
      const next = machine.number(turning) > 0 ? 1 : (1 + Math.sqrt(1 + 4 * t * t)) / 2;
      machine.set(momentum, next === 1 ? 0 : (t - 1) / next);
      machine.run(...advance, extrapolate);
      t = next;
    }
  };
  /** Keeps the result of some steps if the objective ends no higher than `limit`. */
  const attempt = (machine: Machine, limit: number, steps: number, leap?: number): boolean => {
    machine.run(begin);
    plain.begin(machine);
    if (leap) plain.leap(machine, leap);
    descend(machine, steps);
    const isKept = machine.measure(objective).value <= limit;
    if (!isKept) machine.run(undo);
    return isKept;
  };
  // On a set that is not convex, short steps have fixed points that a longer one leaves.
  const isConvexSet = variable.constraints.every(({ traits }) => traits.convex);
  const leaps = scratch('leaps', variable, SCALAR);
  const remark = `${block.innerIterations ? '' : 'up to '}${most} step${most > 1 ? 's' : ''}, each from a point {} that carries {} on by its momentum; the momentum restarts where it points uphill`;
  return {
    lines: [...plain.lines, { remark, nodes: [from, variable] }],
    work: [
      begin,
      ...plain.work,
      objective,
      ...Array.from({ length: Math.ceil(most / 2) }, () => [
        ...plain.work,
        length,
        turning,
        ...advance,
        extrapolate,
      ]).flat(),
      objective,
    ],
    run: (machine) => {
      machine.run(begin);
      const before = machine.measure(objective);
      if (!attempt(machine, before.value + before.noise, most)) attempt(machine, before.value + before.noise, 1);
      if (isConvexSet) return;
      const reached = machine.measure(objective).value;
      if (before.value - reached > STALLED * Math.abs(reached)) return;
      machine.run(begin);
      const { value, noise } = machine.measure(objective);
      const notch = (machine.number(leaps) % LONGEST_LEAP) + 1;
      machine.set(leaps, notch);
      attempt(machine, value - noise, most, 2 ** notch);
    },
  };
}

/** Accelerated projected or proximal gradient steps, for a smooth part plus what has a proximal map. */
export const gradient: Solver = (block) => {
  const { variable } = block;
  // A norm of more than the variable itself is reweighted instead.
  const parts = separate(block, (kink) => kink.reach !== 'group' || actsDirectly(kink, variable));
  if (isLeft(parts)) return parts;
  const prox = proximalMap(variable, parts.right.kinks);
  if (isLeft(prox)) return prox;
  const reason = 'steps that raise it are replaced by one without momentum';
  return right({
    ...accelerated(
      block,
      totalOf(parts.right.smooth),
      parts.right.kinks.map((kink) => kink.value(kink.argument)),
      prox.right,
    ),
    variable,
    solver: 'gradient',
    guarantee: 'guarded',
    reason,
    restore: (point) => project(variable, point),
  });
};
