import { Real } from './real';

export const SIZE: usize = sizeof<Real>();
export const LANES: usize = 16 / sizeof<Real>();
export const SINGLE: bool = sizeof<Real>() == 4;

@inline export function zero(): v128 { return i32x4(0, 0, 0, 0); }
@inline export function splat(value: f64): v128 { return v128.splat<Real>(<Real>value); }
@inline export function loadSplat(at: usize): v128 { return v128.load_splat<Real>(at); }
@inline export function plus(a: v128, b: v128): v128 { return v128.add<Real>(a, b); }
@inline export function minus(a: v128, b: v128): v128 { return v128.sub<Real>(a, b); }
@inline export function times(a: v128, b: v128): v128 { return v128.mul<Real>(a, b); }
@inline export function over(a: v128, b: v128): v128 { return v128.div<Real>(a, b); }
@inline export function equal(a: v128, b: v128): v128 { return v128.eq<Real>(a, b); }
@inline export function less(a: v128, b: v128): v128 { return v128.lt<Real>(a, b); }
@inline export function unordered(a: v128): v128 { return v128.ne<Real>(a, a); }
@inline export function choose(mask: v128, yes: v128, no: v128): v128 { return v128.bitselect(yes, no, mask); }

/** a b + c, fused where the runtime can. */
@inline export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<Real>(a, b, c);
  return plus(c, times(a, b));
}

/** NaN in `a` is passed on. */
@inline export function clamp(a: v128, lower: v128, upper: v128): v128 {
  return v128.pmin<Real>(v128.pmax<Real>(a, lower), upper);
}

/** a / b, and 0 wherever a is 0. */
@inline export function quotient(a: v128, b: v128): v128 {
  return v128.andnot(over(a, b), equal(a, zero()));
}

@inline export function sumLanes(a: v128): Real {
  if (!SINGLE) return <Real>(f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1));
  const pairs = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return <Real>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

/** A mask of the lanes that lie in the first `bytes` bytes. */
@inline export function firstBytes(bytes: usize): v128 {
  return i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(<i32>bytes));
}

/** Stores the first `bytes` bytes of a vector, or all 16. */
@inline export function storeFirst(at: usize, a: v128, bytes: usize): void {
  if (bytes >= 16) v128.store(at, a);
  else if (bytes == 4) v128.store32_lane(at, a, 0);
  else {
    v128.store64_lane(at, a, 0);
    if (bytes == 12) v128.store32_lane(at, a, 2, 8);
  }
}
