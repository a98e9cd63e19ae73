import {
  largestOf,
  minus,
  over,
  plus,
  root,
  smallestOf,
  squaredNorm,
  times,
} from '../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, not } from '../../core/compiler/algorithm/conditions.js';
import { assign, type Code, sequence, when } from '../../core/compiler/algorithm/statements.js';
import { findScaleFreedom } from '../../core/compiler/derive/scale-freedom.js';
import { abs, EPSILON, scale, state, subtract } from '../../core/compiler/language/algebra/index.js';
import type { Node, Slot, Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { KKT_WORKSPACE, type KktResidual, kktResidual } from '../solvers/kkt-residual.js';
import { type Action, beforeOf, scalarSlots, totalOf } from '../solvers/step.js';
import { OBJECTIVE, stepsOf } from './algorithm.js';
import type { Choice } from './solvers.js';
import type { Stated } from './stages.js';

/** The largest relative residual of any block, multiplier or weight. */
export const STATIONARITY = state('stationarity', 'fit');

/** That of one variable of the problem. */
export const stationarityOf = ({ name }: Variable): Slot => state('stationarity', name);

/** The objective's size counts within these shares of its sensitivity, and the reverse, so that a constant in it hides little. */
const LEAST_SENSITIVITY = 1e-3;
/** At an exact fit the objective is zero, and this share of its sensitivity takes its place. */
const EXACT_FIT = 1e-5;

/** What a gain is compared with. */
export const OBJECTIVE_SIZE = state('size', 'certificate');

const size = OBJECTIVE_SIZE;
const [sensitivity, floor, change] = scalarSlots('certificate', 'sensitivity', 'floor', 'change');

/**
 * A very heavy penalty has a sensitivity that dwarfs the other terms, which would pass for an exact fit. So the floor is that of
 * the least sensitive term, found by making all variables a tenth larger.
 */
function floorOfTerms(terms: readonly Term[], variables: readonly Variable[]): Code {
  const copies = variables.map(({ name, dims }) => state(`unscaled ${name}`, KKT_WORKSPACE, dims));
  const values = terms.map((_, index) => state(`term ${index}`, 'certificate'));
  return when(holds(size, '<', times(100, floor)), [
    terms.map(({ node }, index) => assign(values[index], node)),
    variables.map((variable, index) => [assign(copies[index], variable), assign(variable, scale(1.1, variable))]),
    terms.map(({ node }, index) => [
      assign(change, times(100 * EXACT_FIT, abs(minus(node, values[index])))),
      when(allOf(holds(change, '>', 0), holds(change, '<', floor)), assign(floor, change)),
    ]),
    variables.map((variable, index) => assign(variable, copies[index])),
  ]);
}

/** A block counts as stiff where it is this many times as sensitive as the objective and its least sensitive term. */
const STIFF = 300;

/**
 * A very heavy term makes a narrow valley. A step across it gains little, however much is left along it, and rounding hides the
 * valley's floor. So curvature beyond `STIFF` does not count, and the rounding unit does.
 */
function inValley({ gain, stiffness }: KktResidual): Node {
  const excess = largestOf(1, over(stiffness, times(STIFF, largestOf(over(floor, EXACT_FIT), size))));
  return root(plus(times(over(gain, size), excess), times(3, EPSILON, minus(excess, 1))));
}

/** For a step without a KKT system of its own: how far the last iteration has moved its variable. */
const fixedPointResidual = (variable: Variable): Node =>
  root(over(squaredNorm(subtract(variable, beforeOf(variable))), squaredNorm(variable)));

/** Assigns `STATIONARITY`, which lies between 0 and 1: the root of what a block could gain, relative to the objective. */
export function certificate({ problem, terms }: Stated, actions: readonly (Choice | Action)[]): Code {
  const freedom = findScaleFreedom(problem);
  // A penalty of degree p has ⟨∇, W⟩ = p times its value, and few have a degree above 2.
  const scalable =
    freedom &&
    times(
      2,
      plus(...terms.filter(({ name }) => freedom.terms.some((own) => own.name === name)).map(({ node }) => abs(node))),
    );
  const penalty = state('scalable penalty', 'certificate');
  const isScalable = (variable: Variable): boolean =>
    [...(freedom?.shrinking ?? []), ...(freedom?.growing ?? [])].includes(variable);
  const blocks = stepsOf({ actions })
    .filter(({ variable }) => problem.variables.includes(variable))
    .map((step) => {
      const found = step.relaxes
        ? [undefined]
        : (step.subproblems ?? []).map((block) => kktResidual(block, isScalable(step.variable) ? penalty : undefined));
      return { step, residuals: found.flatMap((residual) => residual ?? []), isComplete: !found.includes(undefined) };
    });
  const residuals = blocks.flatMap((block) => block.residuals);
  const varying = terms.filter(({ node }) => node.variables.size > 0);
  const bounded = (slot: Slot, value: Node): Code => [
    assign(slot, value),
    when(not(holds(slot, '<', 1)), assign(slot, 1)),
  ];
  return sequence(
    assign(size, totalOf(terms).nonnegative ? abs(OBJECTIVE.value) : plus(0, ...varying.map(({ node }) => abs(node)))),
    scalable && assign(penalty, scalable),
    residuals.map(({ body }) => body),
    assign(sensitivity, plus(0, ...residuals.map((residual) => residual.sensitivity))),
    assign(floor, times(EXACT_FIT, sensitivity)),
    varying.length > 1 && floorOfTerms(varying, problem.variables),
    assign(size, plus(smallestOf(size, largestOf(sensitivity, times(LEAST_SENSITIVITY, size))), floor)),
    blocks.map(({ step, residuals: own, isComplete }) =>
      bounded(
        stationarityOf(step.variable),
        largestOf(
          0,
          ...own.map(varying.length > 1 ? inValley : ({ gain }) => root(over(gain, size))),
          ...(step.residuals ?? []),
          ...(isComplete ? [] : [fixedPointResidual(step.variable)]),
        ),
      ),
    ),
    bounded(
      STATIONARITY,
      largestOf(...problem.variables.map(stationarityOf), ...actions.flatMap((action) => action.residuals ?? [])),
    ),
  );
}
