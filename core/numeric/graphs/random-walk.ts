import { invertPositive } from '../linalg/index.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, type MatrixLike, toDense } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import {
  buildSparse,
  checkSymmetric,
  forEachNonzero,
  mapNonzero,
  normalizedAdjacency,
  rowTotals,
  toWeights,
} from '../matrix/square.js';

/** D⁻¹ A for checked weights, with a loop at each node that has no edge. */
export function toTransitions(weights: Matrix): Matrix {
  const size = weights.rows;
  const degrees = rowTotals(weights);
  const walk = mapNonzero(weights, (weight, i) => weight / degrees[i]);
  const stuck = Array.from(degrees.keys()).filter((i) => degrees[i] === 0);
  if (walk instanceof DenseMatrix) for (const i of stuck) walk.data[i * size + i] = 1;
  if (walk instanceof DenseMatrix || stuck.length === 0) return walk;
  const withLoops = buildSparse(size, (add) => {
    for (const i of stuck) add(1, i, i);
    forEachNonzero(walk, add);
  });
  return SparseMatrix.wrap(withLoops, walk);
}

/** The random walk D⁻¹ A on nonnegative weights A with row sums D. Every row sums to 1: a node without edges stays put. */
export function transitionMatrix(graph: DenseMatrix | readonly ArrayLike<number>[]): DenseMatrix;
/** The random walk D⁻¹ A, kept sparse. Every row sums to 1: a node without edges stays put. */
export function transitionMatrix(graph: SparseMatrix): SparseMatrix;
/** The random walk D⁻¹ A: sparse if A is, and otherwise dense. Every row sums to 1. */
export function transitionMatrix(graph: MatrixLike): Matrix;
export function transitionMatrix(graph: MatrixLike): Matrix {
  return toTransitions(toWeights('The graph given to transitionMatrix', graph));
}

/**
 * K = (B + Bᵀ) / 2 with B = (2D − A)⁻¹ A = Σ_{t ≥ 1} (D⁻¹A / 2)^t, for an undirected graph A with degrees D (Yang and
 * Oja, 2012). K is dense and nonnegative, but in general indefinite. A node without edges has a zero row.
 */
export function randomWalkKernel(graph: MatrixLike): DenseMatrix {
  const name = 'The graph given to randomWalkKernel';
  const weights = checkSymmetric(name, toWeights(name, graph));
  const roots = rowTotals(weights).map((degree) => Math.sqrt(degree) || 1);
  const adjacency = toDense(normalizedAdjacency(weights));
  // B = D^−½ (I − S̄/2)⁻¹ D^½ − I, and the eigenvalues of I − S̄/2 lie between 1/2 and 3/2.
  const system = adjacency.mapStored((value, i, j) => (i === j ? 1 : 0) - value / 2);
  return (invertPositive(system) as DenseMatrix).mapStored((value, i, j) =>
    Math.max(0, (value * (roots[i] / roots[j] + roots[j] / roots[i])) / 2 - (i === j ? 1 : 0)),
  );
}
