import { checkNumber, checkOptions, describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { nearestNeighbors } from '../graphs/nearest-neighbors.js';
import { cholesky, multiply, solveCholesky, svd } from '../linalg/index.js';
import { selectRows } from '../matrix/arrange.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { checkLabelList } from '../matrix/labels.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../matrix/matrix.js';

/** The options of {@link nearestNeighborLabels}. */
export interface NearestNeighborOptions {
  /** How many training samples vote. The default is 1. */
  readonly neighbors?: number;
}

/**
 * For each row of `queries`, the most common label among the Euclidean-nearest rows of `train` (Cover and Hart, 1967).
 * A tied vote goes to the label with the nearest sample. Rows labelled −1 or null take no part.
 */
export function nearestNeighborLabels<Label extends number | string>(
  train: MatrixLike,
  labels: ArrayLike<Label | null>,
  queries: MatrixLike,
  options: NearestNeighborOptions = {},
): Label[] {
  const owner = 'nearestNeighborLabels';
  checkOptions(owner, options, ['neighbors']);
  const { neighbors = 1 } = options;
  const samples = toFiniteMatrix(`The training matrix given to ${owner}`, train);
  const asked = toFiniteMatrix(`The query matrix given to ${owner}`, queries);
  const list = checkLabelList(owner, labels, samples.rows);
  const bad = list.findIndex((label) => label !== null && typeof label !== 'string' && !Number.isFinite(label));
  if (bad >= 0) {
    throw new PartwiseError(
      'value',
      `${owner} got the label ${describeValue(list[bad])} at position ${bad}. Give a number or a string, or null where the class is unknown.`,
    );
  }
  const known = Array.from(list.keys()).filter((i) => list[i] !== null && list[i] !== -1);
  if (known.length === 0) {
    throw new PartwiseError('value', `${owner} got ${list.length} labels, none of them known. Label some samples.`);
  }
  const { indices } = nearestNeighbors(selectRows(samples, known), neighbors, asked);
  return Array.from({ length: asked.rows }, (_, query) => {
    const votes = new Map<Label, number>();
    for (const place of indices.subarray(query * neighbors, (query + 1) * neighbors)) {
      const label = list[known[place]] as Label;
      votes.set(label, (votes.get(label) ?? 0) + 1);
    }
    return [...votes].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
  });
}

/** The options of {@link ridgeRegression}. */
export interface RidgeRegressionOptions {
  /** The weight of ‖B‖². The default is 1; 0 gives the least-squares solution of least norm. */
  readonly ridge?: number;
}

/** V diag(σ / (σ² + ridge)) Uᵀ Y, which does not square the condition number. */
function ridgeBySvd(inputs: DenseMatrix, targets: DenseMatrix, ridge: number): DenseMatrix {
  const { left, values, right } = svd(inputs);
  const roundingError = 4 * Math.max(inputs.rows, inputs.columns) * Number.EPSILON * values[0];
  const shrunk = multiply(left, targets, 'atb').mapStored((value, i) =>
    values[i] > roundingError ? value / (values[i] + ridge / values[i]) : 0,
  );
  return multiply(right, shrunk);
}

/**
 * The coefficients B = (XᵀX + ridge · I)⁻¹ XᵀY that minimize ‖X B − Y‖² + ridge ‖B‖² (Hoerl and Kennard, 1970), as
 * columns of X × columns of Y. There is no intercept; for one, join a column of ones to X.
 */
export function ridgeRegression(
  inputs: MatrixLike,
  targets: MatrixLike,
  options: RidgeRegressionOptions = {},
): DenseMatrix {
  checkOptions('ridgeRegression', options, ['ridge']);
  const { ridge = 1 } = options;
  checkNumber('The ridge of ridgeRegression', ridge, 'nonnegative');
  const X = toDense(toFiniteMatrix('The input matrix given to ridgeRegression', inputs));
  const Y = toDense(toFiniteMatrix('The target matrix given to ridgeRegression', targets));
  if (X.rows !== Y.rows) {
    throw new PartwiseError(
      'shape',
      `ridgeRegression got ${X.rows} rows of inputs and ${Y.rows} rows of targets. Give both a row for each sample.`,
    );
  }
  // For a wide X the same B is Xᵀ (X Xᵀ + ridge · I)⁻¹ Y, the smaller system.
  const wide = X.rows < X.columns;
  const gram = multiply(X, X, wide ? 'abt' : 'atb');
  let trace = 0;
  for (let i = 0; i < gram.rows; i++) {
    trace += gram.get(i, i);
    gram.data[i * gram.rows + i] += ridge;
  }
  // trace / ridge bounds the condition number, so Cholesky keeps at least half the digits.
  const lower = ridge > Math.sqrt(Number.EPSILON) * trace ? cholesky(gram) : undefined;
  if (!lower) return ridgeBySvd(X, Y, ridge);
  return wide ? multiply(X, solveCholesky(lower, Y), 'atb') : solveCholesky(lower, multiply(X, Y, 'atb'));
}
