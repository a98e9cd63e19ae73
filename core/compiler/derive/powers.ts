import { HIGHEST_EXPANDED_POWER, isWholePower } from '../language/algebra/index.js';
import { depends, dispatch, forKinds, type Node, OPAQUE, type Rules } from '../language/node.js';
import { degreeIn } from './monomials.js';

/**
 * The auxiliary function of a multiplicative update (Yang and Oja, 2012). With t = W_new / W, a term is at most
 * Σ W ⊙ (∇⁺ t^highest/highest − ∇⁻ t^lowest/lowest) plus a constant, with equality at t = 1. Read t⁰/0 as log t.
 */
export interface Powers {
  /** −∞ if ∇⁺ has no terms, as `lowest` is ∞ if ∇⁻ has none. */
  readonly highest: number;
  readonly lowest: number;
}

export const mergePowers = (all: readonly Powers[]): Powers => ({
  highest: Math.max(-Infinity, ...all.map((powers) => powers.highest)),
  lowest: Math.min(Infinity, ...all.map((powers) => powers.lowest)),
});

/** The task of bounding side · (z^power − 1)/power from above, for the node z at hand. */
interface Goal {
  readonly side: 1 | -1;
  readonly power: number;
  /** Only sums, products and whole powers lie above, so a constant of mixed sign can be multiplied out. */
  readonly polynomial: boolean;
  /** The term is linear in z, so z may have any sign. */
  readonly linear: boolean;
}

const opposite = (side: 1 | -1): 1 | -1 => (side === 1 ? -1 : 1);

/** What takes a bound through a sum (`jensen`, `tangent`) or through a product (`means`, `logarithm`). */
export type Inequality = 'jensen' | 'tangent' | 'means' | 'logarithm';

/** Through a sum: Jensen's inequality where the goal is convex, its tangent where it is concave. */
function throughSum(goal: Goal, used?: Set<Inequality>): Goal {
  const power = goal.side === 1 ? Math.max(goal.power, 1) : Math.min(goal.power, 1);
  if (goal.power !== 1) used?.add(power === goal.power ? 'jensen' : 'tangent');
  return { ...goal, power };
}

/** Through a product: the inequality of the weighted arithmetic and geometric means, or else z^φ ≥ 1 + φ log z. */
function throughProduct(goal: Goal, share: number, used?: Set<Inequality>): Goal {
  const byMeans = goal.side * goal.power > 0;
  used?.add(byMeans ? 'means' : 'logarithm');
  return { ...goal, linear: false, power: byMeans ? goal.power / share : 0 };
}

/** What a walk over one monomial collects. */
interface Walk {
  readonly variable: Node;
  readonly found: Powers[];
  readonly used?: Set<Inequality>;
  hasMixedSigns: boolean;
}

function boundProduct(node: Node, goal: Goal, walk: Walk): boolean {
  const { variable } = walk;
  const isNegative = node.kind === 'multiply' && node.coefficient < 0;
  const isMixed = node.args.some((arg) => !depends(arg, variable) && !arg.nonnegative);
  if ((isNegative && !goal.linear) || (isMixed && !goal.polynomial)) return false;
  walk.hasMixedSigns ||= isMixed;
  const signed = isNegative ? { ...goal, side: opposite(goal.side) } : goal;
  const varying = node.args.filter((arg) => depends(arg, variable));
  if (varying.length === 1) return bound(varying[0], signed, walk);
  const weights = varying.map((arg) => degreeIn(arg, variable)).map((degree) => (degree === Infinity ? 1 : degree));
  const total = weights.reduce((sum, weight) => sum + weight);
  return varying.every((arg, index) => bound(arg, throughProduct(signed, weights[index] / total, walk.used), walk));
}

const boundRules: Rules<boolean, [Goal, Walk]> = {
  ...forKinds([...OPAQUE, 'distances', 'atom'], () => false),
  // A cell of these is one product. A cell of a matrix product is a sum of products.
  ...forKinds(['multiply', 'transpose', 'diag', 'kronecker', 'reshape'], boundProduct),
  matmul: (node, goal, walk) => boundProduct(node, throughSum(goal, walk.used), walk),
  add: (node, goal, walk) => node.args.every((arg) => bound(arg, throughSum(goal, walk.used), walk)),
  power: (node, goal, walk) => {
    // A whole power of a sum of mixed signs is multiplied out, and its negative cross terms are products. So is a square under
    // weights C of mixed signs, since the gradient of ⟨C, (A W)²⟩ can be split as (Aᵀ C A)± W, whose parts are not semidefinite.
    const isMixed =
      !node.args[0].nonnegative || (walk.hasMixedSigns && node.exponent === 2 && node.args[0].kind === 'matmul');
    if (goal.polynomial && isWholePower(node) && node.exponent <= HIGHEST_EXPANDED_POWER && isMixed)
      return bound(node.args[0], throughProduct(goal, 1 / node.exponent, walk.used), walk);
    const side = node.exponent < 0 ? opposite(goal.side) : goal.side;
    const polynomial = goal.polynomial && isWholePower(node) && node.exponent <= HIGHEST_EXPANDED_POWER;
    return bound(node.args[0], { side, power: goal.power * node.exponent, polynomial, linear: false }, walk);
  },
  entrywise: ({ operation, args }, goal, walk) => {
    if (!goal.linear || (operation !== 'log' && operation !== 'log1p')) return false;
    const logarithm = { side: goal.side, power: 0, polynomial: false, linear: false };
    return bound(args[0], operation === 'log' ? logarithm : throughSum(logarithm, walk.used), walk);
  },
};

/** Can the goal be majorized by powers of single entries of the variable? If so, the walk has found them. */
function bound(node: Node, goal: Goal, walk: Walk): boolean {
  if (!depends(node, walk.variable)) return node.nonnegative || goal.linear;
  if (node !== walk.variable) return dispatch(boundRules, node, goal, walk);
  const { side, power } = throughSum(goal);
  if (power !== goal.power) walk.used?.add('tangent');
  walk.found.push(side === 1 ? { highest: power, lowest: Infinity } : { highest: -Infinity, lowest: power });
  return true;
}

/** The powers in the auxiliary function of one monomial of an expanded objective, if this construction gives one. `used` collects its inequalities. */
export function powersOf(monomial: Node, variable: Node, used?: Set<Inequality>): Powers | undefined {
  const walk: Walk = { variable, found: [], used, hasMixedSigns: false };
  const top: Goal = { side: 1, power: 1, polynomial: true, linear: true };
  const proved = bound(monomial, top, walk) && (!walk.hasMixedSigns || bound(monomial, { ...top, side: -1 }, walk));
  return proved ? mergePowers(walk.found) : undefined;
}
