import {
  add,
  addAll,
  baseOf,
  broadcastFactorsOf,
  constant,
  divide,
  entrywise,
  multiply,
  scale,
  subtract,
  summandsOf,
  termOf,
} from '../../language/algebra/index.js';
import type { Node } from '../../language/node.js';
import { negated, softplusArgument, softplusTail } from './functions.js';

/** The node as a number times softplus(argument). */
export function weightedSoftplus(node: Node): { weight: number; argument: Node } | undefined {
  const { coefficient, scalars, matrices } = termOf(node);
  const [factor, ...others] = [...scalars, ...matrices];
  const argument = factor && others.length === 0 ? softplusArgument(factor) : undefined;
  return argument && { weight: coefficient, argument };
}

/** A constant y, if the node is y ⊙ z. */
function multiplierOf(node: Node, z: Node): Node | undefined {
  const quotients = [divide(node, z), negated(divide(node, negated(z)))];
  return quotients.find(
    (y) => y.variables.size === 0 && broadcastFactorsOf(y).factors.every((factor) => baseOf(factor)[1] > 0),
  );
}

/**
 * The logistic loss softplus(z) − y z is a small difference of large numbers where z is large and y is 1. So it is
 * evaluated as log1p(exp(−|z|)) + ([z > 0] − y) z.
 */
export function withoutCancellation(sum: Node): Node | undefined {
  for (const summand of sum.args) {
    const found = weightedSoftplus(summand);
    if (!found) continue;
    const { weight, argument: z } = found;
    const others = sum.args.filter((other) => other !== summand);
    const rest = addAll(others, sum.dims);
    const candidates = [constant(-weight), ...others.flatMap((other) => multiplierOf(other, z) ?? [])];
    for (const y of candidates) {
      const remainders = [multiply(y, z), multiply(negated(y), negated(z))].map((part) => subtract(rest, part));
      const remainder = remainders.find((node) => summandsOf(node).length < others.length);
      if (!remainder) continue;
      const slope = add(scale(weight, entrywise('greater', z, constant(0))), y);
      return addAll([scale(weight, softplusTail(z)), entrywise('multiply', slope, z), remainder], sum.dims);
    }
  }
  return undefined;
}
