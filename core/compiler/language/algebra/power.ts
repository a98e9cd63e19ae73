import { make } from '../intern.js';
import { isScalar, type Node } from '../node.js';
import { entrywise } from './entrywise.js';
import { matmul } from './matmul.js';
import { broadcastFactorsOf, multiply } from './multiply.js';
import { constant, ones } from './terms.js';

const isEven = (exponent: number): boolean => exponent % 2 === 0;
const isMask = (node: Node): boolean =>
  node.kind === 'shift' || node.kind === 'observed' || (node.kind === 'transpose' && isMask(node.args[0]));

/** (a ⊙ b)ᵖ = aᵖ ⊙ bᵖ, for a whole p or nonnegative factors. */
function distribute(base: Node, exponent: number): Node | undefined {
  const { coefficient, factors } = broadcastFactorsOf(base);
  if (factors.length === 1 && factors[0] === base) return undefined;
  if (!Number.isInteger(exponent) && (coefficient < 0 || factors.some((factor) => !factor.nonnegative)))
    return undefined;
  const powers = factors.map((factor) => power(factor, exponent));
  return multiply(constant(coefficient ** exponent), ones(base.dims), ...powers);
}

/** A power of one picked entry is that entry of the power. */
function throughSelection(base: Node, exponent: number): Node | undefined {
  if (base.kind !== 'matmul' || !isScalar(base) || exponent < 0) return undefined;
  if (base.args.filter((factor) => factor.kind !== 'shift').length !== 1) return undefined;
  return matmul(...base.args.map((factor) => power(factor, exponent)));
}

/** The entrywise power. */
export function power(base: Node, exponent: number): Node {
  if (exponent === 1 || (exponent > 0 && isMask(base))) return base;
  if (exponent === 0) return ones(base.dims);
  if (base.kind === 'power') {
    const losesSign = isEven(base.exponent) && !Number.isInteger(exponent);
    return power(losesSign ? entrywise('abs', base.args[0]) : base.args[0], base.exponent * exponent);
  }
  if (base.kind === 'entrywise' && base.operation === 'abs' && isEven(exponent)) return power(base.args[0], exponent);
  return (
    distribute(base, exponent) ??
    throughSelection(base, exponent) ??
    make({ kind: 'power', exponent }, base.dims, [base])
  );
}

export const square = (base: Node): Node => power(base, 2);
