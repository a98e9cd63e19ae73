import { checkNumber, checkOptions } from '../../base/checks.js';
import { RowError } from '../../base/errors.js';
import { cholesky, solveCholesky } from '../linalg/index.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { buildSparse, forEachNonzero, toSquare } from '../matrix/square.js';
import { findPatches, patchGram } from './patches.js';

/** The options of {@link lleWeights}. */
export interface LleWeightsOptions {
  /** How many other samples each sample is mixed from. The default is 5. */
  readonly neighbors?: number;
  /** The share of its trace that is added to the diagonal of each local Gram matrix. The default is 1e-3. */
  readonly ridge?: number;
}

/**
 * The weights of locally linear embedding (Roweis and Saul, 2000): row i minimizes ‖x_i − Σ_j M_ij x_j‖² over the
 * nearest other samples, and sums to 1. With G the Gram matrix of x_j − x_i, it is in proportion to
 * (G + ridge · tr(G) I)⁻¹ 1. Weights may be negative, and M is not symmetric.
 */
export function lleWeights(X: MatrixLike, options: LleWeightsOptions = {}): SparseMatrix {
  checkOptions('lleWeights', options, ['neighbors', 'ridge']);
  const { neighbors = 5, ridge = 1e-3 } = options;
  checkNumber('The ridge of lleWeights', ridge, 'nonnegative');
  const samples = toFiniteMatrix('The matrix given to lleWeights', X);
  const patches = findPatches(samples, neighbors);
  const ones = DenseMatrix.from(neighbors, 1, () => 1);
  const weights = patches.flatMap((patch) => {
    const gram = patchGram(samples, patch);
    let trace = 0;
    for (let a = 0; a < neighbors; a++) trace += gram.get(a, a);
    if (trace === 0) return Array.from(ones.data, () => 1 / neighbors);
    const lower = cholesky(gram.mapStored((value, a, b) => value / trace + (a === b ? ridge : 0)));
    if (!lower) {
      throw new RowError(
        'value',
        `lleWeights finds no single mix for row ${patch[0]} with the ridge ${ridge}, since its neighbours depend on each other. Raise the ridge, or ask for fewer neighbors.`,
      );
    }
    const { data } = solveCholesky(lower, ones);
    const total = data.reduce((sum, weight) => sum + weight);
    return Array.from(data, (weight) => weight / total);
  });
  const from = weights.map((_, place) => Math.floor(place / neighbors));
  const to = patches.flatMap((patch) => patch.slice(1));
  return SparseMatrix.fromTriplets(samples.rows, samples.rows, from, to, weights);
}

/**
 * L = (I − M)ᵀ (I − M) for square weights M, so that tr(Vᵀ L V) = Σ_i ‖v_i − Σ_j M_ij v_j‖² over the rows of V.
 * L is symmetric and positive semidefinite, and has entries of both signs.
 */
export function reconstructionEnergy(weights: MatrixLike): SparseMatrix {
  const matrix = toSquare('The matrix given to reconstructionEnergy', weights);
  const residual = buildSparse(matrix.rows, (add) => {
    for (let i = 0; i < matrix.rows; i++) add(1, i, i);
    forEachNonzero(matrix, (weight, i, j) => add(-weight, i, j));
  });
  return sparseGram(residual);
}

/** RᵀR, one row at a time (Gustavson, 1978). */
function sparseGram(matrix: SparseMatrix): SparseMatrix {
  const { columns, rowStarts, columnIndices, values } = matrix;
  const transposed = matrix.transpose();
  const [from, to, entries]: number[][] = [[], [], []];
  const places = new Int32Array(columns).fill(-1);
  for (let i = 0; i < columns; i++) {
    const first = entries.length;
    for (let outer = transposed.rowStarts[i]; outer < transposed.rowStarts[i + 1]; outer++) {
      const row = transposed.columnIndices[outer];
      for (let inner = rowStarts[row]; inner < rowStarts[row + 1]; inner++) {
        const j = columnIndices[inner];
        if (places[j] < first) {
          places[j] = entries.push(0) - 1;
          from.push(i);
          to.push(j);
        }
        entries[places[j]] += transposed.values[outer] * values[inner];
      }
    }
  }
  return SparseMatrix.fromTriplets(columns, columns, from, to, entries);
}
