// One entrywise operation over a run of cells. An operand advances 64 bytes a step, or 0 if it is one number.
import { exponential, logarithm, logOfMantissa, logOnePlus, power } from './elementary';
import { Real } from './real';
import { equal, less, minus, plus, quotient, splat, times, unordered, zero } from './vector';

/** In the order of `operationCodes` in ../chain-code.ts. */
export const enum Operation {
  Scalar, Full, Row, Column, Single,
  Sqrt, Log, Log1p, Exp, Abs, Sign,
  Add, Subtract, Multiply, Divide, Power, Maximum, Minimum, Greater, Floor,
  /** Not in a chain. A power takes two passes, since one would be too long a chain of waits for the processor. */
  MantissaLog,
}

/** `operation` is a constant at each call. */
@inline function apply(operation: Operation, a: v128, b: v128): v128 {
  if (operation == Operation.Add) return plus(a, b);
  if (operation == Operation.Subtract) return minus(a, b);
  if (operation == Operation.Multiply) return v128.andnot(times(a, b), v128.or(equal(a, zero()), equal(b, zero())));
  if (operation == Operation.Divide) return quotient(a, b);
  if (operation == Operation.Maximum) return v128.or(v128.pmax<Real>(a, b), unordered(b));
  if (operation == Operation.Minimum) return v128.or(v128.pmin<Real>(a, b), unordered(b));
  if (operation == Operation.Greater) return v128.and(less(b, a), splat(1));
  if (operation == Operation.Sqrt) return v128.sqrt<Real>(a);
  if (operation == Operation.Floor) return v128.floor<Real>(a);
  if (operation == Operation.Abs) return v128.abs<Real>(a);
  const sign = minus(v128.and(less(zero(), a), splat(1)), v128.and(less(a, zero()), splat(1)));
  return v128.or(sign, unordered(a));
}

@inline function loop(
  operation: Operation, out: usize, bytes: usize, a: usize, aStep: usize, b: usize, bStep: usize,
): void {
  let to = out, left = a, right = b;
  do {
    v128.store(to, apply(operation, v128.load(left), v128.load(right)));
    v128.store(to, apply(operation, v128.load(left, 16), v128.load(right, 16)), 16);
    v128.store(to, apply(operation, v128.load(left, 32), v128.load(right, 32)), 32);
    v128.store(to, apply(operation, v128.load(left, 48), v128.load(right, 48)), 48);
    to += 64;
    left += aStep;
    right += bStep;
  } while (to < out + bytes);
}

/** V8 builds a vector constant anew in each round, unless the loop's only test is at its end. */
@inline function seriesLoop(operation: Operation, out: usize, bytes: usize, a: usize, step: usize, b: Real): void {
  let to = out, from = a;
  do {
    const x = v128.load(from);
    if (operation == Operation.Log) v128.store(to, logarithm(x));
    if (operation == Operation.Log1p) v128.store(to, logOnePlus(x));
    if (operation == Operation.Exp) v128.store(to, exponential(x));
    if (operation == Operation.MantissaLog) v128.store(to, logOfMantissa(x));
    if (operation == Operation.Power) v128.store(to, power(x, b, v128.load(to)));
    to += 16;
    from += step / 4;
  } while (to < out + bytes);
}

export function operate(
  operation: Operation, out: usize, bytes: usize, a: usize, aStep: usize, b: usize, bStep: usize,
): void {
  switch (operation) {
    case Operation.Sqrt: loop(Operation.Sqrt, out, bytes, a, aStep, b, bStep); break;
    case Operation.Log: seriesLoop(Operation.Log, out, bytes, a, aStep, 0); break;
    case Operation.Log1p: seriesLoop(Operation.Log1p, out, bytes, a, aStep, 0); break;
    case Operation.Exp: seriesLoop(Operation.Exp, out, bytes, a, aStep, 0); break;
    case Operation.Abs: loop(Operation.Abs, out, bytes, a, aStep, b, bStep); break;
    case Operation.Floor: loop(Operation.Floor, out, bytes, a, aStep, b, bStep); break;
    case Operation.Sign: loop(Operation.Sign, out, bytes, a, aStep, b, bStep); break;
    case Operation.Add: loop(Operation.Add, out, bytes, a, aStep, b, bStep); break;
    case Operation.Subtract: loop(Operation.Subtract, out, bytes, a, aStep, b, bStep); break;
    case Operation.Multiply: loop(Operation.Multiply, out, bytes, a, aStep, b, bStep); break;
    case Operation.Divide: loop(Operation.Divide, out, bytes, a, aStep, b, bStep); break;
    case Operation.Power:
      seriesLoop(Operation.MantissaLog, out, bytes, a, aStep, 0);
      seriesLoop(Operation.Power, out, bytes, a, aStep, load<Real>(b));
      break;
    case Operation.Maximum: loop(Operation.Maximum, out, bytes, a, aStep, b, bStep); break;
    case Operation.Minimum: loop(Operation.Minimum, out, bytes, a, aStep, b, bStep); break;
    case Operation.Greater: loop(Operation.Greater, out, bytes, a, aStep, b, bStep); break;
  }
}
