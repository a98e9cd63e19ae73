import {
  add,
  addAll,
  multiply,
  scale,
  square,
  state,
  subtract,
  summandsOf,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import type { Node } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { type Action, assign, type PenaltySchedule } from '../step.js';

/** The residuals are out of balance when one is this many times the other. */
const IMBALANCE = 5;
/** On a problem that is not convex, the least penalty grows by this factor while the primal residual is stuck, and shrinks while that is far ahead. */
const GROWTH = 1.03;
const CHECK_EVERY = 5;
/** A primal residual that stays above this after so many iterations means oscillation, whatever the dual one is. */
const farOff = (iterations: number): number => 0.02 / (1 + (iterations / 300) ** 2);
/** Below this dual residual, a lower penalty would gain little on a problem that is not convex, and could unsettle it. */
const NEARLY_STILL = 1e-3;

/** The constraint left = right, enforced by the augmented Lagrangian ρ/2 ‖left − right + U‖². */
export interface Coupling extends Action {
  readonly term: Term;
  /** Sets the penalty so that a residual the size of the two sides costs `reference`. */
  begin(machine: Machine, reference: number): void;
  /** Changes the penalty to bring the primal and the dual residual together. */
  adapt(machine: Machine): void;
  residual(machine: Machine): number;
}

export interface CouplingTraits {
  readonly convex: boolean;
  readonly acrossBlocks?: boolean;
  readonly schedule?: PenaltySchedule;
}

/** A scheduled penalty stops growing here, relative to its start, long before it overflows. */
const MOST_GROWTH = 1e16;

export function couple(
  name: string,
  owner: string,
  left: Node,
  right: Node,
  { convex, acrossBlocks, schedule }: CouplingTraits,
): Coupling {
  const difference = subtract(left, right);
  const { dims } = difference;
  const [multiplier, gap, before] = ['U', 'gap', 'before'].map((slot) => state(slot, owner, dims));
  const penalty = state('ρ', owner, SCALAR, false);
  const [primal, dual, least, calls, earlier, factor] = ['primal', 'dual', 'least', 'calls', 'earlier', 'factor'].map(
    (slot) => state(slot, owner),
  );
  // The dual residual is the change in the side that is updated last.
  const trailing = addAll(
    summandsOf(difference)
      .filter((summand) => summand.variables.size > 0)
      .slice(-1),
    dims,
  );
  const squares = (node: Node): Node => total(square(node));
  const [measureGap, remember] = [assign(gap, difference), assign(before, trailing)];
  const [ascend, rescale] = [
    assign(multiplier, add(multiplier, gap)),
    assign(multiplier, multiply(factor, multiplier)),
  ];
  const norms = [gap, subtract(trailing, before), multiplier, before].map(squares);
  // Across blocks both sides can stand still while the variables move, so their own movement counts as well.
  const moving = acrossBlocks ? summandsOf(difference).filter((summand) => summand.variables.size > 0) : [];
  const extents = moving.map(squares);
  const watched = (acrossBlocks ? [...difference.variables] : []).map((variable, index) => {
    const last = state(`last ${index}`, owner, variable.dims);
    return {
      variable,
      note: assign(last, variable),
      change: squares(subtract(variable, last)),
      size: squares(variable),
    };
  });
  // Variables differ in their units, so each counts by its relative change, in the size of the summand that holds it.
  const drift = (machine: Machine): number => {
    const shares = watched.map(({ change, size }) => machine.number(change) / machine.number(size));
    const moves = moving.map(({ variables }, index) => {
      const own = shares.filter((share, at) => variables.has(watched[at].variable) && Number.isFinite(share));
      return (own.reduce((sum, share) => sum + share, 0) / variables.size) * machine.number(extents[index]);
    });
    return Math.max(0, ...moves);
  };
  const ratio = (top: number, bottom: number): number => (top === 0 ? 0 : Math.sqrt(top / bottom));
  // U is the multiplier over ρ, so it changes with it.
  const change = (machine: Machine, next: number): void => {
    const present = machine.number(penalty);
    if (next === present) return;
    machine.set(penalty, next);
    machine.set(factor, present / next);
    machine.run(rescale);
  };
  return {
    term: { name, node: scale(0.5, multiply(penalty, squares(add(difference, multiplier)))) },
    lines: [{ remark: '{} ← {}', nodes: [multiplier, add(multiplier, difference)] }],
    work: [measureGap, ascend, ...norms, remember],
    begin: (machine, reference) => {
      machine.run(remember, measureGap, ...watched.map(({ note }) => note));
      const start = Math.abs(reference) / Math.max(machine.number(norms[0]), machine.number(norms[3]));
      machine.set(penalty, schedule?.start ?? (start > 0 && start < Infinity ? start : 1));
      machine.set(primal, 1);
    },
    run: (machine) => {
      machine.run(measureGap, ascend);
      const [missed, moved, pull, size] = norms.map((norm) => machine.number(norm));
      const drifted = drift(machine);
      machine.run(remember, ...watched.map(({ note }) => note));
      // Where the split-off side is zero, its parts give the scale.
      const whole = extents.length > 0 ? machine.number(extents[0]) : 0;
      machine.set(primal, ratio(missed, Math.max(size, pull, 1e-4 * whole)));
      machine.set(dual, ratio(Math.max(moved, drifted), Math.max(pull, 1e-4 * size, 1e-6 * whole)));
    },
    adapt: (machine) => {
      const [p, d, present, count] = [primal, dual, penalty, calls].map((slot) => machine.number(slot));
      machine.set(calls, count + 1);
      if (schedule) return change(machine, Math.min(present * (schedule.growth ?? 1), MOST_GROWTH * schedule.start));
      if (Math.max(p, d) < 100 * machine.epsilon) return;
      // Changes become rarer, since ADMM converges for a penalty that settles.
      const isDue = count % Math.ceil((count + 1) / 20) === 0;
      const balanced = !isDue
        ? present
        : p > IMBALANCE * d
          ? 2 * present
          : d > Math.max(IMBALANCE * p, convex ? 0 : NEARLY_STILL)
            ? present / 2
            : present;
      if (!convex && count % CHECK_EVERY === 0) {
        const isStuck =
          count >= 4 * CHECK_EVERY &&
          p > 0.9 * machine.number(earlier) &&
          p > 100 * machine.epsilon &&
          (p > farOff(count) || IMBALANCE ** 2 * p > d);
        if (isStuck) machine.set(least, Math.max(machine.number(least), present) * GROWTH ** CHECK_EVERY);
        else if (d > Math.max(IMBALANCE ** 3 * p, NEARLY_STILL))
          machine.set(least, machine.number(least) / GROWTH ** CHECK_EVERY);
        machine.set(earlier, p);
      }
      change(machine, Math.max(balanced, machine.number(least)));
    },
    isFarOff: (machine) => machine.number(primal) > farOff(machine.number(calls)),
    residual: (machine) => Math.max(machine.number(primal), machine.number(dual)),
  };
}
