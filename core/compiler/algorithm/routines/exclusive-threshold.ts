import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Axis } from '../../language/dimensions.js';
import { defineRoutine } from './define.js';

const BISECTIONS = 60;

/** The s ≥ 0 with s + b sᑫ = a. */
function solveNorm(a: number, b: number, q: number): number {
  if (q === 1 || b === 0) return a / (1 + b);
  let low = 0;
  let high = Math.min(a, (a / b) ** (1 / q));
  for (let round = 0; round < BISECTIONS; round++) {
    const middle = (low + high) / 2;
    if (middle + b * middle ** q > a) high = middle;
    else low = middle;
  }
  return low;
}

/**
 * Replaces v by x = soft(v, θ sᑫ), where s = Σ a |x|. On a given support that is one equation in s. Dropping the entries
 * that its solution thresholds can only raise s, so the support shrinks until it is right, as in Michelot's algorithm.
 */
function thresholdLine(v: Float64Array, a: Float64Array, theta: Float64Array, q: number): void {
  let level = 0;
  for (let support = Infinity; ; ) {
    let [count, norm, shrinkage] = [0, 0, 0];
    for (let j = 0; j < v.length; j++) {
      if (!(Math.abs(v[j]) > theta[j] * level)) continue;
      count++;
      norm += a[j] * Math.abs(v[j]);
      shrinkage += a[j] * theta[j];
    }
    if (count >= support) break;
    support = count;
    level = Math.max(level, solveNorm(norm, shrinkage, q) ** q);
  }
  for (let j = 0; j < v.length; j++) v[j] = Math.sign(v[j]) * Math.max(Math.abs(v[j]) - theta[j] * level, 0) + 0;
}

/** The proximal map of t (Σ a |x|)ᵖ on each line, for p > 1. Its inputs are the point, a and θ = p t a, in one shape. */
export const exclusiveThreshold = defineRoutine('exclusiveThreshold', (axis: Axis | 'all', exponent: number) => {
  const run = (inputs: readonly DenseMatrix[], along = axis): DenseMatrix => {
    if (along === 'columns')
      return run(
        inputs.map((input) => input.transpose()),
        'rows',
      ).transpose();
    const [point, a, theta] = inputs;
    const out = new DenseMatrix(point.rows, point.columns, point.data.slice());
    if (along === 'all') thresholdLine(out.data, a.data, theta.data, exponent - 1);
    else for (let i = 0; i < out.rows; i++) thresholdLine(out.row(i), a.row(i), theta.row(i), exponent - 1);
    return out;
  };
  return { separable: axis, run: (inputs) => run(inputs) };
});
