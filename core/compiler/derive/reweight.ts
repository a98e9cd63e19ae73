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
 * Which concave functions are replaced by their tangent: `all`; those of `signed` arguments, which multiplicative steps
 * cannot take as they are; those with a `steep` point or a kink inside; or the same but for norms, which have a prox.
 */
export type Reach = 'all' | 'signed' | 'steep' | 'steepBesideNorms';

const flooredAt = abbreviation('floored', ([value, floor]) => maximum(value, floor));

/** z, kept off zero by its rounding error: ε times the mean size of its summands, or ε² where none cancel. */
function floored(z: Node, variable: Node): Node {
  const monomials = monomialsOf(openFormulas(z), variable);
  const positives = monomials.filter((monomial) => termOf(monomial).coefficient > 0 && monomial.nonnegative);
  const rounding = positives.length < monomials.length ? EPSILON : square(EPSILON);
  const mean = divide(total(addAll(positives, z.dims)), cellCount(z.dims));
  return flooredAt(z, add(multiply(rounding, mean), TINY));
}

/** The slope of a concave function at its argument's present value, if the node is one. */
function tangentSlope(node: Node, variable: Node): Node | undefined {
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

function reaches(reach: Reach, node: Node, variable: Node): boolean {
  if (reach === 'all') return true;
  if (reach === 'signed') return !isPosynomial(node.args[0], variable);
  if (reach === 'steepBesideNorms' && groupNormOf(node)) return false;
  return isNonsmooth(node, variable, () => false);
}

/** An upper bound of an atom in its first argument: its own, or the tangent of a concave one. */
function boundAtom(node: Node & { kind: 'atom' }, variable: Node): Node | undefined {
  const { rules, args } = node;
  if (args.slice(1).some((arg) => depends(arg, variable))) return undefined;
  if (rules.majorizer) return inlineAtoms(rules.majorizer(args, frozen('R', args[0])));
  const slope = rules.curvature === 'concave' ? rules.gradient?.(args, 0) : undefined;
  return slope && inner(frozen('Ω', slope), args[0]);
}

/**
 * A surrogate that lies above the term, up to a constant, and touches it at the variable's present value. Whatever
 * lowers the surrogate lowers the term. Its weights are held values: the reweighting of an L2,1 norm is one case.
 */
export function reweight(term: Node, variable: Node, reach: Reach): Node {
  return rewriteLinearPositions(
    inlineAtoms(term),
    (node) => depends(node, variable),
    (node, descend) => {
      if (node.kind === 'atom') {
        const bound = reach === 'all' || reach === 'signed' ? boundAtom(node, variable) : undefined;
        return bound ? descend(bound) : node;
      }
      const slope = node.args.length === 1 && reaches(reach, node, variable) ? tangentSlope(node, variable) : undefined;
      return slope ? multiply(slope, descend(node.args[0])) : node;
    },
  );
}
