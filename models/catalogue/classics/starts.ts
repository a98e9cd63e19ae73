import { DenseMatrix, kMeans, type Matrix, unitLength } from '../../framework/index.js';

/** Clusters × samples, with orthonormal rows: the k-means clusters of the samples' directions. */
export function clusterIndicators(samples: Matrix, clusters: number, seed: number): DenseMatrix {
  const { labels } = kMeans(samples, { clusters, seed, metric: 'cosine' });
  return unitLength(DenseMatrix.from(clusters, samples.rows, (c, i) => Number(labels[i] === c)));
}

/** The G for which G X holds the k-means centers. From a random G, all rows of G X would lie near the overall mean. */
export function clusterMeans(samples: Matrix, clusters: number, seed: number): DenseMatrix {
  const { labels } = kMeans(samples, { clusters, seed });
  const sizes = Array.from({ length: clusters }, (_, c) => labels.filter((label) => label === c).length);
  return DenseMatrix.from(clusters, samples.rows, (c, i) =>
    sizes[c] === 0 ? 1 / samples.rows : Number(labels[i] === c) / sizes[c],
  );
}
