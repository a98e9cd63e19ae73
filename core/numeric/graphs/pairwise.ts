import { checkBoolean, checkChoice, checkNumber, checkOptions } from '../../base/checks.js';
import { dividedBy, safeScale } from '../linalg/rescale.js';
import { meanRow, shiftRows, squaredRowDistance, squaredRowLengths } from '../linalg/rows.js';
import { normalizeInPlace } from '../linalg/vectors.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import { unitLength } from '../matrix/scaling.js';
import { type ProductVisitor, visitDenseProducts, visitSparseProducts } from './inner-products.js';

/** Below this share of ‖x‖² + ‖y‖², a squared distance from inner products has lost four digits, and is measured. */
const CANCELLATION = 1e-4;

/** The symmetric matrix of `entry(⟨x_i, x_j⟩, i, j)`, with a zero diagonal. */
function mapPairs(samples: Matrix, entry: (product: number, i: number, j: number) => number): DenseMatrix {
  const size = samples.rows;
  const data = new Float64Array(size * size);
  const visit: ProductVisitor = (i, first, end, products, offset) => {
    for (let j = first; j < end; j++) {
      data[i * size + j] = entry(products[offset + j], i, j);
      data[j * size + i] = data[i * size + j];
    }
  };
  if (samples instanceof DenseMatrix) visitDenseProducts(samples, undefined, visit);
  else visitSparseProducts(samples, undefined, visit);
  return new DenseMatrix(size, size, data);
}

function distancesAmong(given: Matrix, squared: boolean): DenseMatrix {
  const scale = safeScale(given);
  const samples = dividedBy(given, scale);
  const centered = samples instanceof DenseMatrix ? shiftRows(samples, -1, meanRow(samples)) : samples;
  const lengths = squaredRowLengths(centered);
  return mapPairs(centered, (product, i, j) => {
    const total = lengths[i] + lengths[j];
    const quick = total - 2 * product;
    const square = quick >= CANCELLATION * total ? quick : squaredRowDistance(samples, i, samples, j);
    return squared ? square * scale * scale : Math.sqrt(square) * scale;
  });
}

/** The options of {@link pairwiseDistances}. */
export interface PairwiseDistancesOptions {
  /** Whether to give ‖x_i − x_j‖². The default is false. */
  readonly squared?: boolean;
}

/** The Euclidean distances ‖x_i − x_j‖ between all rows of X. The result is symmetric, and exactly 0 for equal rows. */
export function pairwiseDistances(X: MatrixLike, options: PairwiseDistancesOptions = {}): DenseMatrix {
  checkOptions('pairwiseDistances', options, ['squared']);
  const { squared = false } = options;
  checkBoolean("The option 'squared' of pairwiseDistances", squared);
  return distancesAmong(toFiniteMatrix('The matrix given to pairwiseDistances', X), squared);
}

/** ⟨x_i, x_j⟩ / (‖x_i‖ ‖x_j‖) for all rows of X. A zero row has similarity 0 with every row, itself included. */
export function cosineSimilarity(X: MatrixLike): DenseMatrix {
  const directions = unitLength(toFiniteMatrix('The matrix given to cosineSimilarity', X));
  const cosines = mapPairs(directions, (product) => Math.max(-1, Math.min(1, product)));
  squaredRowLengths(directions).forEach((square, i) => {
    cosines.data[i * cosines.columns + i] = Math.sign(square);
  });
  return cosines;
}

/** The options of {@link gaussianKernel}. */
export interface GaussianKernelOptions {
  /**
   * A distance, or a rule over the pairs i < j: `'median'` (the default) is the median distance, and `'mean'` makes
   * bandwidth² the mean squared distance.
   */
  readonly bandwidth?: number | 'median' | 'mean';
}

function bandwidthByRule({ rows, data }: DenseMatrix, rule: 'median' | 'mean'): number {
  const count = (rows * (rows - 1)) / 2;
  if (count === 0) return 0;
  const pairs = new Float64Array(count);
  for (let i = 1; i < rows; i++) pairs.set(data.subarray(i * rows, i * rows + i), (i * (i - 1)) / 2);
  if (rule === 'mean') return normalizeInPlace(pairs) / Math.sqrt(count);
  pairs.sort();
  return (pairs[Math.floor((count - 1) / 2)] + pairs[Math.floor(count / 2)]) / 2;
}

/**
 * exp(−‖x_i − x_j‖² / bandwidth²) for all rows of X, with ones on the diagonal. If most rows are equal, the median is 0
 * and the kernel is its limit: 1 for equal rows and 0 for others.
 */
export function gaussianKernel(X: MatrixLike, options: GaussianKernelOptions = {}): DenseMatrix {
  checkOptions('gaussianKernel', options, ['bandwidth']);
  const { bandwidth = 'median' } = options;
  if (typeof bandwidth === 'string') checkChoice('The bandwidth of gaussianKernel', bandwidth, ['median', 'mean']);
  else checkNumber('The bandwidth of gaussianKernel', bandwidth, 'positive');
  const kernel = distancesAmong(toFiniteMatrix('The matrix given to gaussianKernel', X), false);
  const width = typeof bandwidth === 'number' ? bandwidth : bandwidthByRule(kernel, bandwidth);
  const { data } = kernel;
  for (let cell = 0; cell < data.length; cell++) {
    const ratio = data[cell] === 0 ? 0 : data[cell] / width;
    data[cell] = Math.exp(-ratio * ratio);
  }
  return kernel;
}
