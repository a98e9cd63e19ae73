import { PartwiseError } from '../../../core/base/errors.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { describeStored, type Matrix, storedValues, toMatrix } from '../../../core/numeric/matrix/matrix.js';
import { type Part, partOf } from '../../../optimizers/fit/parts.js';

/** The codes or the components of a fit, or the matrix that was given in their place. NaN is a missing cell. */
export function readOut(owner: string, source: unknown, part: Part): Matrix {
  const name = `The argument of ${owner}`;
  const matrix = toMatrix(name, partOf(owner, source, part));
  const infinite = storedValues(matrix).findIndex((value) => Math.abs(value) === Infinity);
  if (infinite < 0) return matrix;
  throw new PartwiseError(
    'value',
    `${describeStored(name, matrix, infinite)}, which has no colour. Replace that cell.`,
  );
}

/** The largest magnitude, leaving out missing cells, or 1 if all are zero. */
export const peakOf = (values: Float64Array): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0) || 1;

/** Rounding can leave a nonnegative result a little below zero, which needs no colours of its own. */
export function isSigned({ data }: DenseMatrix): boolean {
  const slack = 1e-6 * peakOf(data);
  return data.some((value) => value < -slack);
}
