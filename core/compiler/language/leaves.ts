import { checkBoolean, checkNumber, checkOptions, describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import * as algebra from './algebra/index.js';
import { declared, written } from './calls.js';
import { Constraint, checkConstraints, entryBounds } from './constraint.js';
import { checkDimension, checkDims, type Dims, SCALAR, showDims } from './dimensions.js';
import { checkName, combine, Expression, type Scalar, toExpression } from './expression.js';
import { make } from './intern.js';
import { masksOf } from './missing.js';
import { type Leaf, plainTraits } from './node.js';

/** A dimension's name, or a fixed size. */
export type Dimension = string | number;

/** What is promised about a data matrix. Each promise is checked when the values arrive. */
export interface DataOptions {
  /** No cell is negative. */
  readonly nonnegative?: boolean;
  /** The matrix equals its transpose. */
  readonly symmetric?: boolean;
  /** Symmetric and positive semidefinite. */
  readonly semidefinite?: boolean;
  /** NaN cells are unobserved, and so are the cells that a sparse matrix does not store. Sums over cells skip them. */
  readonly missing?: boolean;
}

const leafExpression = <R extends string, C extends string>(node: Leaf): Expression<R, C> =>
  new Expression<R, C>(node, [node]);

/** A matrix whose values are given to `fit`. */
export function data<const R extends Dimension, const C extends Dimension>(
  name: string,
  dims: readonly [R, C],
  options: DataOptions = {},
): Expression<`${R}`, `${C}`> {
  const owner = `The data ${checkName('data', name)}`;
  const shape = checkDims(owner, dims);
  checkOptions(owner, options, ['nonnegative', 'symmetric', 'semidefinite', 'missing']);
  const flag = (key: keyof DataOptions): boolean => checkBoolean(`The option ${key} of ${name}`, options[key] ?? false);
  const semidefinite = flag('semidefinite');
  const traits = {
    nonnegative: flag('nonnegative'),
    symmetric: flag('symmetric') || semidefinite,
    semidefinite,
    missing: flag('missing'),
    graph: false,
  };
  if (traits.symmetric && shape[0] !== shape[1]) {
    throw new PartwiseError(
      'shape',
      `${owner} is declared symmetric, but is ${showDims(shape)}. Give it one dimension twice.`,
    );
  }
  const promises = Object.fromEntries(Object.entries(traits).filter(([, holds]) => holds));
  return declared('data', [name, shape, promises], leafExpression(make({ kind: 'data', name, traits }, shape)));
}

/** The weights of an undirected graph over a dimension: a symmetric, nonnegative matrix. */
export function graph<const N extends Dimension>(name: string, dimension: N): Expression<`${N}`, `${N}`> {
  const nodes = checkDimension(`The graph ${checkName('graph', name)}`, dimension);
  const traits = { ...plainTraits, nonnegative: true, symmetric: true, graph: true };
  return declared('graph', [name, nodes], leafExpression(make({ kind: 'data', name, traits }, [nodes, nodes])));
}

/** A matrix to solve for. Without constraints it is free. */
export function variable<const R extends Dimension, const C extends Dimension>(
  name: string,
  dims: readonly [R, C],
  ...constraints: Constraint[]
): Expression<`${R}`, `${C}`> {
  const shape: Dims = checkDims(`The variable ${checkName('variable', name)}`, dims);
  for (const constraint of constraints as unknown[]) {
    if (constraint instanceof Constraint) continue;
    throw new PartwiseError(
      'value',
      `The variable ${name} takes constraints such as nonnegative(), with the parentheses, but got ${describeValue(constraint)}.`,
    );
  }
  const distinct = [...new Set(constraints)];
  const node = make({ kind: 'variable', name, constraints: distinct, signed: entryBounds(distinct)[0] < 0 }, shape);
  return declared('variable', [name, shape, ...distinct], new Expression(node, [node, ...checkConstraints(node)]));
}

/** A scalar with a default, which `fit` can override by name. It is nonnegative unless declared `signed`. */
export function parameter(name: string, initial: number, options: { readonly signed?: boolean } = {}): Scalar {
  const owner = `The parameter ${checkName('parameter', name)}`;
  checkOptions(owner, options, ['signed']);
  const signed = checkBoolean(`The option signed of ${name}`, options.signed ?? false);
  checkNumber(`The default of the parameter ${name}`, initial, signed ? 'finite' : 'nonnegative', 'value');
  const node = make({ kind: 'parameter', name, initial, signed }, SCALAR);
  return declared('parameter', [name, initial, { signed }], leafExpression(node));
}

/** The identity matrix over a dimension. */
export function identity<const N extends Dimension>(dimension: N): Expression<`${N}`, `${N}`> {
  return written('identity', [dimension], combine(algebra.identity(checkDimension('identity', dimension))));
}

/** A matrix of ones. */
export function ones<const R extends Dimension, const C extends Dimension>(
  dims: readonly [R, C],
): Expression<`${R}`, `${C}`> {
  return written('ones', [dims], combine(algebra.ones(checkDims('ones', dims))));
}

/** 0 in the cells that read a missing value of data declared with `missing`, and 1 elsewhere. */
export function observed<R extends string, C extends string>(matrix: Expression<R, C>): Expression<R, C> {
  const { node } = toExpression('observed', matrix);
  return written('observed', [matrix], combine(algebra.multiply(algebra.ones(node.dims), ...masksOf(node)), matrix));
}
