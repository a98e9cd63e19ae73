import { checkChoice, checkInteger } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import * as algebra from './algebra/index.js';
import { written } from './calls.js';
import { type Axis, axes, checkDimension, checkDims, UNIT } from './dimensions.js';
import {
  aligned,
  combine,
  type Expression,
  type Operand,
  type Scalar,
  showShaped,
  toExpression,
} from './expression.js';
import type { Dimension } from './leaves.js';
import { skipMissing } from './missing.js';
import type { Node } from './node.js';

function mapped<R extends string, C extends string>(
  name: string,
  operand: unknown,
  build: (node: Node) => Node,
  ...settings: unknown[]
): Expression<R, C> {
  const expression = toExpression(name, operand);
  const node = build(expression.node);
  if (Number.isFinite(algebra.constantValue(node) ?? 0))
    return written(name, [operand, ...settings], combine(node, expression));
  throw new PartwiseError('domain', `${name}(${expression}) is not a finite number. Check its argument.`);
}

/** The sum of all cells. Like `rowSums` and `columnSums`, it skips cells whose data is missing. */
export const sum = (e: Operand): Scalar => mapped('sum', e, (node) => algebra.total(skipMissing(node)));

/** The sum of each row, as a column. */
export const rowSums = <R extends string>(e: Expression<R, string>): Expression<R, '1'> =>
  mapped('rowSums', e, (node) => algebra.rowSums(skipMissing(node)));

/** The sum of each column, as a row. */
export const columnSums = <C extends string>(e: Expression<string, C>): Expression<'1', C> =>
  mapped('columnSums', e, (node) => algebra.columnSums(skipMissing(node)));

/** A function that acts on each cell. */
export type Entrywise = <R extends string = '1', C extends string = '1'>(e: Operand<R, C>) => Expression<R, C>;

/** The square root of each cell. */
export const sqrt: Entrywise = (e) => mapped('sqrt', e, (node) => algebra.power(node, 0.5));
/** The natural logarithm of each cell. */
export const log: Entrywise = (e) => mapped('log', e, (node) => algebra.entrywise('log', node));
/** log(1 + e), accurate for small e. */
export const log1p: Entrywise = (e) => mapped('log1p', e, (node) => algebra.entrywise('log1p', node));
/** The exponential of each cell. */
export const exp: Entrywise = (e) => mapped('exp', e, (node) => algebra.entrywise('exp', node));
/** The magnitude of each cell. */
export const abs: Entrywise = (e) => mapped('abs', e, algebra.abs);

function extreme<R extends string, C extends string>(
  name: string,
  pick: (a: Node, b: Node) => Node,
  operands: readonly Operand[],
): Expression<R, C> {
  if (operands.length === 0) throw new PartwiseError('value', `${name} needs at least one term.`);
  const [first, ...others] = operands.map((operand) => toExpression(name, operand));
  if (others.length === 0 && first.dims.some((dimension) => dimension !== UNIT)) {
    throw new PartwiseError(
      'shape',
      `${name} compares its arguments cell by cell, but got only ${showShaped(first.node)}. Give it two or more terms.`,
    );
  }
  const compare = (a: Expression, b: Expression): Expression =>
    combine(pick(a.node, aligned('compare', a, b).node), a, b);
  return (others.length === 0 ? first : written(name, operands, others.reduce(compare, first))) as Expression<R, C>;
}

/** The largest of several terms; for matrices, cell by cell. */
export function max<R extends string = '1', C extends string = '1'>(
  first: Operand<R, C>,
  ...others: Operand[]
): Expression<R, C>;
export function max(...terms: Operand[]): Expression;
export function max(...terms: Operand[]): Expression {
  return extreme('max', algebra.maximum, terms);
}

/** The smallest of several terms; for matrices, cell by cell. */
export function min<R extends string = '1', C extends string = '1'>(
  first: Operand<R, C>,
  ...others: Operand[]
): Expression<R, C>;
export function min(...terms: Operand[]): Expression;
export function min(...terms: Operand[]): Expression {
  return extreme('min', algebra.minimum, terms);
}

function checkSquare(owner: string, node: Node): Node {
  if (node.dims[0] === node.dims[1]) return node;
  throw new PartwiseError(
    'shape',
    `${owner} needs a square matrix with one dimension twice, but got ${showShaped(node)}.`,
  );
}

/** The diagonal matrix of a row or a column, or the diagonal of a square matrix as a column. */
export function diag<N extends string>(e: Expression<N, '1'> | Expression<'1', N>): Expression<N, N>;
export function diag<N extends string>(e: Expression<N, N>): Expression<N, '1'>;
export function diag(e: Expression): Expression {
  return mapped('diag', e, (node) => {
    if (node.dims[1] === UNIT) return algebra.diag(node);
    return node.dims[0] === UNIT
      ? algebra.diag(algebra.transpose(node))
      : algebra.diagonalOf(checkSquare('diag', node));
  });
}

/** The same cells, read row by row, in another shape. The dimension `'a*b'` has a × b entries, b running fastest. */
export function reshape<const R extends Dimension, const C extends Dimension>(
  e: Expression,
  dims: readonly [R, C],
): Expression<`${R}`, `${C}`> {
  return mapped('reshape', e, (node) => algebra.reshape(node, checkDims('reshape', dims)), dims);
}

/** Consecutive rows or columns from `start` on, counting from 0. `size` is their number, or the name of a dimension. */
export function slice(e: Expression, axis: Axis, start: number, size: Dimension): Expression {
  const byRows = checkChoice('The axis of slice', axis, axes) === 'rows';
  const [offset, length] = [checkInteger('The start of slice', start, 0, 'value'), checkDimension('slice', size)];
  const pickRows = (node: Node): Node => {
    if (node.dims[0] === UNIT && (offset > 0 || length !== UNIT))
      throw new PartwiseError('shape', `Cannot slice the ${axis} of ${showShaped(e.node)}: there is only one.`);
    return algebra.matmul(algebra.shift([length, node.dims[0]], offset), node);
  };
  const pickColumns = (node: Node): Node => algebra.transpose(pickRows(algebra.transpose(node)));
  return mapped('slice', e, byRows ? pickRows : pickColumns, axis, start, size);
}

/** The Kronecker product, with the dimensions `'a*b'` × `'c*d'`. In a product with other matrices it is never formed. */
export function kronecker(a: Expression, b: Expression): Expression {
  const [left, right] = [toExpression('kronecker', a), toExpression('kronecker', b)];
  return written('kronecker', [a, b], combine(algebra.kronecker(left.node, right.node), left, right));
}

/** The squared Euclidean distances between the rows of `a` and the rows of `b`. Times a sparse matrix, only its cells are computed. */
export function squaredDistances<R extends string, S extends string>(
  a: Expression<R, string>,
  b: Expression<S, string>,
): Expression<R, S> {
  const [left, right] = [toExpression('squaredDistances', a), toExpression('squaredDistances', b)];
  if (left.dims[1] !== right.dims[1]) {
    const seen = `${showShaped(left.node)} and ${showShaped(right.node)}`;
    throw new PartwiseError(
      'shape',
      `squaredDistances compares rows of one length, but got ${seen}. Transpose with .T to compare columns.`,
    );
  }
  return written('squaredDistances', [a, b], combine(algebra.distances(left.node, right.node), left, right));
}
