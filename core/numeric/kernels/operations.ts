/**
 * The entrywise operations of a program, each with the scalar function that defines it on every backend.
 * Zero annihilates in `multiply` and as the numerator of `divide`, even against ∞ and NaN. That is how a cell that a
 * sparse matrix does not store behaves, so dense and sparse data agree, 0·log 0 is 0, and a masked cell has no say.
 * Everywhere else NaN is passed on.
 */
export const unaryOperations = {
  sqrt: Math.sqrt,
  log: Math.log,
  /** log(1 + a), accurate for small a. */
  log1p: Math.log1p,
  exp: Math.exp,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
} satisfies Record<string, (a: number) => number>;

export const binaryOperations = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  divide: (a, b) => (a === 0 ? 0 : a / b),
  /** For a ≥ 0, and an exponent b ≠ 0 that is the same in every cell. Whole powers are lowered to products. */
  power: (a, b) => a ** b,
  maximum: (a, b) => Math.max(a, b),
  minimum: (a, b) => Math.min(a, b),
  /** 1 where a > b, else 0. */
  greater: (a, b) => (a > b ? 1 : 0),
} satisfies Record<string, (a: number, b: number) => number>;

export type UnaryOperation = keyof typeof unaryOperations;
export type BinaryOperation = keyof typeof binaryOperations;

/** One value of a fused chain. `a` and `b` are positions of earlier instructions. */
export type Instruction =
  | { readonly op: 'input'; readonly index: number }
  | { readonly op: 'scalar'; readonly index: number }
  | { readonly op: UnaryOperation; readonly a: number }
  | { readonly op: BinaryOperation; readonly a: number; readonly b: number };

/** A fused chain of entrywise operations, of any length. Its result is the last instruction's value. */
export type Chain = readonly Instruction[];

/** `total` and `largest` give a number; `rows` gives the sum of each row and `columns` that of each column. */
export type Reduction = 'total' | 'largest' | 'rows' | 'columns';
