/** What a model needs outside the solver: its constants, the linear algebra of its start, and its read-out. */
export { asMatrix, joinColumns, joinRows, selectRows } from './core/data/arrange.js';
export {
  type ColumnKernelFeatures,
  type ColumnKernelOptions,
  columnKernelFeatures,
} from './core/data/column-kernel.js';
export {
  type EigenOptions,
  type EigenResult,
  eigen,
  eigenvectorMatch,
  pseudoInverse,
  type SvdOptions,
  type SvdResult,
  svd,
} from './core/data/decompositions.js';
export { type HessianEnergyOptions, hessianEnergy } from './core/data/graphs/hessian.js';
export {
  classGraphs,
  type LabelGraphs,
  type MarginGraphsOptions,
  marginGraphs,
} from './core/data/graphs/label-graphs.js';
export {
  cosineSimilarity,
  type GaussianKernelOptions,
  gaussianKernel,
  type PairwiseDistancesOptions,
  pairwiseDistances,
} from './core/data/graphs/pairwise.js';
export { type PropagationOptions, propagateConstraints } from './core/data/graphs/propagation.js';
export { randomWalkKernel, transitionMatrix } from './core/data/graphs/random-walk.js';
export { type LleWeightsOptions, lleWeights, reconstructionEnergy } from './core/data/graphs/reconstruction.js';
export { type SplineMatrixOptions, splineMatrix } from './core/data/graphs/spline.js';
export { type ClassIndices, type LabelMatrixOptions, labelMatrix } from './core/data/labels.js';
export { argmaxRows, bestAssignment } from './core/evaluation/assignment.js';
export {
  type NearestNeighborOptions,
  nearestNeighborLabels,
  type RidgeRegressionOptions,
  ridgeRegression,
} from './core/evaluation/predictors.js';
export { markovClustering, type SpectralClusteringOptions, spectralClustering } from './core/evaluation/spectral.js';
