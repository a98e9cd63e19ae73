import { entryBounds, fixedCellsOf } from '../../core/compiler/language/constraint.js';
import type { Variable } from '../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { divideBySums } from '../solvers/projection.js';

/** A cell is raised to this share of the mean of its line across the shorter side, and of the mean of all cells. */
const [OF_LINE, OF_ALL] = [1e-2, 1e-9];

function totals({ rows, columns, data }: DenseMatrix, groupOf: (cell: number) => number): Float64Array {
  const sums = new Float64Array(Math.max(rows, columns));
  for (let cell = 0; cell < data.length; cell++) sums[groupOf(cell)] += data[cell];
  return sums;
}

/** A nonnegative factor with its smallest cells raised. Fixed zeros stay, and so do sums that must be 1. */
export function lifted(variable: Variable, matrix: DenseMatrix): DenseMatrix {
  const { rows, columns, data } = matrix;
  const lineOf = (cell: number): number => (rows < columns ? cell % columns : Math.floor(cell / columns));
  const lines = totals(matrix, lineOf);
  const least = (OF_ALL * totals(matrix, () => 0)[0]) / data.length;
  const keepsZeros = fixedCellsOf(variable).length > 0;
  const [, high] = entryBounds(variable.constraints);
  const raised = matrix.mapStored((value, i, j) => {
    const floor = Math.max((OF_LINE * lines[rows < columns ? j : i]) / Math.min(rows, columns), least);
    return keepsZeros && value === 0 ? value : Math.min(Math.max(value, floor), high);
  });
  divideBySums(variable, raised);
  return raised;
}
