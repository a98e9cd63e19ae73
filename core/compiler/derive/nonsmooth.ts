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
import { depends, isScalar, type Node } from '../language/node.js';
import { inlineAtoms } from './atoms.js';
import { gradient } from './gradient.js';
import { rewriteLinearPositions } from './linear-positions.js';
import { isPosynomial } from './monomials.js';

/** A non-smooth convex-like function of one argument, with its proximal map. */
export interface NonsmoothTerm {
  readonly argument: Node;
  readonly weights: Node;
  /** Which cells the function ties together. */
  readonly reach: 'cell' | 'group' | 'whole';
  value(argument: Node): Node;
  /** The x that minimizes step · value(x) + ½‖x − point‖². */
  prox(point: Node, step: Node): Node;
}

const isNonsmoothOperation = (node: Node): boolean =>
  node.kind === 'entrywise' && operations[node.operation].traits.includes('nonsmooth');

/** Is there a point where the node has no gradient in the variable? By default the root of a positive expression has none: it is steep only at the edge of its domain. */
export function isNonsmooth(
  node: Node,
  variable: Node,
  allowsRoot: (base: Node) => boolean = (base) => isPosynomial(base, variable),
): boolean {
  if (!depends(node, variable)) return false;
  const below = (at: Node): boolean => at.args.some((arg) => isNonsmooth(arg, variable, allowsRoot));
  if (node.kind === 'atom') {
    if (node.rules.numeric)
      return (
        below(node) ||
        node.args.some((arg, index) => depends(arg, variable) && !node.rules.gradient?.(node.args, index))
      );
    return node.rules.smooth ? below(node) : isNonsmooth(node.rules.body(node.args), variable, allowsRoot);
  }
  if (node.kind === 'power') {
    const [base] = node.args;
    // |e|ᵖ and max(e, 0)ᵖ are smooth for p > 1.
    const isRounded =
      node.exponent > 1 &&
      base.kind === 'entrywise' &&
      (base.operation === 'abs' ||
        (isNonsmoothOperation(base) && base.args.some((arg) => termOf(arg).coefficient === 0)));
    if (isRounded) return below(base);
    if (node.exponent > 0 && node.exponent < 1 && !allowsRoot(base)) return true;
  }
  return isNonsmoothOperation(node) || below(node);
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

function nonsmoothAt(node: Node, moves: (node: Node) => boolean): ((weights: Node) => NonsmoothTerm) | undefined {
  if (node.kind === 'entrywise' && node.operation === 'abs') {
    return (weights) => ({
      argument: node.args[0],
      weights,
      reach: 'cell',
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
      reach: 'group',
      value: (e) => inner(weights, lengths(e)),
      prox: (point, step) => shrink(point, compact(multiply(step, weights)), lengths(point)),
    });
  }
  if (node.kind !== 'atom' || node.rules.gradient || node.args.slice(1).some(moves)) return undefined;
  const { rules, args } = node;
  const { prox } = rules;
  return (
    prox &&
    ((weight) => ({
      argument: args[0],
      weights: weight,
      reach: 'whole',
      value: (e) => multiply(weight, atom(rules, args.with(0, e))),
      prox: (point, step) => prox(args, point, multiply(step, weight)),
    }))
  );
}

/** A term as the sum of its kinks that have a proximal map, and the rest. `takes` can pass over a kink by its argument. */
export function separateNonsmooth(
  term: Node,
  moves: (node: Node) => boolean,
  takes: (kink: NonsmoothTerm) => boolean = () => true,
): { rest: Node; nonsmooth: NonsmoothTerm[] } {
  const found: [standIn: Node, build: (weights: Node) => NonsmoothTerm][] = [];
  const marked = rewriteLinearPositions(inlineAtoms(term), moves, (node, descend) => {
    if (node.kind === 'entrywise' && node.operation === 'maximum' && !isScalar(node)) {
      const opened = scale(0.5, add(...node.args, abs(subtract(node.args[0], node.args[1]))));
      return descend(opened);
    }
    const build = nonsmoothAt(node, moves);
    if (!build || !takes(build(constant(1, node.dims)))) return node;
    // The term is linear in the stand-in, so the gradient by it is the kink's weight.
    const standIn = freeVariable(`kink ${found.length}`, node.dims);
    found.push([standIn, build]);
    return standIn;
  });
  const zeros = new Map(found.map(([standIn]) => [standIn, constant(0, standIn.dims)]));
  return {
    rest: substitute(marked, zeros),
    nonsmooth: found.map(([standIn, build]) => build(gradient(marked, standIn))),
  };
}
