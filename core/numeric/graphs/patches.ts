import { multiply } from '../linalg/index.js';
import { squaredRowDistance } from '../linalg/rows.js';
import { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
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
  const { columns, data } = samples;
  const offsets = new DenseMatrix(count, columns);
  for (let a = 0; a < count; a++) {
    const [from, own, row] = [patch[a + 1] * columns, patch[0] * columns, offsets.row(a)];
    for (let j = 0; j < columns; j++) row[j] = data[from + j] - data[own + j];
  }
  return multiply(offsets, offsets, 'abt');
}

/**
 * The matrix of the quadratic form Σ δᵀ Q δ over the patches, where δ holds the values at a sample's neighbours less its
 * own, and Q = `form(patch)` is symmetric. Its rows sum to 0.
 */
export function sumPatchForms(patches: readonly number[][], form: (patch: number[]) => DenseMatrix): SparseMatrix {
  const size = patches[0].length;
  const cells = patches.length * size * size;
  const [from, to, values] = [new Int32Array(cells), new Int32Array(cells), new Float64Array(cells)];
  let cell = 0;
  for (const patch of patches) {
    const local = form(patch);
    const sums = Array.from({ length: size - 1 }, (_, a) => local.row(a).reduce((sum, value) => sum + value));
    const border = [sums.reduce((sum, value) => sum + value), ...sums.map((sum) => -sum)];
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < size; b++) {
        from[cell] = patch[a];
        to[cell] = patch[b];
        values[cell++] = a === 0 || b === 0 ? border[a + b] : local.data[(a - 1) * (size - 1) + b - 1];
      }
    }
  }
  return SparseMatrix.fromTriplets(patches.length, patches.length, from, to, values);
}
