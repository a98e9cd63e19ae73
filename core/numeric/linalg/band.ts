import type { Kernels } from '../kernels/module.js';
import { scratchOf } from '../kernels/scratch.js';
import { copyOf } from '../matrix/blocks.js';
import { DenseMatrix, transposeInto } from '../matrix/dense.js';
import { makeReflector } from './reflectors.js';
import { addScaled, dot } from './vectors.js';

/** The two diagonals of a symmetric tridiagonal or an upper bidiagonal matrix. */
export interface Band {
  readonly diagonal: Float64Array;
  /** Entry k is in row k and column k + 1. */
  readonly beside: Float64Array;
}

/** aᵀ and four zero vectors as long as its rows, in the kernels' memory and valid until the next call. */
function stage(a: DenseMatrix): { kernels: Kernels; matrix: DenseMatrix; vectors: Float64Array[] } {
  const cells = a.data.length + 4 * a.rows;
  const { kernels, buffer } = scratchOf(8 * cells, 'f64');
  const all = new Float64Array(buffer, 0, cells).fill(0, a.data.length);
  transposeInto(all, a.data, a.rows, a.columns);
  const vectors = [0, 1, 2, 3].map((k) => all.subarray(a.data.length + k * a.rows, a.data.length + (k + 1) * a.rows));
  const matrix = new DenseMatrix(a.columns, a.rows, all.subarray(0, a.data.length));
  return { kernels, matrix, vectors };
}

const address = (values: Float64Array): number => values.byteOffset;

/** a = Q T Qᵀ with Q = H₀ H₁ ⋯. Reads a's lower triangle. */
export function tridiagonalize(a: DenseMatrix): Band & { reflectors: DenseMatrix } {
  const size = a.rows;
  const { kernels, matrix, vectors } = stage(a);
  const [diagonal, beside] = [new Float64Array(size), new Float64Array(size)];
  // H A H = A − v wᵀ − w vᵀ. Each step's update is put off to the next one's product A v, to pass over A only once.
  let [v, w, product] = vectors;
  for (let k = 0; k < size; k++) {
    const next = matrix.row(k);
    addScaled(next, k, -v[k], w, k, size - k);
    addScaled(next, k, -w[k], v, k, size - k);
    diagonal[k] = next[k];
    next.fill(0, 0, k + 1);
    if (k === size - 1) break;
    beside[k] = makeReflector(next.subarray(k + 1));
    kernels.updateSymmetric(address(matrix.data), size, k + 1, ...[v, w, next, product.fill(0)].map(address));
    addScaled(product, k, -dot(product, k, next, k, size - k) / 2, next, k, size - k);
    [v, w, product] = [next, product, w];
  }
  return { diagonal, beside, reflectors: copyOf(matrix) };
}

/** a = (H₀ H₁ ⋯) B (G₀ G₁ ⋯)ᵀ for an `a` that is not wide. */
export function bidiagonalize(a: DenseMatrix): Band & { leftReflectors: DenseMatrix; rightReflectors: DenseMatrix } {
  const { rows, columns } = a;
  const { kernels, matrix, vectors } = stage(a);
  const shape = [address(matrix.data), columns, rows];
  const rightReflectors = new DenseMatrix(columns, columns);
  const [diagonal, beside] = [new Float64Array(columns), new Float64Array(columns)];
  // H A G = A − u alongᵀ − mixed vᵀ, with along = Aᵀ u and mixed = H A v. This update too waits for the next step.
  const [along, v, mixed] = vectors;
  let u = vectors[3];
  for (let k = 0; k < columns; k++) {
    const next = matrix.row(k).fill(0, 0, k);
    addScaled(next, k, -along[k], u, k, rows - k);
    addScaled(next, k, -v[k], mixed, k, rows - k);
    diagonal[k] = makeReflector(next.subarray(k));
    if (k === columns - 1) break;
    kernels.updateGeneral(...shape, k + 1, ...[along, u, v, mixed, next, along].map(address));
    u = next;
    for (let j = k + 1; j < columns; j++) v[j] = matrix.data[j * rows + k] - along[j] * u[k];
    const tail = v.subarray(k + 1, columns);
    beside[k] = makeReflector(tail);
    rightReflectors.data.set(tail, k * columns + k + 1);
    kernels.addWeightedRows(...shape, k + 1, address(v), address(mixed.fill(0)));
    addScaled(mixed, k + 1, -dot(along, k + 1, tail, 0, tail.length), u, k + 1, rows - k - 1);
  }
  return { diagonal, beside, leftReflectors: copyOf(matrix), rightReflectors };
}
