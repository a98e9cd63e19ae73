import { operations } from '../../numeric/kernels/operations.js';
import { abbreviation } from '../language/abbreviation.js';
import {
  abs,
  add,
  atom,
  baseOf,
  compact,
  constant,
  entrywise,
  freeVariable,
  inner,
  maximum,
  minimum,
  multiply,
  positivePart,
  power,
  scale,
  square,
  substitute,
  subtract,
  sumTo,
  termOf,
} from '../language/algebra/index.js';
import {
  depends,
  dispatch,
  forKinds,
  isScalar,
  isZero,
  MULTILINEAR,
  type Node,
  OPAQUE,
  type Rules,
} from '../language/node.js';
import { inlineAtoms } from './atoms.js';
import { powerOfL1 } from './exclusive-lasso.js';
import { gradient } from './gradient.js';
import { rewriteLinearPositions } from './linear-positions.js';
import { isPosynomial, staysPositive } from './monomials.js';

/** A nonsmooth function of one argument, with its proximal operator. */
export interface NonsmoothTerm {
  readonly argument: Node;
  readonly weights: Node;
  /** The function is separable over cells, over rows or columns, or not at all. */
  readonly scope: 'cell' | 'group' | 'whole';
  value(argument: Node): Node;
  /** The x that minimizes step · value(x) + ½‖x − point‖². */
  prox(point: Node, step: Node): Node;
}

const isNonsmoothOperation = (node: Node): boolean =>
  node.kind === 'entrywise' && operations[node.operation].traits.includes('nonsmooth');

/** Does the test accept zᵖ, 0 < p < 1, as smooth for this base z? */
type RootTest = (base: Node) => boolean;

const inArguments = (node: Node, variable: Node, allowsRoot: RootTest): boolean =>
  node.args.some((arg) => isNonsmooth(arg, variable, allowsRoot));

const nonsmoothRules: Rules<boolean, [variable: Node, allowsRoot: RootTest]> = {
  ...forKinds([...OPAQUE, ...MULTILINEAR, 'add', 'distances'], inArguments),
  entrywise: (node, ...test) => isNonsmoothOperation(node) || inArguments(node, ...test),
  atom: (node, variable, allowsRoot) => {
    const { rules, args } = node;
    if (!rules.numeric && !rules.smooth) return isNonsmooth(rules.body(args), variable, allowsRoot);
    const lacksGradient = (arg: Node, index: number): boolean =>
      depends(arg, variable) && !rules.gradient?.(args, index);
    return inArguments(node, variable, allowsRoot) || (rules.numeric && args.some(lacksGradient));
  },
  power: ({ exponent, args: [base] }, variable, allowsRoot) => {
    // |e|ᵖ and max(e, 0)ᵖ are smooth for p > 1.
    const isPiecewiseLinear =
      base.kind === 'entrywise' && (base.operation === 'abs' || (isNonsmoothOperation(base) && base.args.some(isZero)));
    if (exponent > 1 && isPiecewiseLinear) return inArguments(base, variable, allowsRoot);
    const isRoot = exponent > 0 && exponent < 1 && !staysPositive(base, variable);
    return (isRoot && !allowsRoot(base)) || isNonsmooth(base, variable, allowsRoot);
  },
};

/**
 * Is there a point where the node is not differentiable in the variable? By default the root of a posynomial counts as
 * smooth, since its gradient is unbounded only on the boundary of the domain.
 */
export function isNonsmooth(
  node: Node,
  variable: Node,
  allowsRoot: RootTest = (base) => isPosynomial(base, variable),
): boolean {
  return depends(node, variable) && dispatch(nonsmoothRules, node, variable, allowsRoot);
}

/** e, if the node is e² or that times a nonnegative constant. */
function rootOf(squares: Node): Node | undefined {
  const roots = termOf(squares).matrices.map((factor) => {
    const [base, exponent] = baseOf(factor);
    if (exponent % 2 === 0) return power(base, exponent / 2);
    return factor.variables.size === 0 && factor.nonnegative ? power(factor, 0.5) : undefined;
  });
  return roots.every((root) => root !== undefined) ? multiply(...roots) : undefined;
}

/** e, if the node holds the Euclidean lengths of the rows of e, of its columns, or of all of it. */
export function groupNormOf(node: Node): Node | undefined {
  if (node.kind !== 'power' || node.exponent !== 0.5 || node.args[0].kind !== 'matmul') return undefined;
  const summed = node.args[0].args.filter((factor) => factor.kind !== 'ones');
  const isPlainSum =
    summed.length === 1 &&
    node.dims.every((dimension, axis) => dimension === '1' || dimension === summed[0].dims[axis]);
  return isPlainSum ? rootOf(summed[0]) : undefined;
}

const soft = abbreviation(
  'soft',
  ([point, threshold]) => subtract(point, minimum(maximum(point, scale(-1, threshold)), threshold)),
  2,
);
const shrink = abbreviation(
  'shrink',
  ([point, threshold, lengths]) =>
    entrywise('multiply', point, positivePart(subtract(constant(1), entrywise('divide', threshold, lengths)))),
  2,
);

function nonsmoothAt(node: Node, varies: (node: Node) => boolean): ((weights: Node) => NonsmoothTerm) | undefined {
  if (node.kind === 'entrywise' && node.operation === 'abs') {
    return (weights) => ({
      argument: node.args[0],
      weights,
      scope: 'cell',
      value: (e) => inner(weights, abs(e)),
      prox: (point, step) => soft(point, compact(multiply(step, weights))),
    });
  }
  const argument = groupNormOf(node);
  if (argument) {
    const lengths = (e: Node): Node => power(sumTo(square(e), node.dims), 0.5);
    return (weights) => ({
      argument,
      weights,
      scope: 'group',
      value: (e) => inner(weights, lengths(e)),
      prox: (point, step) => shrink(point, compact(multiply(step, weights)), lengths(point)),
    });
  }
  if (node.kind === 'power') return powerOfL1(node, varies);
  if (node.kind !== 'atom' || node.rules.gradient || node.args.slice(1).some(varies)) return undefined;
  const { rules, args } = node;
  const { prox } = rules;
  return (
    prox &&
    ((weight) => ({
      argument: args[0],
      weights: weight,
      scope: 'whole',
      value: (e) => multiply(weight, atom(rules, args.with(0, e))),
      prox: (point, step) => prox(args, point, multiply(step, weight)),
    }))
  );
}

/** Splits a term into nonsmooth terms with a proximal operator and the rest, which keeps those that `accepts` refuses. */
export function separateNonsmooth(
  term: Node,
  varies: (node: Node) => boolean,
  accepts: (term: NonsmoothTerm) => boolean = () => true,
): { rest: Node; nonsmooth: NonsmoothTerm[] } {
  const found: [placeholder: Node, build: (weights: Node) => NonsmoothTerm][] = [];
  const marked = rewriteLinearPositions(inlineAtoms(term), varies, (node, descend) => {
    if (node.kind === 'entrywise' && node.operation === 'maximum' && !isScalar(node)) {
      // max(a, b) = (a + b + |a − b|) / 2
      return descend(scale(0.5, add(...node.args, abs(subtract(node.args[0], node.args[1])))));
    }
    const build = nonsmoothAt(node, varies);
    if (!build || !accepts(build(constant(1, node.dims)))) return node;
    // The term is linear in the placeholder, so the gradient by it is the weight. Its name enters the nodes' hashes.
    const placeholder = freeVariable(`kink ${found.length}`, node.dims);
    found.push([placeholder, build]);
    return placeholder;
  });
  const zeros = new Map(found.map(([placeholder]) => [placeholder, constant(0, placeholder.dims)]));
  return {
    rest: substitute(marked, zeros),
    nonsmooth: found.map(([placeholder, build]) => build(gradient(marked, placeholder))),
  };
}
