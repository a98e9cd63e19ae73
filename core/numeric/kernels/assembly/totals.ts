// Sums kept in float64, whatever the type of the values.
import { Real } from './real';
import { SINGLE, SIZE } from './vector';

/** The two values at an address, as float64. */
@inline function loadPair(at: usize): v128 {
  return SINGLE ? f64x2.promote_low_f32x4(v128.load64_zero(at)) : v128.load(at);
}

export function total(values: usize, count: usize): f64 {
  let first = f64x2.splat(0), second = first, third = first, fourth = first;
  const end = values + count * SIZE;
  let at = values;
  for (; at + 8 * SIZE <= end; at += 8 * SIZE) {
    first = f64x2.add(first, loadPair(at));
    second = f64x2.add(second, loadPair(at + 2 * SIZE));
    third = f64x2.add(third, loadPair(at + 4 * SIZE));
    fourth = f64x2.add(fourth, loadPair(at + 6 * SIZE));
  }
  for (; at + 2 * SIZE <= end; at += 2 * SIZE) first = f64x2.add(first, loadPair(at));
  const pair = f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth));
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1) + (at < end ? <f64>load<Real>(at) : 0);
}

/** totals[j] += values[j]. */
export function addToTotals(totals: usize, values: usize, count: usize): void {
  let j: usize = 0;
  for (; j + 2 <= count; j += 2) {
    v128.store(totals + j * 8, f64x2.add(v128.load(totals + j * 8), loadPair(values + j * SIZE)));
  }
  if (j < count) store<f64>(totals + j * 8, load<f64>(totals + j * 8) + <f64>load<Real>(values + j * SIZE));
}

export function storeTotals(out: usize, totals: usize, count: usize): void {
  for (let j: usize = 0; j < count; j++) store<Real>(out + j * SIZE, <Real>load<f64>(totals + j * 8));
}
