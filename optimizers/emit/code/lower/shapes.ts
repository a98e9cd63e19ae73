// The library's functions take matrices and work on rows.
import type { Quantity } from '../../../../core/compiler/algorithm/arithmetic.js';
import { transpose } from '../../../../core/compiler/language/algebra/index.js';
import { type Axis, type Dims, productDimension, UNIT } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { apply, scalar, sizeOf } from '../expression.js';
import type { FunctionName } from '../library/index.js';

/** In NumPy a scalar is a number, and not a matrix of one cell. */
export const matrixOf = (value: Node): Node => (isScalar(value) ? scalar('as_matrix', value) : value);

export const shapedAs = (node: Node, matrix: Node): Node => (isScalar(node) ? scalar('total', matrix) : matrix);

const reshaped = (value: Node, dims: Dims): Node => apply('reshaped', dims, value, ...dims.map(sizeOf));

/** Applies a function of rows along any axis. Its arguments are matrices of one shape, and numbers. */
export function alongLines(name: FunctionName, axis: Axis | 'all', point: Node, ...others: Quantity[]): Node {
  const asRows = (value: Quantity): Quantity => {
    if (typeof value === 'number' || isScalar(value) || axis === 'rows') return value;
    return axis === 'columns' ? transpose(value) : reshaped(value, [UNIT, productDimension(...point.dims)]);
  };
  const rows = matrixOf(asRows(point) as Node);
  const result = apply(name, rows.dims, rows, ...others.map(asRows));
  return axis === 'rows' ? result : axis === 'columns' ? transpose(result) : reshaped(result, point.dims);
}
