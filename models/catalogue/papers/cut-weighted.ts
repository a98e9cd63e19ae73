import { DenseMatrix, data, evaluate, type Matrix, ones, SparseMatrix } from '../../framework/index.js';

/** Δ^−½ X for Δ = diag(X Xᵀ 1), the normalized-cut weighting. A sample whose degree is not positive stays as it is. */
export async function cutWeighted(X: Matrix): Promise<Matrix> {
  const samples = data('X', ['n', 'm']);
  const degrees = await evaluate(samples.matmul(samples.T.matmul(ones(['n', 1]))), { X });
  const weigh = (value: number, i: number): number => value / Math.sqrt(Math.max(degrees.data[i], 0) || 1);
  return X instanceof SparseMatrix
    ? X.mapStored(weigh)
    : DenseMatrix.from(X.rows, X.columns, (i, j) => weigh(X.get(i, j), i));
}
