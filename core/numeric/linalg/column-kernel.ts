import { checkChoice, checkInteger, checkNumber, checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { pickRows } from '../matrix/blocks.js';
import { DenseMatrix, transposeInto } from '../matrix/dense.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../matrix/matrix.js';
import { multiply } from './index.js';
import { pivotedCholesky } from './pivoted-cholesky.js';
import { meanRow, shiftRows, squaredRowLengths } from './rows.js';

/** The options of {@link columnKernelFeatures}. */
export interface ColumnKernelOptions {
  /** The number of columns of an image. With 1, the kernel compares whole samples. */
  readonly imageWidth: number;
  /** exp(−‖u − v‖² / bandwidth²) (`'rbf'`, the default), (⟨u, v⟩ + offset)^degree (`'polynomial'`), or ⟨u, v⟩. */
  readonly kernel?: 'rbf' | 'polynomial' | 'linear';
  /** For `'rbf'`; √2 σ gives exp(−‖u − v‖² / 2σ²). The default is 1. */
  readonly bandwidth?: number;
  /** For `'polynomial'`. The default is 2. */
  readonly degree?: number;
  /** For `'polynomial'`. The default is 1. */
  readonly offset?: number;
  /** For `'rbf'` and `'polynomial'`: the most features that a column gets. The default is 512. */
  readonly rank?: number;
}

/** What {@link columnKernelFeatures} gives. */
export interface ColumnKernelFeatures {
  /** Samples × (height · imageWidth). Row i holds the matrix φ(X_i) row by row, as the input has X_i. */
  features: DenseMatrix;
  /** The number of rows of each φ(X_i). */
  height: number;
  /** The share of the kernel's trace that the features leave out, from 0 (they are exact) to 1. */
  error: number;
}

function checkedOptions(options: ColumnKernelOptions, pixels: number): Required<ColumnKernelOptions> {
  const owner = 'columnKernelFeatures';
  checkOptions(owner, options, ['imageWidth', 'kernel', 'bandwidth', 'degree', 'offset', 'rank']);
  const { imageWidth, kernel = 'rbf', bandwidth = 1, degree = 2, offset = 1, rank = 512 } = options;
  if (pixels % checkInteger(`The imageWidth of ${owner}`, imageWidth, 1) !== 0) {
    throw new PartwiseError(
      'shape',
      `${owner} cannot cut a sample of ${pixels} values into rows of ${imageWidth}. Give an imageWidth that divides ${pixels}, and one image in each row.`,
    );
  }
  return {
    imageWidth,
    kernel: checkChoice(`The kernel of ${owner}`, kernel, ['rbf', 'polynomial', 'linear']),
    bandwidth: checkNumber(`The bandwidth of ${owner}`, bandwidth, 'positive'),
    degree: checkInteger(`The degree of ${owner}`, degree, 1),
    offset: checkNumber(`The offset of ${owner}`, offset, 'nonnegative'),
    rank: checkInteger(`The rank of ${owner}`, rank, 1),
  };
}

function factorKernel(given: DenseMatrix, options: Required<ColumnKernelOptions>): ReturnType<typeof pivotedCholesky> {
  const { kernel, bandwidth, degree, offset, rank } = options;
  // Distances come from inner products, in which an offset would cancel the digits that matter.
  const points = kernel === 'rbf' ? shiftRows(given, -1, meanRow(given)) : given;
  const squares = squaredRowLengths(points);
  const entry = (product: number, i: number, j: number): number =>
    kernel === 'rbf'
      ? Math.exp(-Math.max(0, squares[i] + squares[j] - 2 * product) / bandwidth / bandwidth)
      : (product + offset) ** degree;
  const diagonal = squares.map((square, i) => entry(square, i, i));
  if (!Number.isFinite(diagonal.reduce((sum, value) => sum + value))) {
    throw new PartwiseError(
      'value',
      `The ${kernel} kernel of columnKernelFeatures overflows on these images. Scale them down, or lower the degree.`,
    );
  }
  return pivotedCholesky(diagonal, rank, (picks) => {
    const { rows, columns, data } = multiply(points, pickRows(points, picks), 'abt');
    return DenseMatrix.from(rows, columns, (i, j) =>
      i === picks[j] ? diagonal[i] : entry(data[i * columns + j], i, picks[j]),
    );
  });
}

/**
 * Maps each column of each image to kernel features, so that (φ(X_i)ᵀ φ(X_j))_st = k(column s of X_i, column t of X_j).
 * Each row of X is an image, stored row by row, and so is each row of the result: an objective written for images
 * becomes its kernel version unchanged. The linear kernel gives the images themselves.
 *
 * The kernel of all pairs of columns is never formed. The features are its pivoted Cholesky factor, which is exact to
 * rounding if `rank` suffices, and otherwise a Nyström approximation. They hold for these samples only.
 */
export function columnKernelFeatures(X: MatrixLike, options: ColumnKernelOptions): ColumnKernelFeatures {
  const images = toDense(toFiniteMatrix('The matrix given to columnKernelFeatures', X));
  const checked = checkedOptions(options, images.columns);
  const [count, width, tall] = [images.rows, checked.imageWidth, images.columns / checked.imageWidth];
  if (checked.kernel === 'linear') {
    return { features: new DenseMatrix(count, images.columns, images.data.slice()), height: tall, error: 0 };
  }
  const points = new DenseMatrix(count * width, tall);
  for (let i = 0; i < count; i++) transposeInto(points.data.subarray(i * images.columns), images.row(i), tall, width);

  const { panels, error } = factorKernel(points, checked);
  const height = panels.reduce((sum, panel) => sum + panel.columns, 0) || 1;
  const features = new DenseMatrix(count, height * width);
  let top = 0;
  for (const { columns, data } of panels) {
    for (let i = 0; i < count; i++) {
      transposeInto(features.row(i).subarray(top * width), data.subarray(i * width * columns), width, columns);
    }
    top += columns;
  }
  return { features, height, error };
}
