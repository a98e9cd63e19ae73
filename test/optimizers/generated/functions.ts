import { binary, lineSums, sum, unary } from './tape.js';

/** Entrywise functions on the tape, each with its derivative. */
// biome-ignore-start format: a table
export const plus = (A, B) =>
  binary(
    A,
    B,
    (a, b) => a + b,
    () => 1,
    () => 1,
  );
export const minus = (A, B) =>
  binary(
    A,
    B,
    (a, b) => a - b,
    () => -1,
    () => 1,
  );
export const times = (A, B) =>
  binary(
    A,
    B,
    (a, b) => a * b,
    (a) => a,
    (_, b) => b,
  );
export const scaled = (A, factor) =>
  unary(
    A,
    (a) => factor * a,
    () => factor,
  );
export const shifted = (A, offset) =>
  unary(
    A,
    (a) => a + offset,
    () => 1,
  );
export const square = (A) =>
  unary(
    A,
    (a) => a * a,
    (a) => 2 * a,
  );
export const power = (A, p) =>
  unary(
    A,
    (a) => a ** p,
    (a) => (a > 0 ? p * a ** (p - 1) : 0),
  );
export const exp = (A) => unary(A, Math.exp, Math.exp);
export const log = (A) => unary(A, Math.log, (a) => 1 / a);
// biome-ignore-end format: a table

/** For derivatives that are −∞ at zero: a steep finite one points the same way. */
export const finiteLog = (value) => Math.log(Math.max(value, 1e-30));

/** √(a + (blur · scale)²), where `scale` is the size of a typical root. */
export const root = (A, scale) =>
  unary(
    A,
    (a, blur) => Math.sqrt(a + blur * scale * blur * scale),
    (a, blur) => 0.5 / Math.sqrt(a + blur * scale * blur * scale),
  );

export const sumSquares = (A) => sum(square(A));
export const abs = (A, scale) => root(square(A), scale);
export const sumOfLengths = (A, axis, scale) => sum(root(lineSums(square(A), axis), scale));

export const kl = (A, B) =>
  sum(
    binary(
      A,
      B,
      (a, b) => (a === 0 ? b : a * Math.log(a / b) - a + b),
      (a, b) => (a === 0 ? 1 : 1 - a / b),
      (a, b) => finiteLog(a === 0 ? 0 : a / b),
    ),
  );
