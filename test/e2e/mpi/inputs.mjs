import { createRandom } from '../../../dist/core/base/random.js';
import * as p from '../../../dist/index.js';

export const [SAMPLES, FEATURES, RANK] = [90, 70, 3];

export const X = p.data('X', ['n', 'm'], { nonnegative: true });
export const A = p.graph('A', 'n');
export const W = p.variable('W', ['n', 'k'], p.nonnegative());
export const H = p.variable('H', ['k', 'm'], p.nonnegative());
export const squares = p.sumSquares(X.minus(W.matmul(H))).named('fit');

/** Three groups of samples under noise. */
export function planted(rows, columns, seed) {
  const { uniform } = createRandom(seed);
  const parts = p.DenseMatrix.from(RANK, columns, () => uniform() ** 3);
  const scales = Array.from({ length: rows }, () => 0.7 + uniform());
  return p.DenseMatrix.from(rows, columns, (i, j) => scales[i] * parts.get(i % RANK, j) + 0.01 + 0.1 * uniform());
}

export const mapCells = (matrix, change) =>
  p.DenseMatrix.from(matrix.rows, matrix.columns, (i, j) => change(matrix.get(i, j), i, j));

export const dense = planted(SAMPLES, FEATURES, 1);
/** Rows 0 to 6, all that the first of four processes holds, store nothing. */
export const sparse = p.SparseMatrix.fromDense(mapCells(dense, (value, i) => (value > 0.3 && i > 6 ? value : 0)));
export const graph = p.knnGraph(dense, { neighbors: 4 });

/** The shards are uneven, and the second of four is empty. */
export function boundsOf({ rank, size }, total = SAMPLES) {
  const cuts = { 1: [0, 1], 2: [0, 0.35, 1], 4: [0, 0.08, 0.08, 0.6, 1] }[size];
  return cuts.slice(rank, rank + 2).map((share) => Math.round(share * total));
}

export function rowsOf(matrix, [start, end]) {
  const cells = p.DenseMatrix.from(end - start, matrix.columns, (i, j) => matrix.get(start + i, j));
  return matrix instanceof p.SparseMatrix ? p.SparseMatrix.fromDense(cells) : cells;
}

/** A process's part of the matrices that have a dimension. */
export function shareOf(problem, values, along, communicator) {
  const cut = (name, value) => {
    const axis = problem.leaves.find((leaf) => leaf.name === name)?.dims.indexOf(along) ?? -1;
    if (axis < 0) return value;
    const upright = axis === 0 ? value : value.transpose();
    const own = rowsOf(upright, boundsOf(communicator, upright.rows));
    return axis === 0 ? own : own.transpose();
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, cut(name, value)]));
}
