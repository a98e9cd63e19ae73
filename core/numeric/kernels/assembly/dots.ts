import { firstBytes, minus, multiplyAdd, plus, SINGLE, zero } from './vector';

@inline function accumulate(sum: v128, x: v128, y: v128, distance: bool): v128 {
  if (!distance) return multiplyAdd(x, y, sum);
  const difference = minus(x, y);
  return multiplyAdd(difference, difference, sum);
}

/** The sums of neighbouring lanes: those of `a`, then those of `b`. */
@inline function addPairs(a: v128, b: v128): v128 {
  if (SINGLE) return plus(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
  return plus(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** Stores the dot products, or the squared distances, of x with four vectors of `bytes` > 0 bytes. */
@inline export function fourDots(
  out: usize, x: usize, y0: usize, y1: usize, y2: usize, y3: usize, bytes: usize, distance: bool,
): void {
  let sum0 = zero(), sum1 = zero(), sum2 = zero(), sum3 = zero();
  const last = (bytes - 1) & ~15;
  for (let at: usize = 0; at != last; at += 16) {
    const common = v128.load(x + at);
    sum0 = accumulate(sum0, common, v128.load(y0 + at), distance);
    sum1 = accumulate(sum1, common, v128.load(y1 + at), distance);
    sum2 = accumulate(sum2, common, v128.load(y2 + at), distance);
    sum3 = accumulate(sum3, common, v128.load(y3 + at), distance);
  }
  const inside = firstBytes(bytes - last);
  const tail = v128.and(v128.load(x + last), inside);
  sum0 = accumulate(sum0, tail, v128.and(v128.load(y0 + last), inside), distance);
  sum1 = accumulate(sum1, tail, v128.and(v128.load(y1 + last), inside), distance);
  sum2 = accumulate(sum2, tail, v128.and(v128.load(y2 + last), inside), distance);
  sum3 = accumulate(sum3, tail, v128.and(v128.load(y3 + last), inside), distance);
  if (SINGLE) v128.store(out, addPairs(addPairs(sum0, sum1), addPairs(sum2, sum3)));
  else {
    v128.store(out, addPairs(sum0, sum1));
    v128.store(out, addPairs(sum2, sum3), 16);
  }
}
