import { polar } from '../../../numeric/linalg/index.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import { defineConstraint, type Limits } from '../../language/index.js';

/**
 * Nonnegative orthonormal columns share no row, so this is an assignment of rows to columns that maximises the sum of
 * the columns' lengths. Rows move one at a time while that sum grows, which ends in a local optimum.
 */
function disjointColumns(point: DenseMatrix): DenseMatrix {
  const { rows, columns, data } = point;
  const energy = (i: number, j: number): number => Math.max(data[i * columns + j], 0) ** 2;
  const owner = Array.from({ length: rows }, (_, i) =>
    point.row(i).reduce((best, value, j, row) => (value > row[best] ? j : best), 0),
  );
  const [squares, counts] = [new Float64Array(columns), new Int32Array(columns)];
  const move = (i: number, j: number, sign: number): void => {
    squares[j] = Math.max(0, squares[j] + sign * energy(i, j));
    counts[j] += sign;
    owner[i] = j;
  };
  for (let i = 0; i < rows; i++) move(i, owner[i], 1);
  const gain = (i: number, j: number): number => Math.sqrt(squares[j] + energy(i, j)) - Math.sqrt(squares[j]);
  for (let [round, moved] = [0, true]; moved && round < 20; round++) {
    moved = false;
    for (let i = 0; i < rows; i++) {
      const from = owner[i];
      if (counts[from] === 1) continue;
      move(i, from, -1);
      let best = from;
      for (let j = 0; j < columns; j++)
        if (j !== from && (counts[j] === 0 || (counts[best] > 0 && gain(i, j) > gain(i, best)))) best = j;
      move(i, best, 1);
      moved ||= best !== from;
    }
  }
  const result = DenseMatrix.from(rows, columns, (i, j) => (owner[i] === j ? Math.sqrt(energy(i, j)) : 0));
  for (let j = 0; j < columns; j++) {
    const length = Math.sqrt(owner.reduce((total, column, i) => total + (column === j ? energy(i, j) : 0), 0));
    if (length > 0) for (let i = 0; i < rows; i++) result.data[i * columns + j] /= length;
    else result.data[owner.indexOf(j) * columns + j] = 1;
  }
  return result;
}

function projectWithin(point: DenseMatrix, limits: Limits): DenseMatrix {
  if (!limits.lower.data.every((low) => low >= 0)) return polar(point);
  return point.rows >= point.columns ? disjointColumns(point) : disjointColumns(point.transpose()).transpose();
}

/** Orthonormal columns, WᵀW = I; for a matrix that is wider than tall, orthonormal rows. */
export const orthonormal = defineConstraint<[]>('orthonormal', () => ({ orthonormal: true, projectWithin }));
