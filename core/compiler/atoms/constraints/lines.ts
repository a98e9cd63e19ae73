import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Axis, Limits } from '../../language/index.js';

export const clip = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

/** Projects each row, each column or the whole matrix on its own. `project` changes `line` in place. */
export function projectLines(
  point: DenseMatrix,
  { lower, upper }: Limits,
  axis: Axis | 'all',
  project: (line: Float64Array, low: Float64Array, high: Float64Array) => void,
): DenseMatrix {
  if (axis === 'columns')
    return projectLines(
      point.transpose(),
      { lower: lower.transpose(), upper: upper.transpose() },
      'rows',
      project,
    ).transpose();
  const result = new DenseMatrix(point.rows, point.columns, point.data.slice());
  if (axis === 'all') project(result.data, lower.data, upper.data);
  else for (let i = 0; i < point.rows; i++) project(result.row(i), lower.row(i), upper.row(i));
  return result;
}
