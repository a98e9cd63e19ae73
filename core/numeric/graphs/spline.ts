import { checkNumber, checkOptions } from '../../base/checks.js';
import { RowError } from '../../base/errors.js';
import { invertPositive } from '../linalg/index.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type MatrixLike, toFiniteMatrix } from '../matrix/matrix.js';
import type { SparseMatrix } from '../matrix/sparse.js';
import { findPatches, patchSquares, sumPatchForms } from './patches.js';

/** The options of {@link splineMatrix}. */
export interface SplineMatrixOptions {
  /** How many other samples each local spline passes through. The default is 5. */
  readonly neighbors?: number;
  /** The smoothing γ, in the units of a distance. The default is 1e-4. */
  readonly ridge?: number;
}

/**
 * The matrix M for which yᵀ M y adds up the bending energy of local splines through the values y (Xiang, Nie and Zhang, 2010).
 * Each sample with its neighbours adds the leading block of [G + γI, 1; 1ᵀ, 0]⁻¹, where G_ab = −‖x_a − x_b‖.
 * M is symmetric and positive semidefinite, has entries of both signs, and its rows sum to 0.
 */
export function splineMatrix(X: MatrixLike, options: SplineMatrixOptions = {}): SparseMatrix {
  checkOptions('splineMatrix', options, ['neighbors', 'ridge']);
  const { neighbors = 5, ridge = 1e-4 } = options;
  checkNumber('The ridge of splineMatrix', ridge, 'nonnegative');
  const samples = toFiniteMatrix('The matrix given to splineMatrix', X);
  return sumPatchForms(findPatches(samples, neighbors), (patch) => {
    const squares = patchSquares(samples, patch);
    const distance = (a: number, b: number): number => Math.sqrt(squares.get(a, b));
    // With Δ = [−1, I] the block is Δᵀ (Δ (G + γI) Δᵀ)⁻¹ Δ, and the matrix to invert is positive definite.
    const inverse = invertPositive(
      DenseMatrix.from(
        neighbors,
        neighbors,
        (a, b) => distance(0, a + 1) + distance(0, b + 1) - distance(a + 1, b + 1) + (a === b ? 2 : 1) * ridge,
      ),
    );
    if (inverse) return inverse;
    throw new RowError(
      'value',
      `splineMatrix finds no spline around row ${patch[0]} with the ridge ${ridge}, since samples repeat there. Raise the ridge, or remove the repeats.`,
    );
  });
}
