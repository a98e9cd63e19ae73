import type { Random } from '../../core/base/random.js';
import { inlineAtoms } from '../../core/compiler/derive/atoms.js';
import { gradient } from '../../core/compiler/derive/gradient.js';
import { isNonsmooth, separateNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import { reweight } from '../../core/compiler/derive/reweight.js';
import { splitGradient } from '../../core/compiler/derive/split.js';
import {
  constant,
  freeVariable,
  frozen,
  replace,
  rewriter,
  state,
} from '../../core/compiler/language/algebra/index.js';
import { depends, descendants, type Node, type Variable } from '../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { largestMagnitude } from '../../core/numeric/matrix/matrix.js';
import type { Machine } from '../../core/runtime/machine.js';
import { dependentMonomials } from '../solvers/multiplicative/exponent.js';
import {
  type Breach,
  digits,
  dot,
  firstBreach,
  gaussianLike,
  type Laws,
  mix,
  neighborsOf,
  squaredDistance,
} from './sampling.js';

/** A term on a machine, and a way to draw values of one of its variables. */
export interface TermUnderTest {
  readonly term: Node;
  readonly variable: Variable;
  readonly machine: Machine;
  readonly random: Random;
  draw(): DenseMatrix;
}

function valueAt({ machine, variable }: TermUnderTest, node: Node, point: DenseMatrix): number {
  machine.set(variable, point);
  return machine.number(node);
}

/** Checks a claimed gradient against central differences along random directions. */
function gradientBreach(tested: TermUnderTest, claim: () => DenseMatrix): Breach {
  return firstBreach(() => {
    const point = tested.draw();
    const [direction, step] = [gaussianLike(point, tested.random), 1e-6 * largestMagnitude(point)];
    const [behind, ahead] = [-step, step].map((by) => valueAt(tested, tested.term, mix(point, by, direction)));
    tested.machine.set(tested.variable, point);
    const claimed = claim();
    const [found, expected] = [dot(claimed, direction), (ahead - behind) / (2 * step)];
    const tolerance =
      1e-5 * Math.sqrt(dot(claimed, claimed) * dot(direction, direction)) + (1e-13 * Math.abs(ahead)) / step;
    return Math.abs(found - expected) <= tolerance
      ? undefined
      : `it gives the directional derivative ${digits(found)} where finite differences give ${digits(expected)}`;
  });
}

function splitBreach(tested: TermUnderTest): Breach {
  const { term, variable, machine } = tested;
  const { positive, negative } = splitGradient(
    dependentMonomials(reweight(term, variable, 'signed'), variable),
    variable,
  );
  let least = 0;
  const breach = gradientBreach(tested, () => {
    const [plus, minus] = [positive, negative].map((side) => machine.matrix(side));
    least = Math.min(least, ...plus.data, ...minus.data);
    return mix(plus, -1, minus);
  });
  return breach ?? (least < 0 ? `one half has the entry ${digits(least)}` : undefined);
}

/** A majorizer g of f at a satisfies f(x) − f(a) ≤ g(x) − g(a) for every x. */
function boundBreach(tested: TermUnderTest, bound: Node): Breach {
  const anchor = state('anchor', 'laws', tested.variable.dims);
  const anchored = rewriter((node) =>
    node.kind === 'frozen' ? frozen(node.name, replace(node.args[0], tested.variable, anchor)) : undefined,
  )(bound);
  return firstBreach((trial) => {
    const at = tested.draw();
    const other = mix(at, 0.3 ** Math.floor(trial / 4), mix(tested.draw(), -1, at));
    tested.machine.set(anchor, at);
    const [rise, allowed] = [tested.term, anchored].map(
      (node) => valueAt(tested, node, other) - valueAt(tested, node, at),
    );
    return rise <= allowed + 1e-10 * Math.abs(valueAt(tested, tested.term, at))
      ? undefined
      : `the term changes by ${digits(rise)} where its bound changes by ${digits(allowed)}`;
  }, 20);
}

/** No point near the prox may do better on step · g(x) + ½‖x − v‖². Steps other than 1 find a forgotten weight. */
function proxBreach({ term, variable, machine, random }: TermUnderTest): Breach {
  const { nonsmooth } = separateNonsmooth(term, (node) => depends(node, variable));
  return firstBreach((trial) => {
    const nonsmoothTerm = nonsmooth[trial % nonsmooth.length];
    const [slot, step] = [
      freeVariable('prox argument', nonsmoothTerm.argument.dims),
      [0.05, 0.4, 1.7][Math.floor(trial / nonsmooth.length)],
    ];
    const given = gaussianLike(machine.matrix(nonsmoothTerm.argument), random);
    const cost = (point: DenseMatrix): number => {
      machine.set(slot, point);
      return step * machine.number(nonsmoothTerm.value(slot)) + squaredDistance(point, given) / 2;
    };
    machine.set(slot, given);
    const claimed = machine.matrix(nonsmoothTerm.prox(slot, constant(step)));
    const least = cost(claimed);
    const better = [...neighborsOf(claimed, given, random)]
      .map(cost)
      .find((other) => other < least - 1e-11 * Math.abs(least) || !(least < Infinity));
    return better === undefined
      ? undefined
      : `with the step ${step} it reaches ${digits(least)}, but a point nearby reaches ${digits(better)}`;
  }, 3 * nonsmooth.length);
}

/** Checks the sign and the curvature that an atom claims, along lines through its first argument. */
function claimBreach(tested: TermUnderTest, atom: Node & { kind: 'atom' }): Breach {
  const { machine, variable } = tested;
  const { nonnegative, curvature, name } = atom.rules;
  const slot = freeVariable('atom argument', atom.args[0].dims);
  const probed = atom.rules.body(atom.args.with(0, slot));
  const at = (point: DenseMatrix): number => {
    machine.set(slot, point);
    return machine.number(probed);
  };
  return firstBreach(() => {
    const [a, b] = [tested.draw(), tested.draw()].map((point) => {
      machine.set(variable, point);
      return machine.matrix(atom.args[0]);
    });
    const value = machine.number(atom);
    if (nonnegative && value < -1e-12) return `${name} is said to be nonnegative, but is ${digits(value)}`;
    const jensenGap = (at(a) + at(b)) / 2 - at(mix(a, 0.5, mix(b, -1, a)));
    const isWrong = curvature && (curvature === 'convex' ? -jensenGap : jensenGap) > 1e-10 * Math.abs(at(a));
    return isWrong
      ? `${name} is said to be ${curvature}, but a midpoint lies on the wrong side of its chord by ${digits(Math.abs(jensenGap))}`
      : undefined;
  }, 12);
}

export function termLaws(tested: TermUnderTest): Laws {
  const { term, variable, machine } = tested;
  const atoms = descendants([term]).flatMap((node) => (node.kind === 'atom' && depends(node, variable) ? [node] : []));
  const hasGradient = atoms.every(
    ({ rules, args }) =>
      !rules.numeric || args.every((arg, index) => !depends(arg, variable) || rules.gradient?.(args, index)),
  );
  const bound = reweight(term, variable, 'all');
  const claimants = atoms.filter(({ dims, rules }) => dims.join() === '1,1' && (rules.nonnegative || rules.curvature));
  return {
    value: () =>
      firstBreach(() =>
        Number.isFinite(valueAt(tested, term, tested.draw()))
          ? undefined
          : 'it is not finite at a random point; give values inside its domain',
      ),
    gradient: hasGradient
      ? () => gradientBreach(tested, () => machine.matrix(gradient(reweight(term, variable, 'nonsmooth'), variable)))
      : undefined,
    split:
      hasGradient && variable.nonnegative && !isNonsmooth(term, variable, () => true)
        ? () => splitBreach(tested)
        : undefined,
    prox:
      separateNonsmooth(term, (node) => depends(node, variable)).nonsmooth.length > 0
        ? () => proxBreach(tested)
        : undefined,
    majorizer: bound === inlineAtoms(term) ? undefined : () => boundBreach(tested, bound),
    claims:
      claimants.length > 0
        ? () => firstBreach((index) => claimBreach(tested, claimants[index]), claimants.length)
        : undefined,
  };
}
