import { createRandom } from '../../../../core/base/random.js';
import { DenseMatrix } from '../../../../index.js';

const codes = {
  /** Sample i belongs to cluster i mod rank. */
  clusters: (isOwn, random) => (isOwn ? 1 + 0.5 * random.uniform() : 0.2 * random.uniform()),
  mixtures: (isOwn, random) => (isOwn || random.uniform() < 0.5 ? random.uniform() : 0),
};

/** W H plus normal noise, whose deviation is `noise` times that of the cells, cut off at 0. */
export function plantedUnderNoise({ kind = 'clusters', rows = 48, columns = 30, rank, noise = 0.3, seed = 1 }) {
  const random = createRandom(seed, 1);
  const W = DenseMatrix.from(rows, rank, (i, j) => codes[kind](i % rank === j, random));
  const H = DenseMatrix.from(rank, columns, () => (random.uniform() < 0.5 ? 2 * random.uniform() : 0));
  const { data } = DenseMatrix.from(rows, columns, (i, j) => W.row(i).reduce((sum, w, c) => sum + w * H.get(c, j), 0));
  const mean = data.reduce((a, b) => a + b) / data.length;
  const deviation = Math.sqrt(data.reduce((sum, value) => sum + (value - mean) ** 2, 0) / data.length);
  return new DenseMatrix(
    rows,
    columns,
    data.map((value) => Math.max(0, value + noise * deviation * random.normal())),
  );
}

export const named = (matrix, rows = 'sample', columns = 'gene') =>
  new DenseMatrix(matrix.rows, matrix.columns, matrix.data, {
    rowNames: Array.from({ length: matrix.rows }, (_, i) => `${rows} ${i}`),
    columnNames: Array.from({ length: matrix.columns }, (_, j) => `${columns} ${j}`),
  });

export const changed = (matrix, change) =>
  new DenseMatrix(
    matrix.rows,
    matrix.columns,
    DenseMatrix.from(matrix.rows, matrix.columns, (i, j) => change(matrix.get(i, j), i, j)).data,
    matrix,
  );
