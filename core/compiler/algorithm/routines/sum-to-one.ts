import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Axis } from '../../language/dimensions.js';
import { latex, plain } from '../../language/print/notation.js';
import { defineRoutine } from './define.js';

/** Writes w ⊙ ((∇⁻ + λ⁺)/(∇⁺ + λ⁻))^σ for the λ that makes it sum to 1. The sum rises with λ. */
function rescaleLine(
  out: Float64Array,
  w: Float64Array,
  negative: Float64Array,
  positive: Float64Array,
  exponent: number,
  floor: number,
): void {
  let [below, above] = [Infinity, -Infinity];
  for (let j = 0; j < w.length; j++) {
    if (w[j] > 0)
      [below, above] = [Math.min(below, positive[j] - negative[j]), Math.max(above, positive[j] - negative[j])];
  }
  let [lambda, sum] = [Math.min(Math.max(0, below), above), 0];
  for (let round = 0; round < 200; round++) {
    let derivative = 0;
    sum = 0;
    for (let j = 0; j < w.length; j++) {
      const [top, bottom] = [negative[j] + Math.max(lambda, 0), positive[j] + Math.max(-lambda, 0)];
      const ratio = top === bottom ? 1 : top / bottom;
      out[j] = w[j] === 0 ? 0 : w[j] * (exponent === 1 ? ratio : ratio ** exponent);
      sum += out[j];
      derivative += (exponent * out[j]) / (lambda >= 0 ? top : bottom) || 0;
    }
    if (sum < 1) below = lambda;
    else above = lambda;
    const newton = lambda + (1 - sum) / derivative;
    const next = newton > below && newton < above ? newton : (below + above) / 2;
    if (Math.abs(sum - 1) < 1e-14 || next === lambda) break;
    lambda = next;
  }
  for (let j = 0; j < w.length; j++)
    out[j] = sum > 0 && sum < Infinity && w[j] > 0 ? Math.max(out[j] / sum, floor) : w[j];
}

/** The multiplicative step that keeps sums at 1, from W, ∇⁻, ∇⁺, the least entry, and the exponent unless that is fixed. */
export const sumToOne = defineRoutine('sumToOne', (axis: Axis | 'all', fixed: number | undefined) => {
  const run = (inputs: readonly DenseMatrix[], along = axis): DenseMatrix => {
    if (along === 'columns')
      return run(
        inputs.map((input) => input.transpose()),
        'rows',
      ).transpose();
    const [w, negative, positive, floor, varying] = inputs;
    const exponent = fixed ?? varying.data[0];
    const out = new DenseMatrix(w.rows, w.columns);
    if (along === 'all') rescaleLine(out.data, w.data, negative.data, positive.data, exponent, floor.data[0]);
    else
      for (let i = 0; i < w.rows; i++)
        rescaleLine(out.row(i), w.row(i), negative.row(i), positive.row(i), exponent, floor.data[0]);
    return out;
  };
  return {
    separable: axis,
    run: (inputs) => run(inputs),
    print: ([w, negative, positive, , varying], inLatex) => {
      const { name, superscript, group, hadamard, fraction, power, raised } = inLatex ? latex : plain;
      const [top, bottom] = [
        `${negative} + ${superscript(name('ν'), '+')}`,
        `${positive} + ${superscript(name('ν'), '-')}`,
      ];
      const ratio = fraction?.(top, bottom) ?? `${group(top)} / ${group(bottom)}`;
      if (fixed === undefined) return `${w} ${hadamard} ${raised(group(ratio), varying)}`;
      return `${w} ${hadamard} ${fixed === 1 ? ratio : power(group(ratio), fixed)}`;
    },
  };
});
