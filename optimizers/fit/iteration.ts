import type { Assignment } from '../../core/compiler/algorithm/statements.js';
import { add, multiply, SWEEP_LIMIT, state, subtract } from '../../core/compiler/language/algebra/index.js';
import { descendants, type Node, type Slot } from '../../core/compiler/language/node.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import type { Machine } from '../../core/runtime/machine.js';
import type { Measurement } from '../../core/runtime/store.js';
import { extrapolates, isStep, type Schedule, stepsOf } from '../compile/schedule.js';
import { type Action, assign, DAMPING, type Step, scratch, totalOf } from '../solvers/step.js';

/** One pass over all blocks. */
export interface Iteration {
  readonly work: readonly (Assignment | Node)[];
  /** For each variable of the problem, the slot that holds its value from before the last `run`. */
  readonly before: ReadonlyMap<Slot, Slot>;
  start(machine: Machine): void;
  /** Returns the objective that it ends on, given the one that it starts from. */
  run(machine: Machine, objective: Measurement): Measurement;
  residual(machine: Machine): number;
}

/** The schedule with each step in the form that suits the real sizes. */
export function withSizes(schedule: Schedule, bindings: Pick<Bindings, 'sizeOf'>): Schedule {
  const sized = <Kind extends Action>(action: Kind): Kind => ({
    ...action,
    ...action.forSizes?.((dimension) => bindings.sizeOf(dimension)),
  });
  return { ...schedule, groups: schedule.groups.map(({ repeat, steps }) => ({ repeat, steps: steps.map(sized) })) };
}

/** The schedule of the momentum, from Ang and Gillis (2019). */
const MOMENTUM = { first: 0.5, firstWithAttempts: 0.3, growth: 1.05, ceilingGrowth: 1.01, shrinkage: 1.5 };
const DAMPINGS = { first: 0.05, least: 0.02, most: 10, relief: 0.9, growth: 2 };
const [momentum, ceiling, primed] = ['momentum', 'ceiling', 'primed'].map((name) => state(name, 'extrapolation'));

function adaptMomentum(machine: Machine, descends: boolean): void {
  const [weight, most] = [machine.number(momentum), machine.number(ceiling)];
  machine.set(
    momentum,
    descends ? Math.min(most, weight * MOMENTUM.growth) : Math.max(weight / MOMENTUM.shrinkage, 0.05),
  );
  machine.set(ceiling, descends ? Math.min(1, most * MOMENTUM.ceilingGrowth) : weight);
}

function adaptDamping(machine: Machine, descends: boolean): void {
  const damping = machine.number(DAMPING) * (descends ? DAMPINGS.relief : DAMPINGS.growth);
  machine.set(DAMPING, Math.min(Math.max(damping, DAMPINGS.least), DAMPINGS.most));
}

/** Solving a block well against an arbitrary partner leads to worse minima, so the sweeps start at one and double. */
function raiseSweepLimit(machine: Machine): void {
  const limit = machine.number(SWEEP_LIMIT);
  if (limit < 64) machine.set(SWEEP_LIMIT, Math.max(1, 2 * limit));
}

/** Moves a block on along its last change. `note` only records the value that the next change is measured from. */
function extrapolation({ variable, restore }: Step): { push: Assignment[]; note: Assignment[] } {
  if (!restore) return { push: [], note: [] };
  const [solved, previous] = [scratch('solved', variable), scratch('previous', variable)];
  const ahead = restore(add(variable, multiply(momentum, subtract(variable, previous))));
  return {
    push: [assign(solved, variable), assign(variable, ahead), assign(previous, solved)],
    note: [assign(previous, variable)],
  };
}

export function iterationOf(schedule: Schedule): Iteration {
  const objective = totalOf(schedule.terms);
  const steps = schedule.groups.flatMap(({ repeat, steps: members }) =>
    Array.from({ length: repeat }, () => members).flat(),
  );
  const actions = [...schedule.closing, ...new Set(steps)];
  const before = new Map(stepsOf(schedule).map(({ variable }) => [variable, scratch('before', variable)]));
  const [save, undo] = [
    [...before].map(([variable, slot]) => assign(slot, variable)),
    [...before].map(([variable, slot]) => assign(variable, slot)),
  ];
  const isExtrapolated = extrapolates(schedule);
  const moves = steps.map((step, index) =>
    isExtrapolated && isStep(step) && steps.lastIndexOf(step) === index ? extrapolation(step) : { push: [], note: [] },
  );
  // A quadratic block's products give the objective for free, so the last one is extrapolated only when the next
  // iteration begins. A divergence or a reweighted loss shares its products with the step that follows instead.
  const final = steps[steps.length - 1];
  const isReweighted = descendants(final.work.map((item) => ('target' in item ? item.value : item))).some(
    ({ kind }) => kind === 'frozen',
  );
  const last =
    isStep(final) && (final.solver === 'multiplicative' || (final.solver === 'hals' && isReweighted))
      ? steps.length
      : steps.length - 1;
  const deferred = moves[last] ?? { push: [], note: [] };

  const bold = steps.map((step) => (isExtrapolated && isStep(step) && step.attempt) || step);
  const hasAttempts = bold.some((step, index) => step !== steps[index]);

  const startsGently = isExtrapolated && !hasAttempts && steps.length > 1 && schedule.closing.length === 0;

  const sweep = (machine: Machine, chosen: readonly Action[], pushes: boolean): void => {
    machine.run(...deferred[pushes ? 'push' : 'note']);
    chosen.forEach((step, index) => {
      step.run(machine);
      if (index < last) machine.run(...moves[index][pushes ? 'push' : 'note']);
    });
  };
  const close = (machine: Machine): Measurement => {
    for (const action of schedule.closing) action.run(machine);
    return machine.measure(objective);
  };
  const guard = schedule.safeguard ?? objective;

  return {
    work: [
      ...save,
      ...deferred.push,
      ...bold.flatMap(({ work }, index) => [...work, ...(index < last ? moves[index].push : [])]),
      ...schedule.closing.flatMap(({ work }) => work),
      objective,
    ],
    before,
    start: (machine) => {
      for (const action of actions) action.start?.(machine);
      machine.set(momentum, hasAttempts ? MOMENTUM.firstWithAttempts : MOMENTUM.first);
      machine.set(ceiling, 1);
      if (hasAttempts) machine.set(DAMPING, DAMPINGS.first);
    },
    run: (machine, present) => {
      if (startsGently) raiseSweepLimit(machine);
      machine.run(...save);
      const done = machine.number(primed);
      const isSteady = isExtrapolated && !schedule.closing.some((action) => action.isFarOff?.(machine));
      // The first change is that from an arbitrary start, which says little about the way on.
      const [pushes, attempts] = [isSteady && done >= 2, isSteady && hasAttempts && done >= 1];
      if (!pushes) machine.set(primed, done + 1);
      if (!pushes && !attempts) {
        sweep(machine, steps, false);
        return close(machine);
      }
      const limit = guard === objective ? present : machine.measure(guard);
      sweep(machine, bold, pushes);
      const reached = machine.measure(guard);
      const descends = reached.value <= limit.value;
      if (pushes) adaptMomentum(machine, descends);
      if (attempts) adaptDamping(machine, descends);
      // A rise within rounding is no failure: near the end, every other iteration would be done twice.
      if (
        !(Number.isFinite(reached.value) && reached.value <= limit.value + limit.roundingError + reached.roundingError)
      ) {
        machine.run(...undo);
        sweep(machine, steps, false);
      }
      return close(machine);
    },
    residual: (machine) => Math.max(0, ...actions.map((action) => action.residual?.(machine) ?? 0)),
  };
}
