/** What a model needs outside the solver: its constants, the linear algebra of its start, and its read-out. */

export { argmaxRows, bestAssignment } from '../../core/numeric/clustering/assignment.js';
export * from '../../core/numeric/clustering/predictors.js';
export * from '../../core/numeric/clustering/spectral.js';
export { type HessianEnergyOptions, hessianEnergy } from '../../core/numeric/graphs/hessian.js';
export * from '../../core/numeric/graphs/label-graphs.js';
export * from '../../core/numeric/graphs/pairwise.js';
export { type PropagationOptions, propagateConstraints } from '../../core/numeric/graphs/propagation.js';
export { randomWalkKernel, transitionMatrix } from '../../core/numeric/graphs/random-walk.js';
export { type LleWeightsOptions, lleWeights, reconstructionEnergy } from '../../core/numeric/graphs/reconstruction.js';
export { type SplineMatrixOptions, splineMatrix } from '../../core/numeric/graphs/spline.js';
export * from '../../core/numeric/linalg/column-kernel.js';
export * from '../../core/numeric/linalg/decompositions.js';
export { asMatrix, joinColumns, joinRows, selectRows } from '../../core/numeric/matrix/arrange.js';
export { type ClassIndices, type LabelMatrixOptions, labelMatrix } from '../../core/numeric/matrix/labels.js';
