import { multiply } from '../linalg/index.js';
import { shiftRows, squaredRowDistance } from '../linalg/rows.js';
import { pickRows } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { buildSparse } from '../matrix/square.js';
import { nearestNeighbors } from './nearest-neighbors.js';

/** For each sample, itself and then its nearest others. */
export function findPatches(samples: Matrix, neighbors: number): number[][] {
  const { indices } = nearestNeighbors(samples, neighbors);
  return Array.from({ length: samples.rows }, (_, i) => [i, ...indices.subarray(i * neighbors, (i + 1) * neighbors)]);
}

/** The squared distances among the members of a patch. */
export function patchSquares(samples: Matrix, patch: readonly number[]): DenseMatrix {
  const size = patch.length;
  const squares = new DenseMatrix(size, size);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) {
      squares.data[a * size + b] = squaredRowDistance(samples, patch[a], samples, patch[b]);
      squares.data[b * size + a] = squares.data[a * size + b];
    }
  }
  return squares;
}

/** ⟨x_a − x, x_b − x⟩ for the neighbours a and b of the patch's own sample x. */
export function patchGram(samples: Matrix, patch: readonly number[]): DenseMatrix {
  const count = patch.length - 1;
  if (samples instanceof SparseMatrix) {
    const squares = patchSquares(samples, patch);
    return DenseMatrix.from(
      count,
      count,
      (a, b) => (squares.get(0, a + 1) + squares.get(0, b + 1) - squares.get(a + 1, b + 1)) / 2,
    );
  }
  const offsets = shiftRows(pickRows(samples, patch.slice(1)), -1, samples.row(patch[0]));
  return multiply(offsets, offsets, 'abt');
}

/**
 * The matrix of the quadratic form Σ δᵀ Q δ over the patches, where δ holds the values at a sample's neighbours less its
 * own, and Q = `form(patch)` is symmetric. Its rows sum to 0.
 */
export function sumPatchForms(patches: readonly number[][], form: (patch: number[]) => DenseMatrix): SparseMatrix {
  const size = patches[0].length;
  return buildSparse(patches.length, (add) => {
    for (const patch of patches) {
      const local = form(patch);
      const sums = Array.from({ length: size - 1 }, (_, a) => local.row(a).reduce((sum, value) => sum + value));
      const border = [sums.reduce((sum, value) => sum + value), ...sums.map((sum) => -sum)];
      for (let a = 0; a < size; a++)
        for (let b = 0; b < size; b++)
          add(a === 0 || b === 0 ? border[a + b] : local.get(a - 1, b - 1), patch[a], patch[b]);
    }
  });
}
