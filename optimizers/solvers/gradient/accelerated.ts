import { add, inner, multiply, square, subtract, total } from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import type { Node } from '../../../core/compiler/language/node.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { clipToBounds } from '../projection.js';
import type { ProximalMap } from '../proximal.js';
import { type Action, assign, type Block, scratch, totalOf } from '../step.js';

import { anchoring, descent, scratchSigned } from './descent.js';

const INNER_STEPS = { quadratic: 20, general: 5 };
/** Inner steps end once one moves this share of the first, in squared length. */
const SETTLED = 1e-3;
/** A test that fails by so few rounding errors says nothing about the curvature, and would shorten the steps for good. */
const INVISIBLE = 8;
/** After a relative gain below this, a step of up to 2^LONGEST_LEAP times the safe length is tried. */
const [STALLED, LONGEST_LEAP] = [1e-4, 7];

/** FISTA (Beck and Teboulle, 2009) with gradient restarts (O'Donoghue and Candès, 2015), checked against the objective. */
export function accelerated(block: Block, smooth: Node, rough: readonly Node[], prox: ProximalMap): Action {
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
    const reached = machine.measure(objective).value;
    const isKept = reached <= limit && !(leap && reached === -Infinity);
    if (!isKept) machine.run(undo);
    return isKept;
  };
  // On a set that is not convex, short steps have fixed points that a longer one leaves.
  const isConvexSet = variable.constraints.every(({ traits }) => traits.convex);
  const leaps = scratch('leaps', variable, SCALAR);
  const remark =
    most === 1
      ? 'one step from {} = {}'
      : `${block.innerIterations ? '' : 'up to '}${most} steps, each from a point {} that carries {} on by its momentum; the momentum restarts where it points uphill`;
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
      if (!attempt(machine, before.value + before.roundingError, most))
        attempt(machine, before.value + before.roundingError, 1);
      if (isConvexSet) return;
      const reached = machine.measure(objective).value;
      if (before.value - reached > STALLED * Math.abs(reached)) return;
      machine.run(begin);
      const { value, roundingError } = machine.measure(objective);
      const notch = (machine.number(leaps) % LONGEST_LEAP) + 1;
      machine.set(leaps, notch);
      attempt(machine, value - roundingError, most, 2 ** notch);
    },
  };
}
