import { checkChoice, checkNumber, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import {
  type Axis,
  type Broadcasts,
  type DomainRule,
  Expression,
  type Matches,
  type Operand,
  observed,
  type Scalar,
  sum,
} from '../language/index.js';

/** The last argument of a loss. */
export interface Weighting {
  /** Nonnegative weights: one for each cell, or a column or a row that is broadcast. */
  readonly weights?: Operand;
}

/** The arguments of a divergence of the model Y from the data X. */
export type Pair = [X: Expression, Y: Expression, options?: Weighting];
export type OrderedPair = [X: Expression, Y: Expression, order: number, options?: Weighting];

export function weightedSum(cells: Expression, options: Weighting = {}): Scalar {
  checkOptions('A loss', options, ['weights']);
  return sum(options.weights === undefined ? cells : cells.times(options.weights));
}

/** A weighted sum that skips the cells where X or Y is missing, also if it reads neither. */
export function sumOverPair(X: Expression, Y: Expression, options?: Weighting): (cells: Expression) => Scalar {
  const mask = observed(X.minus(Y));
  return (cells) => weightedSum(cells.times(mask), options);
}

export function weightsDomain(options?: Weighting): DomainRule[] {
  return options?.weights === undefined ? [] : [{ of: options.weights, need: 'nonnegative' }];
}

/** The model must be positive wherever the data is; the data itself must be as `need` says. */
export function divergenceDomain(
  X: Expression,
  Y: Expression,
  need: DomainRule['need'],
  options?: Weighting,
): DomainRule[] {
  const counted = observed(X.minus(Y)).times(options?.weights ?? 1);
  return [{ of: X, need, weights: counted }, { of: Y, need: 'nonnegative' }, ...weightsDomain(options)];
}

export const checkOrder = (order: number): number => checkNumber('The order', order, 'finite', 'value');
export const checkAxis = (axis: Axis): Axis => checkChoice('The axis', axis, ['rows', 'columns']);

/** A threshold or a scale: a positive number, or a scalar parameter. */
export function checkWidth(what: string, width: Operand): void {
  if (!(width instanceof Expression)) checkNumber(what, width, 'positive', 'value');
  else if (width.dims.some((dimension) => dimension !== '1')) {
    throw new PartwiseError('shape', `${what} must be a scalar, but is ${width.dims.join(' × ')}.`);
  }
}

export function checkSquare(matrix: Expression, place = ''): string {
  if (matrix.dims[0] === matrix.dims[1]) return matrix.dims[0];
  throw new PartwiseError(
    'shape',
    `${place}${matrix} must be square, with one dimension twice, but is ${matrix.dims.join(' × ')}.`,
  );
}

/** A divergence of a model from data of the same dimensions. `Order` holds its order, if it has one. */
export type Divergence<Order extends number[] = []> = <
  R extends string,
  C extends string,
  S extends string,
  D extends string,
>(
  X: Expression<R, C>,
  Y: Expression<S, D> & Broadcasts<R, S> & Broadcasts<C, D>,
  ...rest: [...order: Order, options?: Weighting]
) => Scalar;

/** A term of one square matrix. */
export type OfSquare = <R extends string, C extends string>(e: Expression<R, C> & Matches<R, C>) => Scalar;
