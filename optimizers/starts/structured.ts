import { DenseMatrix } from '../../core/data/dense.js';
import { truncatedSvd } from '../../core/data/linalg/index.js';
import { type Matrix, storedValues } from '../../core/data/matrix.js';
import type { Random } from '../../core/data/random.js';
import { kMeans } from '../../core/evaluation/k-means.js';

/** X ≈ left · rightᵀ, with one column of each for a component. */
export interface Pair {
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
}

export type StructuredStart = (data: Matrix, rank: number, seed: number, random: Random) => Pair;

const column = (matrix: DenseMatrix, j: number): Float64Array =>
  Float64Array.from({ length: matrix.rows }, (_, i) => matrix.data[i * matrix.columns + j]);
const length = (vector: Float64Array): number => Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));

/** Both factors from each singular triplet, by `choose`. Components beyond the matrix's own rank are zero. */
function fromSingularVectors(
  data: Matrix,
  rank: number,
  seed: number,
  choose: (u: Float64Array, v: Float64Array) => [Float64Array, Float64Array],
): Pair {
  const triplets = truncatedSvd(data, rank, { seed });
  const pair = { left: new DenseMatrix(data.rows, rank), right: new DenseMatrix(data.columns, rank) };
  triplets.values.forEach((value, j) => {
    const sides = choose(column(triplets.left, j), column(triplets.right, j));
    const weight = Math.sqrt(value * length(sides[0]) * length(sides[1]));
    [pair.left, pair.right].forEach((factor, side) => {
      const scale = weight / length(sides[side]) || 0;
      for (let i = 0; i < factor.rows; i++) factor.data[i * rank + j] = scale * sides[side][i];
    });
  });
  return pair;
}

/** NNDSVD (Boutsidis and Gallopoulos, 2008): of the positive and the negative parts of each triplet, the larger. */
const nndsvd: StructuredStart = (data, rank, seed) =>
  fromSingularVectors(data, rank, seed, (u, v) => {
    const [plus, minus] = [1, -1].map(
      (sign) =>
        [u, v].map((vector) => vector.map((value) => Math.max(sign * value, 0))) as [Float64Array, Float64Array],
    );
    return length(plus[0]) * length(plus[1]) >= length(minus[0]) * length(minus[1]) ? plus : minus;
  });

/** Zeros are filled with √(mean/rank), the size of an entry of a flat factor, so that the start follows the data's units. */
const filling =
  (share: (random: Random) => number): StructuredStart =>
  (data, rank, seed, random) => {
    const pair = nndsvd(data, rank, seed, random);
    const mean = storedValues(data).reduce((sum, value) => sum + Math.abs(value), 0) / (data.rows * data.columns);
    for (const { data: cells } of [pair.left, pair.right]) {
      for (let cell = 0; cell < cells.length; cell++)
        if (cells[cell] === 0) cells[cell] = share(random) * Math.sqrt(mean / rank);
    }
    return pair;
  };

/** Every row belongs a little to every cluster, since multiplicative steps cannot leave zero (Ding, Li and Jordan, 2010). */
const MEMBERSHIP_OFFSET = 0.2;

const clustered: StructuredStart = (data, rank, seed) => {
  const { labels, centers } = kMeans(data, { clusters: Math.min(rank, data.rows), restarts: 1, seed });
  const least = (0.01 * centers.data.reduce((sum, value) => sum + Math.abs(value), 0)) / centers.data.length;
  return {
    left: DenseMatrix.from(data.rows, rank, (i, j) => MEMBERSHIP_OFFSET + Number(labels[i] === j)),
    right: DenseMatrix.from(data.columns, rank, (i, j) => centers.get(j % centers.rows, i) || least),
  };
};

export const structuredStarts = {
  nndsvd,
  nndsvda: filling(() => 1),
  nndsvdar: filling((random) => random.uniform() / 100),
  svd: (data, rank, seed) => fromSingularVectors(data, rank, seed, (u, v) => [u, v]),
  kmeans: clustered,
} satisfies Record<string, StructuredStart>;
