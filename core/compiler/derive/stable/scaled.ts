// Arithmetic on values m ⊙ exp(e), in which no exponential of a large number is formed.

import {
  add,
  constant,
  constantValue,
  multiply,
  power,
  scale,
  subtract,
  summandsOf,
} from '../../language/algebra/index.js';
import { isZero, type Node } from '../../language/node.js';
import { staysPositive } from '../monomials.js';
import { weightedSoftplus } from './cancellation.js';
import { exp, log, negated, type Scaled, shiftedExp, shiftOfTerms, sigmoid, softplus } from './functions.js';

export const unscaled = (mantissa: Node): Scaled => ({ mantissa, exponent: constant(0) });

/** z, if the exponent is log sigmoid(z) = −softplus(−z). */
function sigmoidArgument(exponent: Node): Node | undefined {
  const found = weightedSoftplus(exponent);
  return found?.weight === -1 ? negated(found.argument) : undefined;
}

export function valueOfScaled({ mantissa, exponent }: Scaled): Node {
  const z = sigmoidArgument(exponent);
  return multiply(mantissa, z ? sigmoid(z) : exp(exponent));
}

export const logOfScaled = ({ mantissa, exponent }: Scaled): Node => add(log(mantissa), exponent);

/** Uses softplus(z) − z = softplus(−z) wherever that shortens a sum. */
function reflected(sum: Node): Node {
  return summandsOf(sum).reduce((shortest, summand) => {
    const found = weightedSoftplus(summand);
    if (!found) return shortest;
    const { weight, argument } = found;
    const other = add(subtract(shortest, summand), scale(weight, add(argument, softplus(negated(argument)))));
    return summandsOf(other).length < summandsOf(shortest).length ? other : shortest;
  }, sum);
}

export const productOfScaled = (factors: readonly Scaled[]): Scaled => ({
  mantissa: multiply(...factors.map(({ mantissa }) => mantissa)),
  exponent: reflected(add(...factors.map(({ exponent }) => exponent))),
});

export const powerOfScaled = ({ mantissa, exponent }: Scaled, p: number): Scaled => ({
  mantissa: power(mantissa, p),
  exponent: scale(p, exponent),
});

/** The same value with the exponent `shift`, as the mantissa that it then has. */
export const shiftedBy = ({ mantissa, exponent }: Scaled, shift: Node): Node =>
  multiply(mantissa, shiftedExp(subtract(exponent, shift)));

/** c + term for a number c > 0, where a closed form keeps its relative accuracy. */
function plusNumber(c: number, term: Scaled): Scaled | undefined {
  const { mantissa, exponent } = term;
  const [k, z] = [constantValue(mantissa) ?? 0, sigmoidArgument(exponent)];
  if (z && k < 0 && c + k >= 0) {
    // c + k sigmoid(z) = (c + k) − k sigmoid(−z)
    const complement = { mantissa: constant(-k), exponent: negated(softplus(z)) };
    return c + k === 0 ? complement : plusNumber(c + k, complement);
  }
  const hasSmoothLog =
    mantissa.nonnegative && [...mantissa.variables].every((variable) => staysPositive(mantissa, variable));
  if (!hasSmoothLog) return undefined;
  return { mantissa: constant(c), exponent: softplus(add(logOfScaled(term), constant(-Math.log(c)))) };
}

export function sumOfScaled(all: readonly Scaled[]): Scaled {
  const terms = all.filter(({ exponent }) => !isZero(exponent));
  const rest = add(constant(0), ...all.filter((term) => !terms.includes(term)).map(({ mantissa }) => mantissa));
  const c = constantValue(rest) ?? 0;
  const closed = c > 0 && terms.length === 1 ? plusNumber(c, terms[0]) : undefined;
  if (closed) return closed;
  // As in 1 − exp(−W H) with W, H ≥ 0, nothing can overflow, and the number keeps the sum from underflowing.
  if (terms.length === 0 || (c !== 0 && terms.every(({ exponent }) => negated(exponent).nonnegative)))
    return unscaled(add(...all.map(valueOfScaled)));
  const parts = isZero(rest) ? terms : [unscaled(rest), ...terms];
  const shift = shiftOfTerms(parts);
  return { mantissa: add(...parts.map((part) => shiftedBy(part, shift))), exponent: shift };
}
