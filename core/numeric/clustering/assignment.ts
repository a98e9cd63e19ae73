import { munkres } from 'munkres';
import { largestMagnitude, type MatrixLike, toDense, toFiniteMatrix } from '../matrix/matrix.js';
import { denseRow } from '../matrix/take-rows.js';

/** For each row, the column of its largest entry; the first one if several are equal. */
export function argmaxRows(scores: MatrixLike): number[] {
  const matrix = toFiniteMatrix('The matrix given to argmaxRows', scores);
  return Array.from({ length: matrix.rows }, (_, i) => {
    const row = denseRow(matrix, i);
    return row.reduce((best, score, j) => (score > row[best] ? j : best), 0);
  });
}

/**
 * For each row a column of its own, such that the chosen scores have the largest sum (Kuhn, 1955; Munkres, 1957).
 * With more rows than columns, the rows that are left over get −1. To minimize costs, negate them.
 */
export function bestAssignment(scores: MatrixLike): number[] {
  const matrix = toDense(toFiniteMatrix('The matrix given to bestAssignment', scores));
  const unit = largestMagnitude(matrix) || 1;
  const costs = Array.from({ length: matrix.rows }, (_, i) => matrix.row(i).map((score) => -score / unit));
  const columns = costs.map(() => -1);
  for (const [i, j] of munkres(costs)) columns[i] = j;
  return columns;
}
