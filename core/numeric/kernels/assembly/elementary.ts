// Vectorised log, exp and power, from series alone: tables would need a data segment.
import { Real } from './real';
import {
  choose, clamp, equal, less, minus, multiplyAdd, over, plus, SINGLE, splat, times, zero,
} from './vector';

const MANTISSA_BITS: i32 = SINGLE ? 23 : 52;
const BIAS: f64 = SINGLE ? 127 : 1023;
/** 2^MANTISSA_BITS: a small whole number added to it appears in the low bits. */
const UNIT_SPACING: f64 = SINGLE ? 8388608.0 : 4503599627370496.0;
const SMALLEST_NORMAL: f64 = SINGLE ? 1.1754943508222875e-38 : 2.2250738585072014e-308;
const LN2: f64 = 0.6931471805599453;
/** ln 2 in two parts, the first so short that its product with an exponent is exact. */
const LN2_HIGH: f64 = SINGLE ? 0.693359375 : 0.6931471803691238;
const LN2_LOW: f64 = SINGLE ? -2.1219444005469057e-4 : 1.9082149292705877e-10;

@inline function addBits(a: v128, b: v128): v128 { return SINGLE ? i32x4.add(a, b) : i64x2.add(a, b); }
@inline function subtractBits(a: v128, b: v128): v128 { return SINGLE ? i32x4.sub(a, b) : i64x2.sub(a, b); }
@inline function toExponentField(a: v128): v128 {
  return SINGLE ? i32x4.shl(a, MANTISSA_BITS) : i64x2.shl(a, MANTISSA_BITS);
}
@inline function fromExponentField(a: v128): v128 {
  return SINGLE ? i32x4.shr_u(a, MANTISSA_BITS) : i64x2.shr_u(a, MANTISSA_BITS);
}
@inline function horner(sum: v128, x: v128, coefficient: f64): v128 { return multiplyAdd(sum, x, splat(coefficient)); }

/** e + BIAS as an integer, for a normal x = 2ᵉ m with √½ ≤ m < √2. */
@inline function biasedExponent(x: v128): v128 {
  return fromExponentField(addBits(x, subtractBits(splat(1), splat(0.7071067811865476))));
}

@inline function exponent(biased: v128): v128 {
  return minus(v128.or(biased, splat(UNIT_SPACING)), splat(UNIT_SPACING + BIAS));
}

/** log m = 2 atanh s = f − s (f − ⅔ s² − ⅖ s⁴ − …), where f = m − 1 and s = f / (2 + f). */
@inline function seriesOfMantissa(x: v128, biased: v128): v128 {
  const f = minus(addBits(subtractBits(x, toExponentField(biased)), splat(1)), splat(1));
  const s = over(f, plus(f, splat(2)));
  const z = times(s, s);
  let series = splat(2.0 / 9);
  if (!SINGLE) {
    series = horner(horner(horner(splat(2.0 / 19), z, 2.0 / 17), z, 2.0 / 15), z, 2.0 / 13);
    series = horner(horner(series, z, 2.0 / 11), z, 2.0 / 9);
  }
  series = horner(horner(horner(series, z, 2.0 / 7), z, 2.0 / 5), z, 2.0 / 3);
  return multiplyAdd(s, minus(times(series, z), f), f);
}

@inline function logNormal(x: v128, shift: v128): v128 {
  const biased = biasedExponent(x);
  return multiplyAdd(minus(exponent(biased), shift), splat(LN2), seriesOfMantissa(x, biased));
}

@inline function normalize(x: v128, subnormal: v128): v128 {
  return choose(subnormal, times(x, splat(UNIT_SPACING)), x);
}

@inline export function logarithm(x: v128): v128 {
  const small = less(x, splat(SMALLEST_NORMAL));
  const finite = less(x, splat(Infinity));
  // Zeros are common in data, and scattered so that a branch on them would be mispredicted.
  const isZero = equal(x, zero());
  if (i32x4.all_true(v128.or(v128.andnot(finite, small), isZero))) {
    return choose(isZero, splat(-Infinity), logNormal(x, zero()));
  }
  const result = logNormal(normalize(x, small), v128.and(small, splat(MANTISSA_BITS)));
  // A mask of all ones is a NaN.
  return v128.or(choose(isZero, splat(-Infinity), choose(finite, result, x)), less(x, zero()));
}

/** log u + (x − (u − 1)) / u for u = 1 + x, which restores what rounding u lost. */
@inline export function logOnePlus(x: v128): v128 {
  const u = plus(x, splat(1));
  const lost = over(minus(x, minus(u, splat(1))), u);
  return plus(logarithm(u), v128.and(lost, equal(lost, lost)));
}

@inline function powerOfTwo(n: v128): v128 {
  return toExponentField(plus(n, splat(UNIT_SPACING + BIAS)));
}

/** eˣ 2^shift = eʳ 2^(n + shift) with |r| ≤ ½ ln 2. Two factors of two reach the subnormal numbers and ∞. */
@inline function shiftedExponential(x: v128, shift: v128): v128 {
  const n = v128.nearest<Real>(times(x, splat(1 / LN2)));
  const r = clamp(multiplyAdd(n, splat(-LN2_LOW), multiplyAdd(n, splat(-LN2_HIGH), x)), splat(-1), splat(1));
  let series = splat(1.0 / 5040);
  if (!SINGLE) {
    series = horner(horner(horner(splat(1.0 / 6227020800.0), r, 1.0 / 479001600), r, 1.0 / 39916800), r, 1.0 / 3628800);
    series = horner(horner(horner(series, r, 1.0 / 362880), r, 1.0 / 40320), r, 1.0 / 5040);
  }
  series = horner(horner(horner(horner(series, r, 1.0 / 720), r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  series = horner(horner(horner(series, r, 0.5), r, 1), r, 1);
  const whole = clamp(plus(n, shift), splat(4 - 2 * BIAS), splat(2 * BIAS - 4));
  const half = v128.nearest<Real>(times(whole, splat(0.5)));
  return times(times(series, powerOfTwo(half)), powerOfTwo(minus(whole, half)));
}

@inline export function exponential(x: v128): v128 {
  return shiftedExponential(clamp(x, splat(-BIAS), splat(BIAS)), zero());
}

/** log m for |x| = 2ᵉ m: the first half of `power`. */
@inline export function logOfMantissa(x: v128): v128 {
  const magnitude = v128.abs<Real>(x);
  const normal = normalize(magnitude, less(magnitude, splat(SMALLEST_NORMAL)));
  return seriesOfMantissa(normal, biasedExponent(normal));
}

/** xᵇ = 2^(b e) exp(b log m). The leading bits of b times e are exact, so the error does not grow with e. */
@inline export function power(x: v128, b: Real, logM: v128): v128 {
  const magnitude = v128.abs<Real>(x);
  const small = less(magnitude, splat(SMALLEST_NORMAL));
  const e = minus(exponent(biasedExponent(normalize(magnitude, small))), v128.and(small, splat(MANTISSA_BITS)));
  const order = v128.splat<Real>(b);
  const leading = v128.and(order, SINGLE ? i32x4.splat(-4096) : i64x2.splat(-4096));
  const scaled = times(leading, e);
  const shift = v128.nearest<Real>(scaled);
  const fraction = multiplyAdd(minus(order, leading), e, minus(scaled, shift));
  const result = shiftedExponential(multiplyAdd(fraction, splat(LN2), times(order, logM)), shift);
  if (i32x4.all_true(v128.and(less(zero(), x), less(x, splat(Infinity))))) return result;

  const finite = less(magnitude, splat(Infinity));
  const extreme = b > 0 ? magnitude : over(splat(1), magnitude);
  const unsigned = choose(v128.andnot(finite, equal(x, zero())), result, extreme);
  const negative = less(x, zero());
  if (b != nearest(b)) return v128.or(unsigned, v128.and(negative, finite));
  return b / 2 == nearest(b / 2) ? unsigned : choose(negative, v128.neg<Real>(unsigned), unsigned);
}
