import { abbreviation } from '../language/abbreviation.js';
import {
  abs,
  add,
  addAll,
  cellCount,
  constant,
  divide,
  EPSILON,
  frozen,
  identity,
  inner,
  maximum,
  multiply,
  power,
  square,
  subtract,
  TINY,
  termOf,
  total,
} from '../language/algebra/index.js';
import { depends, type Node } from '../language/node.js';
import { inlineAtoms, openFormulas } from './atoms.js';
import { rewriteLinearPositions } from './linear-positions.js';
import { isPosynomial, monomialsOf } from './monomials.js';
import { groupNormOf, isNonsmooth } from './nonsmooth.js';

/**
 * Which concave functions are majorized by their tangent: `all`; those of `signed` arguments, which multiplicative
 * updates cannot take; the nonsmooth ones, roots included (`nonsmooth`); or those without the norms, which have a prox.
 */
type Selection = 'all' | 'signed' | 'nonsmooth' | 'nonsmoothExceptNorms';

/** Hears of each part that is majorized, with its weight f′(z₀), or for an atom with its whole bound. */
type OnBound = (part: Node, bound: Node) => void;

const flooredAt = abbreviation('floored', ([value, floor]) => maximum(value, floor));

/** z, kept off zero by its rounding error: ε times the mean size of its summands, or ε² where none cancel. */
function floored(z: Node, variable: Node): Node {
  const monomials = monomialsOf(openFormulas(z), variable);
  const positives = monomials.filter((monomial) => termOf(monomial).coefficient > 0 && monomial.nonnegative);
  const rounding = positives.length < monomials.length ? EPSILON : square(EPSILON);
  const mean = divide(total(addAll(positives, z.dims)), cellCount(z.dims));
  return flooredAt(z, add(multiply(rounding, mean), TINY));
}

/** The IRLS weight f′(z) at the current z, if the node is a concave function f(z). */
function tangentWeight(node: Node, variable: Node): Node | undefined {
  const [z] = node.args;
  if (node.kind === 'power' && node.exponent > 0 && node.exponent < 1) {
    // A row's distance from itself is always zero, so it needs no weight.
    const others =
      z.kind === 'distances' && z.args[0] === z.args[1] ? [abs(subtract(constant(1), identity(z.dims[0])))] : [];
    return multiply(
      constant(node.exponent),
      frozen('Ω', multiply(...others, power(floored(z, variable), node.exponent - 1))),
    );
  }
  if (node.kind !== 'entrywise') return undefined;
  if (node.operation === 'log') return frozen('Ω', power(floored(z, variable), -1));
  return node.operation === 'log1p' && z.nonnegative ? frozen('Ω', power(add(constant(1), z), -1)) : undefined;
}

function isSelected(selection: Selection, node: Node, variable: Node): boolean {
  if (selection === 'all') return true;
  if (selection === 'signed') return !isPosynomial(node.args[0], variable);
  if (selection === 'nonsmoothExceptNorms' && groupNormOf(node)) return false;
  return isNonsmooth(node, variable, () => false);
}

/** A majorizer of an atom in its first argument: its own, or the tangent of a concave one. */
function majorizeAtom(node: Node & { kind: 'atom' }, variable: Node): Node | undefined {
  const { rules, args } = node;
  if (args.slice(1).some((arg) => depends(arg, variable))) return undefined;
  if (rules.majorizer) return inlineAtoms(rules.majorizer(args, frozen('R', args[0])));
  const weight = rules.curvature === 'concave' ? rules.gradient?.(args, 0) : undefined;
  return weight && inner(frozen('Ω', weight), args[0]);
}

/**
 * A majorizer of the term, up to a constant, that touches it at the variable's current value. A concave f(z) becomes its
 * tangent f′(z₀) z, with the weight under a stop-gradient. With z a square, as in the L2,1 norm, this is iteratively
 * reweighted least squares (IRLS).
 */
export function reweight(term: Node, variable: Node, selection: Selection, onBound?: OnBound): Node {
  return rewriteLinearPositions(
    inlineAtoms(term),
    (node) => depends(node, variable),
    (node, descend) => {
      if (node.kind === 'atom') {
        const bound = selection === 'all' || selection === 'signed' ? majorizeAtom(node, variable) : undefined;
        if (bound) onBound?.(node, bound);
        return bound ? descend(bound) : node;
      }
      const weight =
        node.args.length === 1 && isSelected(selection, node, variable) ? tangentWeight(node, variable) : undefined;
      if (weight) onBound?.(node, weight);
      return weight ? multiply(weight, descend(node.args[0])) : node;
    },
  );
}
