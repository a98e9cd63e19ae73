import { exclusiveThreshold } from '../algorithm/routines/exclusive-threshold.js';
import {
  abs,
  broadcast,
  broadcastFactorsOf,
  call,
  constant,
  inner,
  multiply,
  power,
  scale,
  sumTo,
  transpose,
} from '../language/algebra/index.js';
import { isScalar, isVector, type Node } from '../language/node.js';
import type { NonsmoothTerm } from './nonsmooth.js';

/** The node as (Σ a ⊙ |e|)ᵖ with p > 1 and constant a ≥ 0, summed over each row, each column or all. p = 2 is the exclusive lasso. */
export function powerOfL1(node: Node, varies: (node: Node) => boolean): ((weights: Node) => NonsmoothTerm) | undefined {
  if (node.kind !== 'power' || node.exponent <= 1 || node.args[0].kind !== 'matmul') return undefined;
  const { exponent, dims } = node;
  const chain = node.args[0].args;
  const at = chain.findIndex(varies);
  const sums = chain.toSpliced(at, 1);
  const isWeightedSum = at <= 1 && chain.length - at <= 2 && sums.every(isVector) && dims.includes('1');
  if (!isWeightedSum) return undefined;
  const { coefficient, factors } = broadcastFactorsOf(chain[at]);
  const magnitudes = factors.find(varies);
  if (magnitudes?.kind !== 'entrywise' || magnitudes.operation !== 'abs') return undefined;
  const [argument] = magnitudes.args;
  const a = multiply(
    constant(coefficient),
    ...factors.filter((factor) => factor !== magnitudes),
    ...sums.map(transpose),
  );
  const keepsLines = dims.every((dimension, axis) => dimension === '1' || dimension === argument.dims[axis]);
  if (varies(a) || !a.nonnegative || !keepsLines || argument.dims.join() !== chain[at].dims.join()) return undefined;
  const routine = exclusiveThreshold(isScalar(node) ? 'all' : dims[1] === '1' ? 'rows' : 'columns', exponent);
  return (weights) => ({
    argument,
    weights,
    scope: 'whole',
    value: (e) => inner(weights, power(sumTo(multiply(a, abs(e)), dims), exponent)),
    prox: (point, step) => {
      const inputs = [point, a, scale(exponent, multiply(step, weights, a))];
      return call(
        routine,
        argument.dims,
        inputs.map((input) => broadcast(input, argument.dims)),
      );
    },
  });
}
