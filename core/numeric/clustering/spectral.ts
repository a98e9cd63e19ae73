import { checkInteger, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { toTransitions } from '../graphs/random-walk.js';
import { extremeEigen, solve } from '../linalg/index.js';
import { createOperator, withEngine } from '../linalg/workspace.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, type MatrixLike, toDense } from '../matrix/matrix.js';
import { unitLength } from '../matrix/scaling.js';
import { mapNonzero, normalizedAdjacency, symmetricPart, toWeights } from '../matrix/square.js';
import { kMeans } from './k-means.js';

/** The chance of a jump to a random node, which gives every chain one stationary distribution, and a positive one. */
const JUMP = 1e-10;

/** The options of {@link spectralClustering} and {@link markovClustering}. */
export interface SpectralClusteringOptions {
  /** The number of clusters, at most the number of samples. */
  readonly clusters: number;
  /** The default is 0. */
  readonly seed?: number;
}

function checkedOptions(
  owner: string,
  options: SpectralClusteringOptions,
  samples: number,
): Required<SpectralClusteringOptions> {
  checkOptions(owner, options, ['clusters', 'seed']);
  const { clusters, seed = 0 } = options;
  if (checkInteger(`The clusters of ${owner}`, clusters, 1) > samples) {
    throw new PartwiseError(
      'option',
      `${owner} cannot make ${clusters} clusters of ${samples} samples. Ask for at most ${samples}.`,
    );
  }
  return { clusters, seed: checkInteger(`The seed of ${owner}`, seed, 0) };
}

function clusterEigenvectors(matrix: Matrix, { clusters, seed }: Required<SpectralClusteringOptions>): number[] {
  const { vectors } = extremeEigen(matrix, clusters, 'largest', seed);
  return kMeans(unitLength(vectors), { clusters, seed }).labels;
}

/**
 * A cluster for each node, by k-means on the leading eigenvectors of D^−½ A D^−½ with rows scaled to length 1 (Ng,
 * Jordan and Weiss, 2002). The affinity is nonnegative, sparse or dense, and A is its mean with its transpose.
 * A node without edges joins an arbitrary cluster.
 */
export function spectralClustering(affinity: MatrixLike, options: SpectralClusteringOptions): number[] {
  const weights = toWeights('The affinity given to spectralClustering', affinity);
  const checked = checkedOptions('spectralClustering', options, weights.rows);
  return clusterEigenvectors(normalizedAdjacency(symmetricPart(weights)), checked);
}

/** π = Pᵀπ, by walking while that is cheaper than a linear solve. */
function stationaryDistribution(walk: Matrix): Float64Array {
  const size = walk.rows;
  const backward = walk.transpose();
  const uniform = DenseMatrix.from(size, 1, () => 1 / size);
  const walked = withEngine((engine) => {
    const { times } = createOperator(engine, backward);
    let current = uniform;
    for (let step = 0; step < (walk instanceof DenseMatrix ? size / 4 : 10 * size); step++) {
      const [before, next] = [current.data, times(current)];
      // Staying put one time in four damps the oscillation of a periodic chain.
      for (let i = 0; i < size; i++) next.data[i] = (3 * ((1 - JUMP) * next.data[i] + JUMP / size) + before[i]) / 4;
      if (next.data.every((chance, i) => Math.abs(chance - before[i]) <= JUMP * chance)) return next.data;
      current = next;
    }
    return undefined;
  });
  if (walked) return walked;
  const system = toDense(backward).mapStored((chance, i, j) => (i === j ? 1 : 0) - (1 - JUMP) * chance);
  return solve(system, uniform).data.map((visits) => JUMP * Math.max(visits, 1 / size));
}

/**
 * A cluster for each state of a Markov chain P with stationary distribution Π, by k-means on the leading eigenvectors of
 * the symmetric part of Π^½ P Π^−½, with rows scaled to length 1 (Zhou, Huang and Schölkopf, 2005). The rows of P are
 * first scaled to sum to 1, so any directed graph will do. Only the eigenvectors' directions count: a chain that is
 * nearly of rank one is clustered as well as its precision allows. This is not van Dongen's MCL.
 */
export function markovClustering(transitions: MatrixLike, options: SpectralClusteringOptions): number[] {
  const weights = toWeights('The matrix given to markovClustering', transitions);
  const checked = checkedOptions('markovClustering', options, weights.rows);
  const walk = toTransitions(weights);
  const roots = stationaryDistribution(walk).map(Math.sqrt);
  return clusterEigenvectors(
    symmetricPart(mapNonzero(walk, (chance, i, j) => (chance * roots[i]) / roots[j])),
    checked,
  );
}
