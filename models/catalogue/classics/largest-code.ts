import { argmaxRows, type DenseMatrix, kMeans, type ModelState } from '../../framework/index.js';

/** Each row's largest code; k-means where the number of clusters is not the rank. */
export const largestCode = (
  codes: DenseMatrix,
  count: number | undefined,
  { options }: ModelState,
): ArrayLike<number> =>
  count === undefined || count === codes.columns
    ? argmaxRows(codes)
    : kMeans(codes, { clusters: count, seed: options.seed }).labels;
