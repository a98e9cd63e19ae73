import { argmaxRows } from '../../../core/numeric/clustering/assignment.js';
import { kMeans } from '../../../core/numeric/clustering/k-means.js';
import { multiply, svd } from '../../../core/numeric/linalg/index.js';
import { squaredRowLengths } from '../../../core/numeric/linalg/rows.js';
import { scaleColumns } from '../../../core/numeric/matrix/blocks.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';

/** With H = U Σ Vᵀ, the rows of W U Σ have the lengths and angles of those of W H. */
function asReconstructed(codes: DenseMatrix, components: DenseMatrix): DenseMatrix {
  const { left, values } = svd(components);
  return scaleColumns(multiply(codes, left), values);
}

/**
 * Each sample's strongest component (Brunet and others, 2004), with the components at one length, so that the scale
 * which a fit happened to give them has no effect. Signed factors can be mixed without a change of the product, so there
 * k-means clusters the directions of the product's rows.
 */
export function clustersOfCodes(codes: DenseMatrix, given: DenseMatrix | undefined): number[] {
  const components = given?.rows === codes.columns ? given : undefined;
  if ([codes, components ?? codes].every(({ data }) => data.every((value) => value >= 0)))
    return argmaxRows(components ? scaleColumns(codes, squaredRowLengths(components).map(Math.sqrt)) : codes);
  const clusters = Math.min(codes.columns, codes.rows);
  return kMeans(components ? asReconstructed(codes, components) : codes, { clusters, metric: 'cosine' }).labels;
}
