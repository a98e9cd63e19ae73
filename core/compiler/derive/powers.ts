import { isMultilinear, isWholePower } from '../language/algebra/index.js';
import { depends, type Node } from '../language/node.js';
import { degreeIn } from './monomials.js';

/**
 * With t = W_new / W, a term is at most Σ W ⊙ (∇⁺ t^highest/highest − ∇⁻ t^lowest/lowest) plus a constant, with
 * equality at t = 1 (Yang and Oja, 2012). t⁰/0 reads log t. An empty side has an infinite power.
 */
export interface Powers {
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

/** Through a sum: Jensen's inequality where the goal is convex, its tangent where it is concave. */
function throughSum(goal: Goal): Goal {
  const power = goal.side === 1 ? Math.max(goal.power, 1) : Math.min(goal.power, 1);
  return { ...goal, power };
}

/** Through a product: the inequality of the weighted arithmetic and geometric means, or else z^φ ≥ 1 + φ log z. */
const throughProduct = (goal: Goal, share: number): Goal => ({
  ...goal,
  linear: false,
  power: goal.side * goal.power > 0 ? goal.power / share : 0,
});

/** The powers of one monomial of an expanded objective, or nothing where the recipe does not apply. */
export function powersOf(monomial: Node, variable: Node): Powers | undefined {
  const found: Powers[] = [];
  let hasMixedSigns = false;

  const visitProduct = (node: Node, goal: Goal): boolean => {
    const isNegative = node.kind === 'multiply' && node.coefficient < 0;
    const isMixed = node.args.some((arg) => !depends(arg, variable) && !arg.nonnegative);
    if ((isNegative && !goal.linear) || (isMixed && !goal.polynomial)) return false;
    hasMixedSigns ||= isMixed;
    const signed = isNegative ? { ...goal, side: opposite(goal.side) } : goal;
    const inner = node.kind === 'matmul' ? throughSum(signed) : signed;
    const moving = node.args.filter((arg) => depends(arg, variable));
    if (moving.length === 1) return visit(moving[0], inner);
    const weights = moving.map((arg) => degreeIn(arg, variable)).map((degree) => (degree === Infinity ? 1 : degree));
    const total = weights.reduce((sum, weight) => sum + weight);
    return moving.every((arg, index) => visit(arg, throughProduct(inner, weights[index] / total)));
  };

  const visit = (node: Node, goal: Goal): boolean => {
    if (!depends(node, variable)) return node.nonnegative || goal.linear;
    if (node === variable) {
      const { side, power } = throughSum(goal);
      found.push(side === 1 ? { highest: power, lowest: Infinity } : { highest: -Infinity, lowest: power });
      return true;
    }
    if (isMultilinear(node)) return visitProduct(node, goal);
    if (node.kind === 'add') return node.args.every((arg) => visit(arg, throughSum(goal)));
    if (node.kind === 'power') {
      const side = node.exponent < 0 ? opposite(goal.side) : goal.side;
      const polynomial = goal.polynomial && isWholePower(node) && node.exponent <= 4;
      return visit(node.args[0], { side, power: goal.power * node.exponent, polynomial, linear: false });
    }
    if (node.kind !== 'entrywise' || !goal.linear || !['log', 'log1p'].includes(node.operation)) return false;
    const logarithm = { side: goal.side, power: 0, polynomial: false, linear: false };
    return visit(node.args[0], node.operation === 'log' ? logarithm : throughSum(logarithm));
  };

  const top: Goal = { side: 1, power: 1, polynomial: true, linear: true };
  const proved = visit(monomial, top) && (!hasMixedSigns || visit(monomial, { ...top, side: -1 }));
  return proved ? mergePowers(found) : undefined;
}
