import { DenseMatrix } from 'partwise';

/** Square images that are stored column by column, stored row by row instead and multiplied by `scale`. */
export const upright = (X, side, scale = 1) =>
  DenseMatrix.from(X.rows, X.columns, (i, j) => scale * X.get(i, (j % side) * side + Math.floor(j / side)));
