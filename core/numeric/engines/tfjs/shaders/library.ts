// The functions that shaders share. A GPU need not keep to IEEE arithmetic: there log 0 can be −88 and log(−1.5) a number, which
// would hide a step that has left an atom's domain. So NaN and ∞ are recognized by their bits and returned explicitly.
// Its own logarithm and exponential may have only four digits, so these are series. None of them branches: a software renderer
// takes minutes to compile a long chain of functions that do.

/** Each comes after those that it calls. */
const functions = [
  // Neither can be a constant in WGSL.
  'float notANumber() { return fromBits(0x7fc00000 * int(unit(0, 0))); }',
  'float infinity() { return fromBits(0x7f800000 * int(unit(0, 0))); }',
  'bool isNan(float x) { return (bitsOf(x) & 0x7fffffff) > 0x7f800000; }',
  'bool isFinite(float x) { return (bitsOf(x) & 0x7fffffff) < 0x7f800000; }',
  'bool isZero(float x) { return both(x == 0.0, !isNan(x)); }',
  'float nanIf(bool condition, float value) { return pick(condition, notANumber(), value); }',
  'float unlessNan(float a, float b, float value) { return nanIf(either(isNan(a), isNan(b)), value); }',
  'float larger(float a, float b) { return unlessNan(a, b, pick(a > b, a, b)); }',
  'float smaller(float a, float b) { return unlessNan(a, b, pick(a < b, a, b)); }',
  `float sumOf(float a, float b) {
    return unlessNan(a, b, nanIf(both(!isFinite(a), bitsOf(a) == bitsOf(-b)), a + b));
  }`,
  'float productOf(float a, float b) { return pick(either(isZero(a), isZero(b)), 0.0, unlessNan(a, b, a * b)); }',
  `float quotientOf(float a, float b) {
    float value = pick(b == 0.0, pick((a < 0.0) != (bitsOf(b) < 0), -infinity(), infinity()), a / b);
    return pick(isZero(a), 0.0, unlessNan(a, b, nanIf(both(!isFinite(a), !isFinite(b)), value)));
  }`,
  `float squareRoot(float x) {
    return nanIf(either(isNan(x), x < 0.0), pick(either(x == 0.0, !isFinite(x)), x, sqrt(x)));
  }`,
  // The m and e of a positive x = m 2ᵉ, with m between √½ and √2.
  `vec2 mantissaAndExponent(float x) {
    int exponent = (bitsOf(x) + 0x4afb0d) / 0x800000 - 127;
    return vec2(fromBits(bitsOf(x) - exponent * 0x800000), float(exponent));
  }`,
  // log m = 2 artanh s, where s = f / (2 + f) and f = m − 1. Since 2 s = f − s f, the leading term is exact.
  `float logOfMantissa(float m) {
    float f = m - 1.0;
    float s = f / (2.0 + f);
    float z = s * s;
    return f - s * (f - z * (2.0 / 3.0 + z * (2.0 / 5.0 + z * (2.0 / 7.0 + z * (2.0 / 9.0)))));
  }`,
  // log 2 is split into 355/512, whose multiples are exact, and the rest.
  `float logarithm(float x) {
    vec2 parts = mantissaAndExponent(x);
    float value = parts.y * 0.693359375 + (logOfMantissa(parts.x) - parts.y * 2.1219444e-4) * unit(0, 0);
    return nanIf(either(isNan(x), x < 0.0), pick(x == 0.0, -infinity(), pick(isFinite(x), value, x)));
  }`,
  `float logOnePlus(float x) {
    float rounded = (1.0 + x) * unit(0, 0);
    float lost = (x - (rounded - 1.0) * unit(0, 0)) / rounded;
    return unlessNan(x, x, logarithm(rounded) + pick(both(rounded > 0.0, x < 1e8), lost, 0.0));
  }`,
  // 2ⁿ eʳ for a whole n and |r| ≤ log √2.
  `float scaledExponential(float n, float r) {
    float series = 1.0 / 24.0 + r * (1.0 / 120.0 + r * (1.0 / 720.0 + r / 5040.0));
    float value = 1.0 + (r + r * r * (0.5 + r * (1.0 / 6.0 + r * series)));
    int exponent = bitsOf(value) / 0x800000 + int(clamp(n, -300.0, 300.0));
    float scaled = fromBits((bitsOf(value) & 0x7fffff) + clamp(exponent, 1, 254) * 0x800000);
    return pick(exponent > 254, infinity(), pick(exponent < 1, 0.0, scaled));
  }`,
  `float exponential(float x) {
    float bounded = clamp(x, -200.0, 200.0);
    float n = floor(bounded * 1.44269504 + 0.5);
    return nanIf(isNan(x), scaledExponential(n, (bounded - n * 0.693359375) * unit(0, 0) + n * 2.1219444e-4));
  }`,
  // (m 2ᵉ)ᵇ = 2^(b e) mᵇ. The leading twelve bits of b times e are exact.
  `float powerOfSize(float x, float b) {
    vec2 parts = mantissaAndExponent(x);
    float leading = fromBits(bitsOf(b) & -4096);
    float whole = floor(leading * parts.y);
    float rest = (leading * parts.y - whole) * unit(0, 0) + (b - leading) * parts.y;
    float logarithmic = b * logOfMantissa(parts.x);
    float n = floor(rest + logarithmic * 1.44269504 + 0.5);
    float value = scaledExponential(whole + n, (rest - n) * 0.69314718 + logarithmic);
    return pick(either(x == 0.0, !isFinite(x)), pick((x == 0.0) == (b > 0.0), 0.0, infinity()), value);
  }`,
  `float powerOf(float a, float b) {
    float size = powerOfSize(abs(a), b);
    float value = pick(both(a < 0.0, b - 2.0 * floor(0.5 * b) == 1.0), -size, size);
    return pick(isZero(b), 1.0, unlessNan(a, b, nanIf(both(both(a < 0.0, isFinite(a)), floor(b) != b), value)));
  }`,
  // A sum is carried as a float32 and its rounding error (Knuth's two-sum), which is nearly as good as float64.
  `vec2 accumulate(vec2 sum, float x) {
    float high = sumOf(sum.x, x) * unit(0, 0);
    float added = (high - sum.x) * unit(0, 0);
    float lost = (sum.x - (high - added) * unit(0, 0)) + (x - added) * unit(0, 0);
    return vec2(high, pick(isFinite(high), sum.y + lost, 0.0));
  }`,
].map((code) => ({ code, call: `${/\w+(?=\()/.exec(code)?.[0]}(` }));

/** The functions that some code needs. */
export function library(code: string): string {
  return functions.reduceRight(
    (needed, own) => (code.includes(own.call) || needed.includes(own.call) ? `\n${own.code}${needed}` : needed),
    '\n',
  );
}
