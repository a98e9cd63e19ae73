import { checkChoice, checkInteger, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { createRandom } from '../../base/random.js';
import { dividedBy, safeScale } from '../linalg/rescale.js';
import { meanRow, shiftRows, squaredRowDistance, squaredRowLengths } from '../linalg/rows.js';
import { withEngine } from '../linalg/workspace.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import { unitLength } from '../matrix/scaling.js';
import { assign, type Clustering, createSpace, type Space, seedCenters, step } from './k-means-steps.js';

/** The options of {@link kMeans}. */
export interface KMeansOptions {
  /** The number of clusters, at most the number of samples. */
  readonly clusters: number;
  /** How many starts to run; the one of least inertia is kept. The default is 10. */
  readonly restarts?: number;
  /** The default is 0. */
  readonly seed?: number;
  /** The most steps from each start, which otherwise runs until no label changes. The default is 300. */
  readonly maxIterations?: number;
  /** `'euclidean'` by default. `'cosine'` clusters by direction alone, and gives centers of length 1. */
  readonly metric?: 'euclidean' | 'cosine';
}

/** What {@link kMeans} found. */
export interface KMeansResult {
  /** For each sample, the row of `centers` that is nearest to it. */
  labels: number[];
  /** Clusters × features. */
  centers: DenseMatrix;
  /** The sum over the samples of the squared distance to their center, or of 1 − cos under `'cosine'`. */
  inertia: number;
}

function checkedOptions(options: KMeansOptions, samples: number): Required<KMeansOptions> {
  checkOptions('kMeans', options, ['clusters', 'restarts', 'seed', 'maxIterations', 'metric']);
  const { clusters, restarts = 10, seed = 0, maxIterations = 300, metric = 'euclidean' } = options;
  if (checkInteger('The number of clusters', clusters, 1) > samples) {
    throw new PartwiseError(
      'option',
      `k-means cannot make ${clusters} clusters of ${samples} samples. Ask for at most ${samples}, and check that the samples are rows.`,
    );
  }
  return {
    clusters,
    restarts: checkInteger('The restarts of kMeans', restarts, 1),
    seed: checkInteger('The seed of kMeans', seed, 0),
    maxIterations: checkInteger('The maxIterations of kMeans', maxIterations, 1),
    metric: checkChoice('The metric of kMeans', metric, ['euclidean', 'cosine']),
  };
}

/** Lloyd's steps. The cost falls until the labels are stable, or until rounding alone moves them. */
function refine(space: Space, centers: DenseMatrix, maxIterations: number): Clustering {
  let current = assign(space, centers);
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const previous = current;
    current = step(space, previous);
    if (current.cost >= previous.cost) break;
  }
  return current;
}

function bestClustering(samples: Matrix, options: Required<KMeansOptions>): Clustering {
  const { clusters, restarts, seed, maxIterations, metric } = options;
  return withEngine((engine) => {
    const space = createSpace(engine, samples, metric === 'cosine');
    const run = (restart: number): Clustering =>
      refine(space, seedCenters(space, clusters, createRandom(seed, restart)), maxIterations);
    let best = run(0);
    for (let restart = 1; restart < restarts; restart++) {
      const other = run(restart);
      if (other.cost < best.cost) best = other;
    }
    return best;
  });
}

/**
 * Clusters the rows of X by k-means, from greedy k-means++ starts. The same seed gives the same result, and sparse data
 * stays sparse. Equal samples share a label, so with fewer distinct samples than clusters some labels go unused.
 */
export function kMeans(X: MatrixLike, options: KMeansOptions): KMeansResult {
  const given = toFiniteMatrix('The matrix given to kMeans', X);
  const checked = checkedOptions(options, given.rows);
  const result = (labels: Int32Array, { rows, columns, data }: DenseMatrix, inertia: number): KMeansResult => ({
    labels: Array.from(labels),
    centers: new DenseMatrix(rows, columns, data, { columnNames: given.columnNames }),
    inertia,
  });

  if (checked.metric === 'cosine') {
    const directions = unitLength(given);
    const { labels, centers, cost } = bestClustering(directions, checked);
    // A zero sample has cosine 0 with every center, and is left out of the cost.
    const zeros = squaredRowLengths(directions).filter((square) => square === 0).length;
    return result(labels, centers, cost / 2 + zeros);
  }

  const scale = safeScale(given);
  const samples = dividedBy(given, scale);
  const restore = (centers: DenseMatrix): DenseMatrix => centers.mapStored((value) => value * scale);
  if (!(samples instanceof DenseMatrix)) {
    const { labels, centers, cost } = bestClustering(samples, checked);
    return result(labels, restore(centers), cost * scale * scale);
  }
  // Distances come from inner products, in which an offset would cancel the digits that matter.
  const mean = meanRow(samples);
  const centered = shiftRows(samples, -1, mean);
  const { labels, centers } = bestClustering(centered, checked);
  const cost = labels.reduce((sum, label, i) => sum + squaredRowDistance(centered, i, centers, label), 0);
  return result(labels, restore(shiftRows(centers, 1, mean)), cost * scale * scale);
}
