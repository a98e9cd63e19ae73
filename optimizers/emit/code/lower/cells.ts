// Entrywise formulas. They are written alike for whole matrices and for the stored cells of a pattern.
import {
  baseOf,
  constant,
  factorsOf,
  power,
  scale,
  termOf,
  transpose,
} from '../../../../core/compiler/language/algebra/index.js';
import type { Node, NodeOf, Operation } from '../../../../core/compiler/language/node.js';
import { cellwise, headOf, negative } from '../expression.js';
import type { FunctionName } from '../library/index.js';

type Translate = (node: Node) => Node;

const functionOf: Record<Operation, FunctionName> = {
  log: 'logarithm',
  log1p: 'log_one_plus',
  exp: 'exp',
  abs: 'abs',
  sign: 'sign',
  floor: 'floor',
  multiply: 'multiply',
  divide: 'divide',
  power: 'real_power',
  maximum: 'maximum',
  minimum: 'minimum',
  greater: 'greater',
};

export function entrywiseCode({ operation, args }: NodeOf<'entrywise'>, translate: Translate): Node {
  const [a, b] = args.map(translate);
  if (b === constant(1) && (operation === 'multiply' || operation === 'divide')) return a;
  if (a === b && operation === 'maximum') return a;
  if (a === constant(1) && operation === 'multiply') return b;
  // W ⊙ (A / B) is written as (W ⊙ A) / B, which keeps a zero of W without a second guard.
  if (operation === 'multiply' && a.kind === 'variable' && headOf(b) === 'divide')
    return cellwise('divide', cellwise('multiply', a, b.args[0]), b.args[1]);
  return cellwise(functionOf[operation], ...(b ? [a, b] : [a]));
}

export function powerCode({ args, exponent }: NodeOf<'power'>, translate: Translate): Node {
  const [base, size] = [translate(args[0]), Math.abs(exponent)];
  const raised =
    size === 1 ? base : size === 0.5 ? cellwise('root', base) : cellwise(size % 1 ? 'real_power' : '^', base, size);
  return exponent < 0 ? cellwise('divide', 1, raised) : raised;
}

/** A product of numbers and matrices, or a scaling of rows and columns. */
export function productCode(node: Node, translate: Translate): Node {
  const { coefficient, scalars, left, right, cores } = factorsOf([node], node.dims);
  const factors = [...scalars, ...left, ...cores, ...right.map(transpose)];
  const above = factors.filter((factor) => baseOf(factor)[1] > 0).map(translate);
  if (Math.abs(coefficient) !== 1 || above.length === 0) above.unshift(constant(Math.abs(coefficient)));
  if (coefficient < 0) above[0] = negative(above[0]);
  return factors
    .filter((factor) => baseOf(factor)[1] < 0)
    .reduce(
      (quotient, factor) => cellwise('divide', quotient, translate(power(factor, -1))),
      above.reduce((a, b) => cellwise('multiply', a, b)),
    );
}

const isSubtracted = (term: Node): boolean => termOf(term).coefficient < 0;

export function sumCode({ args }: Node, translate: Translate): Node {
  const [first, ...others] =
    isSubtracted(args[0]) && !isSubtracted(args[1]) ? [args[1], ...args.toSpliced(1, 1)] : args;
  return others.reduce(
    (sum, term) =>
      isSubtracted(term) ? cellwise('-', sum, translate(scale(-1, term))) : cellwise('+', sum, translate(term)),
    translate(first),
  );
}
