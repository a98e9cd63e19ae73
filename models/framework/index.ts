/** All that a model is written in: the public surface without the catalogue and the workflows. */

export { type ErrorCode, PartwiseError } from '../../core/base/errors.js';
export type { Divergence, OfSquare, Weighting } from '../../core/compiler/atoms/arguments.js';
export * from '../../core/compiler/atoms/constraints/index.js';
export * from '../../core/compiler/atoms/index.js';
export { gradient } from '../../core/compiler/derive/public-gradient.js';
export * from '../../core/compiler/language/index.js';
export { formula, type Scope } from '../../core/compiler/syntax/formula.js';
export { FormulaError } from '../../core/compiler/syntax/tokens.js';
export * from '../../core/io/index.js';
export type { Labels } from '../../core/numeric/clustering/contingency.js';
export { type KMeansOptions, type KMeansResult, kMeans } from '../../core/numeric/clustering/k-means.js';
export { unitComponents } from '../../core/numeric/clustering/rescale.js';
export {
  adjustedRandIndex,
  clusteringAccuracy,
  type MutualInformationOptions,
  normalizedMutualInformation,
  purity,
} from '../../core/numeric/clustering/scores.js';
export type { Backend } from '../../core/numeric/engines/engine.js';
export { type KnnGraphOptions, knnGraph } from '../../core/numeric/graphs/knn.js';
export { DenseMatrix, type MatrixNames } from '../../core/numeric/matrix/dense.js';
export type { Matrix, MatrixLike } from '../../core/numeric/matrix/matrix.js';
export { type DenseInput, tfIdf, unitLength } from '../../core/numeric/matrix/scaling.js';
export { type CompressedRows, SparseMatrix } from '../../core/numeric/matrix/sparse.js';
export { Plot, type PlotOptions } from '../../core/plot/plot.js';
export type { Values } from '../../core/runtime/bind.js';
export { type EvaluateOptions, evaluate, type ValueOf } from '../../core/runtime/evaluate.js';
export type { Communicator, Shard } from '../../core/runtime/parallel/mpi/communicator.js';
export type { BlockOptions, CompileOptions, Method, RepeatedBlocks } from '../../optimizers/compile/options.js';
export { compile, tryCompile } from '../../optimizers/fit/compile.js';
export { DivergenceError } from '../../optimizers/fit/divergence.js';
export { Fit, type HistoryEntry, type StopReason } from '../../optimizers/fit/fit.js';
export type { Start } from '../../optimizers/fit/initialization/index.js';
export type { FitOptions } from '../../optimizers/fit/options.js';
export { type AuxiliaryFunction, type LatexOptions, Plan, type PlannedBlock } from '../../optimizers/fit/plan.js';
export type { Progress } from '../../optimizers/fit/progress.js';
export type { TransformOptions } from '../../optimizers/fit/transform.js';
export { type CheckAtomOptions, type Checked, checkAtom } from '../../optimizers/laws/index.js';
export type { Guarantee, PenaltySchedule, SolverName } from '../../optimizers/solvers/step.js';
export type { ModelDeclaration, ModelDefinition, ModelRun, ModelState, PartialLabels, ReadOut } from './declaration.js';
export { defineModel } from './define.js';
export { Model, type ModelFitOptions } from './model.js';
export { ModelFit } from './model-fit.js';
export type {
  FilledOptions,
  GivenOptions,
  OptionKinds,
  OptionRule,
  OptionRules,
  OptionValue,
} from './options.js';
export * from './parts.js';
