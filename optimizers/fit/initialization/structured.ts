import { PartwiseError } from '../../../core/base/errors.js';
import { createRandom, type Random, streams } from '../../../core/base/random.js';
import type { Dims } from '../../../core/compiler/language/dimensions.js';
import { kMeans } from '../../../core/numeric/clustering/k-means.js';
import { truncatedSvd } from '../../../core/numeric/linalg/index.js';
import { dot } from '../../../core/numeric/linalg/vectors.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type Matrix, storedValues } from '../../../core/numeric/matrix/matrix.js';
import type { Partition } from '../../../core/runtime/parallel/mpi/partition.js';
import { skip } from './random.js';
import { shardedKMeans, shardedTruncatedSvd } from './sharded.js';

/** X ≈ left · rightᵀ, with one column of each for a component. */
export interface Pair {
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
}

interface Request {
  readonly rank: number;
  readonly seed: number;
  /** The data and the left factor are one process's rows. */
  readonly partition?: Partition;
}

type StructuredStart = (data: Matrix, request: Request) => Pair;
type SignSplit = [Float64Array, Float64Array];

const totalOver = (partition: Partition | undefined, value: number): number => partition?.group.total(value) ?? value;

const squares = (vector: Float64Array): number => dot(vector, 0, vector, 0, vector.length);
const lengthsOf = ([u, v]: SignSplit, partition?: Partition): number[] =>
  [totalOver(partition, squares(u)), squares(v)].map(Math.sqrt);

/** A start needs a good subspace, and not the last digits of its vectors. */
const POWER_ITERATIONS = 3;

/** Both factors from each singular triplet, by `choose`. Components beyond the matrix's own rank are zero. */
function fromSingularVectors(
  data: Matrix,
  { rank, seed, partition }: Request,
  choose: (u: Float64Array, v: Float64Array) => SignSplit,
): Pair {
  const options = { seed, powerIterations: POWER_ITERATIONS };
  const triplets = partition ? shardedTruncatedSvd(data, rank, options, partition) : truncatedSvd(data, rank, options);
  const [lefts, rights] = [triplets.left.transpose(), triplets.right.transpose()];
  const pair = { left: new DenseMatrix(data.rows, rank), right: new DenseMatrix(data.columns, rank) };
  triplets.values.forEach((value, j) => {
    const sides = choose(lefts.row(j), rights.row(j));
    const lengths = lengthsOf(sides, partition);
    const weight = Math.sqrt(value * lengths[0] * lengths[1]);
    [pair.left, pair.right].forEach((factor, side) => {
      const scale = weight / lengths[side] || 0;
      for (let i = 0; i < factor.rows; i++) factor.data[i * rank + j] = scale * sides[side][i];
    });
  });
  return pair;
}

/** An entry of a unit vector that is this small is a zero, as that of an empty row, which rounding has moved. */
const ROUNDING = 1e-14;

function positivePart(vector: Float64Array, sign: number): Float64Array {
  const part = new Float64Array(vector.length);
  for (let i = 0; i < part.length; i++) part[i] = sign * vector[i] > ROUNDING ? sign * vector[i] : 0;
  return part;
}

/** NNDSVD (Boutsidis and Gallopoulos, 2008): of the positive and the negative parts of each triplet, the larger. */
const nndsvd: StructuredStart = (data, request) =>
  fromSingularVectors(data, request, (u, v) => {
    const [plus, minus] = [1, -1].map((sign) => [u, v].map((vector) => positivePart(vector, sign)) as SignSplit);
    const [above, below] = [plus, minus].map((sides) => lengthsOf(sides, request.partition).reduce((a, b) => a * b));
    return above >= below ? plus : minus;
  });

/** Zeros are filled with √(mean/rank), the size of an entry of a flat factor, so that the start follows the data's units. */
const filling =
  (share: (random: Random) => number): StructuredStart =>
  (data, request) => {
    const { rank, seed, partition } = request;
    const [pair, random] = [nndsvd(data, request), createRandom(seed, streams.filling)];
    const sum = storedValues(data).reduce((total, value) => total + Math.abs(value), 0);
    const mean = totalOver(partition, sum) / ((partition?.total ?? data.rows) * data.columns);
    const fill = ({ data: cells }: DenseMatrix): void => {
      for (let cell = 0; cell < cells.length; cell++)
        if (cells[cell] === 0) cells[cell] = share(random) * Math.sqrt(mean / rank);
    };
    if (!partition) fill(pair.left);
    else
      partition.group.numbers(pair.left.data.filter((value) => value === 0).length)[0].forEach((zeros, owner) => {
        if (owner === partition.group.index) fill(pair.left);
        else skip(random, zeros);
      });
    fill(pair.right);
    return pair;
  };

/** Every row belongs a little to every cluster, since multiplicative steps cannot leave zero (Ding, Li and Jordan, 2010). */
const MEMBERSHIP_OFFSET = 0.2;

const clustered: StructuredStart = (data, { rank, seed, partition }) => {
  const clusters = Math.min(rank, partition?.total ?? data.rows);
  const { labels, centers } = partition
    ? shardedKMeans(data, clusters, seed, partition)
    : kMeans(data, { clusters, restarts: 1, seed });
  const least = (0.01 * centers.data.reduce((sum, value) => sum + Math.abs(value), 0)) / centers.data.length;
  return {
    left: DenseMatrix.from(data.rows, rank, (i, j) => MEMBERSHIP_OFFSET + Number(labels[i] === j)),
    right: DenseMatrix.from(data.columns, rank, (i, j) => centers.get(j % centers.rows, i) || least),
  };
};

const structuredStarts = {
  nndsvd,
  nndsvda: filling(() => 1),
  nndsvdar: filling((random) => random.uniform() / 100),
  svd: (data, request) => fromSingularVectors(data, request, (u, v) => [u, v]),
  kmeans: clustered,
} satisfies Record<string, StructuredStart>;

export type Method = keyof typeof structuredStarts;

/** The start of a method for data of these dimensions. Under MPI, a factor that has the cut dimension is the process's part. */
export function structuredPair(method: Method, data: Matrix, dims: Dims, request: Request): Pair {
  const [start, { partition }] = [structuredStarts[method], request];
  if (!partition || !dims.includes(partition.along)) return start(data, { ...request, partition: undefined });
  if (dims[0] === partition.along) {
    const { left, right } = start(data, request);
    return { left, right: partition.own(right, [dims[1], '']) };
  }
  if (method === 'kmeans')
    throw new PartwiseError(
      'unsupported',
      `The start 'kmeans' clusters the rows of the data, but the ranks divide its columns, '${partition.along}'. Use 'nndsvda' or 'random'.`,
    );
  const { left, right } = start(data.transpose(), request);
  return { left: right, right: left };
}
