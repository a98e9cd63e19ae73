import { block } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { multiply, subtractBlock } from './multiply.js';
import { solveTriangular } from './triangular.js';
import { addScaled, divideInPlace, dot, largestMagnitude, normalizeInPlace } from './vectors.js';

// A Householder reflector is H = I − v vᵀ with ‖v‖² = 2, or the identity with v = 0. A sequence of them is a matrix
// whose row k is v_k, and is zero before column k.

const GROUP = 96;
/** Fewer reflectors than this are quicker one at a time than through products. */
export const FEW_REFLECTORS = 12;

/** Overwrites x with the v for which H x = β e₁, and returns β. */
export function makeReflector(x: Float64Array): number {
  const head = x[0];
  if (largestMagnitude(x.subarray(1)) === 0) {
    x[0] = 0;
    return head;
  }
  const sign = head < 0 ? -1 : 1;
  const length = normalizeInPlace(x);
  x[0] += sign;
  divideInPlace(x, Math.sqrt(Math.abs(x[0])));
  return -sign * length;
}

/** target ← target · H_start ⋯ H_{end−1} going forward, or target · H_{end−1} ⋯ H_start going backward. */
export function reflectRows(
  target: DenseMatrix,
  reflectors: DenseMatrix,
  direction: 'forward' | 'backward',
  start = 0,
  end: number = reflectors.rows,
): void {
  const count = end - start;
  const { rows, columns, data } = target;
  if (count > GROUP) {
    const middle = (start + end) >> 1;
    const halves = direction === 'forward' ? [start, middle, middle, end] : [middle, end, start, middle];
    reflectRows(target, reflectors, direction, halves[0], halves[1]);
    reflectRows(target, reflectors, direction, halves[2], halves[3]);
  } else if (count < FEW_REFLECTORS || rows < FEW_REFLECTORS || columns < 4 * FEW_REFLECTORS) {
    for (let i = 0; i < rows; i++) {
      for (let step = 0; step < count; step++) {
        const k = direction === 'forward' ? start + step : end - 1 - step;
        const along = dot(data, i * columns + k, reflectors.data, k * columns + k, columns - k);
        addScaled(data, i * columns + k, -along, reflectors.data, k * columns + k, columns - k);
      }
    }
  } else {
    // The group's product is I − Vᵀ T⁻¹ V, with T a triangle of V Vᵀ under a unit diagonal (Puglisi, 1992).
    const group = block(reflectors, start, end, start);
    const overlaps = multiply(group, group, 'abt');
    for (let k = 0; k < count; k++) overlaps.data[k * count + k] = 1;
    const along = multiply(group, start === 0 ? target : block(target, 0, rows, start), 'abt');
    const weights = solveTriangular(overlaps, along, direction === 'forward' ? 'lower' : 'upper');
    subtractBlock(target, 0, start, multiply(weights, group, 'atb'));
  }
}
