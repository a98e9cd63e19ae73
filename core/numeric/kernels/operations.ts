import type { Algebra, ScalarOperation } from './scalar-operation.js';

const zero = <T>(m: Algebra<T>): T => m.constant(0);
const one = <T>(m: Algebra<T>): T => m.constant(1);

/**
 * The scalar operations. The language, its analyses and every engine follow from this table, and build.mjs generates
 * the SIMD dispatch from it, so this file may import only types.
 * Zero annihilates in `multiply` and as the numerator of `divide`, even against ∞ and NaN. That is how a cell that a
 * sparse matrix does not store behaves, so dense and sparse data agree, 0·log 0 is 0, and a masked cell has no say.
 * Everywhere else NaN is passed on.
 */
const table = {
  sqrt: {
    value: Math.sqrt,
    derivatives: [(m) => m.divide(m.constant(0.5), m.result)],
    simd: 'v128.sqrt<Real>(a)',
    nonnegative: 'always',
    zero: 'ifFirst',
    traits: ['costly'],
  },
  log: {
    value: Math.log,
    derivatives: [(m) => m.power(m.a, -1)],
    simd: ['logarithm(a)'],
    nonnegative: 'unknown',
    zero: 'unknown',
    traits: ['costly'],
  },
  log1p: {
    value: Math.log1p,
    derivatives: [(m) => m.power(m.add(m.constant(1), m.a), -1)],
    simd: ['logOnePlus(a)'],
    nonnegative: 'ifAll',
    zero: 'ifFirst',
    traits: ['costly'],
  },
  exp: {
    value: Math.exp,
    derivatives: [(m) => m.result],
    simd: ['exponential(a)'],
    nonnegative: 'always',
    zero: 'unknown',
    traits: ['costly'],
  },
  abs: {
    value: Math.abs,
    derivatives: [(m) => m.entrywise('sign', m.a)],
    simd: 'v128.abs<Real>(a)',
    nonnegative: 'always',
    zero: 'ifFirst',
    traits: ['nonsmooth', 'homogeneous'],
  },
  sign: {
    value: Math.sign,
    derivatives: [zero],
    simd: 'v128.or(minus(v128.and(less(zero(), a), splat(1)), v128.and(less(a, zero()), splat(1))), unordered(a))',
    nonnegative: 'ifAll',
    zero: 'ifFirst',
    traits: ['nonsmooth'],
  },
  floor: {
    value: Math.floor,
    derivatives: [zero],
    simd: 'v128.floor<Real>(a)',
    nonnegative: 'ifAll',
    zero: 'ifFirst',
    traits: ['nonsmooth'],
  },
  add: {
    value: (a, b) => a + b,
    derivatives: [one, one],
    simd: 'plus(a, b)',
    nonnegative: 'ifAll',
    zero: 'ifAll',
    traits: ['homogeneous'],
    infix: [' + ', 0, 0],
  },
  subtract: {
    value: (a, b) => a - b,
    derivatives: [one, (m) => m.constant(-1)],
    simd: 'minus(a, b)',
    nonnegative: 'unknown',
    zero: 'ifAll',
    traits: ['homogeneous'],
    infix: [' − ', 0, 1],
  },
  multiply: {
    value: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
    derivatives: [(m) => m.b, (m) => m.a],
    simd: 'v128.andnot(times(a, b), v128.or(equal(a, zero()), equal(b, zero())))',
    nonnegative: 'ifAll',
    zero: 'ifAny',
    traits: [],
    infix: [' · ', 1, 1],
  },
  divide: {
    value: (a, b) => (a === 0 ? 0 : a / b),
    derivatives: [(m) => m.power(m.b, -1), (m) => m.multiply(m.constant(-1), m.divide(m.result, m.b))],
    simd: 'quotient(a, b)',
    nonnegative: 'ifAll',
    zero: 'ifFirst',
    traits: [],
    infix: [' / ', 1, 2],
  },
  /** For a ≥ 0 and one exponent b ≠ 0 in all cells. One pass would be too long a dependency chain for the processor. */
  power: {
    value: (a, b) => a ** b,
    derivatives: [
      (m) => m.multiply(m.result, m.divide(m.b, m.a)),
      (m) => m.multiply(m.result, m.entrywise('log', m.a)),
    ],
    simd: ['logOfMantissa(a)', 'power(a, b, v128.load(to))'],
    nonnegative: 'always',
    zero: 'unknown',
    traits: ['costly'],
    infix: ['^', 2, 2],
  },
  /** At a tie, the derivatives of `maximum` and `minimum` follow b. */
  maximum: {
    value: (a, b) => Math.max(a, b),
    derivatives: [(m) => m.entrywise('greater', m.a, m.b), (m) => m.subtract(one(m), m.entrywise('greater', m.a, m.b))],
    simd: 'v128.or(v128.pmax<Real>(a, b), unordered(b))',
    nonnegative: 'ifAny',
    zero: 'ifAll',
    traits: ['nonsmooth', 'homogeneous'],
    shortName: 'max',
  },
  minimum: {
    value: (a, b) => Math.min(a, b),
    derivatives: [(m) => m.entrywise('greater', m.b, m.a), (m) => m.subtract(one(m), m.entrywise('greater', m.b, m.a))],
    simd: 'v128.or(v128.pmin<Real>(a, b), unordered(b))',
    nonnegative: 'ifAll',
    zero: 'ifAll',
    traits: ['nonsmooth', 'homogeneous'],
    shortName: 'min',
  },
  greater: {
    value: (a, b) => (a > b ? 1 : 0),
    derivatives: [zero, zero],
    simd: 'v128.and(less(b, a), splat(1))',
    nonnegative: 'always',
    zero: 'ifAll',
    traits: ['nonsmooth'],
    infix: [' > ', 0, 0],
  },
} satisfies Record<string, ScalarOperation>;

export type OperationName = keyof typeof table;
type UnaryOperation = {
  [N in OperationName]: (typeof table)[N]['derivatives'] extends [unknown] ? N : never;
}[OperationName];

export const operations: Readonly<Record<OperationName, ScalarOperation>> = table;

/** A position here is a SIMD opcode. The first five fetch a number, or an input of one of four shapes. */
export const opcodes = [
  'scalar',
  'full',
  'row',
  'column',
  'single',
  ...(Object.keys(table) as OperationName[]),
] as const;

/** One value of a fused chain. `a` and `b` are positions of earlier instructions. */
export type Instruction =
  | { readonly op: 'input'; readonly index: number }
  | { readonly op: 'scalar'; readonly index: number }
  | { readonly op: UnaryOperation; readonly a: number }
  | { readonly op: Exclude<OperationName, UnaryOperation>; readonly a: number; readonly b: number };

/** A fused chain of entrywise operations, of any length. Its result is the last instruction's value. */
export type Chain = readonly Instruction[];

/** `total` and `largest` give a number; `rows` gives the sum of each row and `columns` that of each column. */
export type Reduction = 'total' | 'largest' | 'rows' | 'columns';
