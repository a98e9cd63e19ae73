// The auxiliary function of a block, from the facts that its step records. V is the variable, V̄ its value before the step.

import { describeValue, suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { gradient } from '../../../core/compiler/derive/gradient.js';
import { monomialsOf } from '../../../core/compiler/derive/monomials.js';
import { hessianTermOf } from '../../../core/compiler/derive/quadratic.js';
import {
  add,
  addAll,
  dividedBy,
  entrywise,
  inner,
  maximum,
  multiply,
  power,
  replace,
  scale,
  square,
  substitute,
  subtract,
  TINY,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import { Expression, type Scalar } from '../../../core/compiler/language/expression.js';
import { make } from '../../../core/compiler/language/intern.js';
import {
  depends,
  descendants,
  isZero,
  type Node,
  plainTraits,
  type Variable,
} from '../../../core/compiler/language/node.js';
import { dimensionNames } from '../../../core/compiler/language/problem.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { commonWeights } from '../../compile/choose.js';
import type { Choice } from '../../compile/solvers.js';
import type { RatioArgument } from '../../solvers/argument.js';
import { anchoring, type Step, startOf, totalOf } from '../../solvers/step.js';

/** The point V̄ at which a bound touches. */
export class Anchor {
  /** The node with its frozen weights computed at V̄. */
  readonly frozenIn: (node: Node) => Node;

  constructor(
    readonly variable: Variable,
    readonly point: Node = startOf(variable),
  ) {
    this.frozenIn = anchoring(variable, point);
  }

  /** The node's value at V̄. */
  at(node: Node): Node {
    return substitute(node, new Map([this.variable, startOf(this.variable)].map((slot) => [slot, this.point])));
  }

  /** Its value at V, less that at V̄. */
  riseOf(node: Node): Node {
    return subtract(this.frozenIn(node), this.at(node));
  }

  get change(): Node {
    return subtract(this.variable, this.point);
  }

  /** ⟨V − V̄, A(V − V̄)⟩, for a linear map A that is given as A(V). */
  quadratic(applied: Node): Node {
    return inner(this.change, replace(this.frozenIn(applied), this.variable, this.change));
  }

  /** ⟨weights, V̄ ⊙ φₐ(V / V̄)⟩ with φₐ(t) = (tᵃ − 1)/a and φ₀ = log, in a form that has the right limit where V̄ is zero. */
  powerBound(weights: Node, a: number): Node {
    const { variable, point } = this;
    const ratio = entrywise('divide', variable, point);
    const [factor, exponent] = a >= 1 ? [variable, a - 1] : [point, a];
    const cells =
      a === 0
        ? entrywise('multiply', point, entrywise('log', ratio))
        : dividedBy(a, subtract(entrywise('multiply', factor, power(ratio, exponent)), point));
    // An entry cannot leave zero. Where it does, such a bound is ∞, whatever its weight.
    return total(entrywise('multiply', a > 1 ? maximum(this.at(weights), TINY) : this.at(weights), cells));
  }
}

/** Does a proof cover the multiplicative step with the exponent that it has? */
export const isProvedRatio = ({ proof, exponent }: RatioArgument): boolean =>
  proof !== undefined && exponent !== undefined && exponent <= proof.exponent * (1 + 1e-12);

/** Does a constant of mixed signs enter by its positive or its negative part? */
export const hasSplitConstant = (...nodes: Node[]): boolean =>
  descendants(nodes, (node) => (node.kind === 'frozen' ? [] : node.args)).some(
    (node) => node.kind === 'entrywise' && node.operation === 'maximum' && node.args.some(isZero),
  );

/** The summands of a side of the gradient that hold the variable. */
export const varyingPart = (side: Node, variable: Node): Node[] =>
  monomialsOf(side, variable).filter((monomial) => depends(monomial, variable));

/**
 * Are the two sides of a quadratic's Hessian known to be symmetric? Beyond products A V B, constants of mixed signs can be grouped
 * in one way before the variable and in another after it, and are then split differently.
 */
export const isSymmetricSplit = ({ split }: RatioArgument, variable: Node): boolean =>
  varyingPart(split.negative, variable).every((monomial) => {
    const { twoSided, cellwise } = hessianTermOf(monomial, variable);
    return twoSided || cellwise || !hasSplitConstant(monomial);
  });

function riseOfRatioBound(argument: RatioArgument, anchor: Anchor): Node | undefined {
  if (!argument.proof) return undefined;
  const [{ positive, negative }, { powers, isQuadratic }] = [argument.split, argument.proof];
  if (!isQuadratic)
    return subtract(anchor.powerBound(positive, powers.highest), anchor.powerBound(negative, powers.lowest));
  const diagonal = anchor.powerBound(positive, 2);
  // ∇⁻ is affine, and its part of the objective is kept as it is. Failing that, twice the diagonal bounds the whole Hessian.
  return isSymmetricSplit(argument, anchor.variable)
    ? subtract(diagonal, scale(0.5, inner(anchor.change, add(anchor.frozenIn(negative), anchor.at(negative)))))
    : subtract(scale(2, diagonal), inner(anchor.change, anchor.at(add(positive, negative))));
}

/** G(V, V̄) − G(V̄, V̄) for the terms that the solver was given, if the step is known to lower such a bound. */
function riseOfBound({ argument, variable }: Step, anchor: Anchor): Node | undefined {
  if (argument.kind === 'splitting') return undefined;
  if (argument.kind === 'idle') return addAll([], SCALAR);
  const surrogate = anchor.riseOf(totalOf([...argument.smooth, ...argument.nonsmooth]));
  switch (argument.kind) {
    case 'ratio':
      return riseOfRatioBound(argument, anchor);
    case 'coordinates': {
      const excess = argument.bounds.map(({ exact, bound }) =>
        anchor.quadratic(subtract(bound, addAll(exact, variable.dims))),
      );
      return add(surrogate, scale((argument.form.divisor ?? 1) / 2, addAll(excess, SCALAR)));
    }
    case 'minimum':
      return argument.by === 'local search' ? undefined : surrogate;
    case 'proximal':
      // A series of steps with momentum goes far beyond the bound of the first, and so does the long step on a nonconvex set.
      return argument.lipschitz && argument.steps === 1 && variable.constraints.every(({ traits }) => traits.convex)
        ? add(
            inner(anchor.at(gradient(totalOf(argument.smooth), variable)), anchor.change),
            scale(0.5, multiply(anchor.at(argument.lipschitz), total(square(anchor.change)))),
            anchor.riseOf(totalOf(argument.nonsmooth)),
          )
        : undefined;
  }
}

function whyNone({ argument, guarantee, reason, variable: { name, constraints } }: Choice): string {
  if (guarantee === 'none' || argument.kind !== 'proximal') return `${reason}.`;
  const rule = 'its gradient steps are guarded by a test of the objective, and not by one bound.';
  return argument.lipschitz && constraints.every(({ traits }) => traits.convex)
    ? `${rule} A single step has one: use { solver: { ${name}: { method: 'gradient', innerIterations: 1 } } }.`
    : rule;
}

/** The bound of one block on the whole objective, and the name of the matrix at which the two touch. */
export function auxiliaryFunction(algorithm: Algorithm, name: string): { bound: Scalar; at: string } {
  const { leaves, roots, variables } = algorithm.problem;
  const step = stepsOf(algorithm).find(({ variable }) => variable.name === name && variables.includes(variable));
  if (!step) {
    const choices = suggest(
      String(name),
      variables.map((variable) => variable.name),
    );
    throw new PartwiseError(
      'name',
      `auxiliary takes the name of a variable, but got ${describeValue(name)}. ${choices}`,
    );
  }
  const taken = [...leaves.map((leaf) => leaf.name), ...dimensionNames([...leaves, ...roots])];
  let at = `${name}_old`;
  while (taken.includes(at)) at += '_';
  const traits = { ...plainTraits, nonnegative: step.variable.nonnegative };
  const point = make({ kind: 'data', name: at, traits }, step.variable.dims);
  const anchor = new Anchor(step.variable, point);
  const isUnproved = step.guarantee === 'none' || (step.argument.kind === 'ratio' && !isProvedRatio(step.argument));
  const rise = isUnproved ? undefined : riseOfBound(step, anchor);
  if (!rise) throw new PartwiseError('unsupported', `The step of ${name} has no auxiliary function: ${whyNone(step)}`);
  const weights = step.terms ? commonWeights(step.terms, step.variable) : [];
  const bound = add(anchor.at(totalOf(algorithm.terms)), multiply(...weights, rise));
  return { bound: new Expression(bound, [...leaves, point]), at };
}
