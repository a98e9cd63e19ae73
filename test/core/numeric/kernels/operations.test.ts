// Holds every row of the table to its claims. ../engines/chain.test.ts runs the same rows on each engine.
import { describe, expect, test } from 'vitest';
import { type OperationName, operations } from '../../../../core/numeric/kernels/operations.js';
import type { Algebra } from '../../../../core/numeric/kernels/scalar-operation.js';

const onNumbers = ([a, b]: number[], result: number): Algebra<number> => ({
  a,
  b,
  result,
  constant: (value) => value,
  add: (x, y) => x + y,
  subtract: (x, y) => x - y,
  multiply: (x, y) => x * y,
  divide: (x, y) => x / y,
  power: (x, exponent) => x ** exponent,
  entrywise: (name, ...args) => operations[name as OperationName].value(...args),
});

/** Zero, whole numbers and ties are where an operation may be nonsmooth. */
const SPECIAL = [-2, -1, -0.4, 0, 0.4, 1, 2];
const GENERIC = [
  [-1.7, -0.6, 0.3, 1.4, 2.6],
  [-2.2, -0.8, 0.7, 1.9],
];
const STEP = 1e-6;

describe.each(Object.entries(operations))('%s', (name, { value, derivatives, nonnegative, zero, traits }) => {
  const isDefined = (args: number[]): boolean =>
    !Number.isNaN(value(...args)) && (name !== 'power' || (args[0] >= 0 && args[1] !== 0));
  const grid = (first: number[], second: number[]): number[][] =>
    first.flatMap((a) => (derivatives.length === 1 ? [[a]] : second.map((b) => [a, b]))).filter(isDefined);
  const [generic, special] = [grid(GENERIC[0], GENERIC[1]), grid(SPECIAL, SPECIAL)];
  const points = [...generic, ...special];
  const shifted = (args: number[], index: number, step: number): number[] => args.with(index, args[index] + step);
  const difference = (args: number[], index: number, step: number): number =>
    (value(...shifted(args, index, step)) - value(...args)) / step;

  /** The first of these conditions on the arguments under which the result always has the property. */
  function weakestCondition(has: (x: number) => boolean, conditions: string[]): string {
    const applies: Record<string, (args: number[]) => boolean> = {
      always: () => true,
      ifAny: (args) => args.some(has),
      ifFirst: (args) => has(args[0]),
      ifAll: (args) => args.every(has),
    };
    const suffices = (condition: string): boolean => {
      const cases = points.filter(applies[condition]);
      return cases.length > 0 && cases.every((args) => has(value(...args)));
    };
    return conditions.find(suffices) ?? 'unknown';
  }

  test('has one derivative for each argument, equal to finite differences', () => {
    expect(derivatives).toHaveLength(value.length);
    expect(generic.length).toBeGreaterThan(2);
    for (const args of generic) {
      derivatives.forEach((derivative, index) => {
        const central = (difference(args, index, STEP) + difference(args, index, -STEP)) / 2;
        expect(derivative(onNumbers(args, value(...args)))).toBeCloseTo(central, 6);
      });
    }
  });

  test('is nonnegative exactly when it says', () => {
    const conditions = derivatives.length === 1 ? ['always', 'ifAll'] : ['always', 'ifAny', 'ifAll'];
    expect(nonnegative).toBe(weakestCondition((x) => x >= 0, conditions));
  });

  test('is zero exactly when it says', () => {
    const conditions = derivatives.length === 1 ? ['ifFirst'] : ['ifAny', 'ifFirst', 'ifAll'];
    expect(zero).toBe(weakestCondition((x) => x === 0, conditions));
  });

  test('is nonsmooth if and only if it or its derivative jumps somewhere', () => {
    const jumps = (args: number[], index: number): boolean => {
      const isInterior = [STEP, -STEP].every((step) => isDefined(shifted(args, index, step)));
      const [right, left] = [difference(args, index, STEP), difference(args, index, -STEP)];
      return isInterior && (Math.abs(right - left) > 1e-3 || Math.abs(right) > 0.1 / STEP);
    };
    // A quotient has its pole at b = 0.
    const regular = special.filter((args) => Number.isFinite(value(...args)) && !(name === 'divide' && args[1] === 0));
    const isNonsmooth = regular.some((args) => args.some((_, index) => jumps(args, index)));
    expect(traits.includes('nonsmooth')).toBe(isNonsmooth);
  });

  test('is homogeneous if and only if f(3 x) = 3 f(x)', () => {
    const scales = (args: number[]): boolean => Math.abs(value(...args.map((x) => 3 * x)) - 3 * value(...args)) < 1e-12;
    expect(traits.includes('homogeneous')).toBe(generic.every(scales));
  });
});
