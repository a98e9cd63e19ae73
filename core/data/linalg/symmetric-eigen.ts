import type { DenseMatrix } from '../dense.js';
import { checkSquare, pickRows } from './blocks.js';
import { type Band, tridiagonalEigen } from './divide-and-conquer.js';
import { makeReflector, reflectRows } from './reflectors.js';
import { dividedBy, safeScale } from './rescale.js';
import { addScaled, ascendingOrder, dot } from './vectors.js';

/** Eigenvalues, and their orthonormal eigenvectors in the columns of `vectors`. */
export interface Eigenpairs {
  values: Float64Array;
  vectors: DenseMatrix;
}

/** a = Q T Qᵀ with Q = H₀ H₁ ⋯. Works in the upper triangle of aᵀ, and leaves the reflectors there. */
function tridiagonalize(a: DenseMatrix): Band & { reflectors: DenseMatrix } {
  const size = a.rows;
  const reflectors = a.transpose();
  const { data } = reflectors;
  const [diagonal, beside] = [new Float64Array(size), new Float64Array(size)];
  // H A H = A − v wᵀ − w vᵀ. Each step's update is put off to the next one's product A v, to pass over A only once.
  let [v, w]: Float64Array[] = [new Float64Array(size), new Float64Array(size)];
  for (let k = 0; k < size; k++) {
    const next = reflectors.row(k);
    addScaled(next, k, -v[k], w, k, size - k);
    addScaled(next, k, -w[k], v, k, size - k);
    diagonal[k] = next[k];
    next.fill(0, 0, k + 1);
    if (k === size - 1) break;
    beside[k] = makeReflector(next.subarray(k + 1));
    const product = new Float64Array(size);
    for (let i = k + 1; i < size; i++) updateAndMultiplyRow(data, i, v, w, next, product);
    addScaled(product, 0, -dot(product, 0, next, 0, size) / 2, next, 0, size);
    [v, w] = [next, product];
  }
  return { diagonal, beside, reflectors };
}

/** Subtracts v wᵀ + w vᵀ from row i of an upper triangle, and adds the row's share of A x to `product`. */
function updateAndMultiplyRow(
  data: Float64Array,
  i: number,
  v: Float64Array,
  w: Float64Array,
  x: Float64Array,
  product: Float64Array,
): void {
  const size = x.length;
  const row = i * size;
  const vi = v[i];
  const wi = w[i];
  const xi = x[i];
  data[row + i] -= 2 * vi * wi;
  let sum = data[row + i] * xi;
  for (let j = i + 1; j < size; j++) {
    const entry = data[row + j] - (vi * w[j] + wi * v[j]);
    data[row + j] = entry;
    sum += entry * x[j];
    product[j] += entry * xi;
  }
  product[i] += sum;
}

/** The eigenpairs that `choose` picks from the positions of all of them, listed by rising value. */
export function chosenEigenpairs(a: DenseMatrix, choose: (ascending: number[]) => number[]): Eigenpairs {
  checkSquare('An eigendecomposition', a);
  const scale = safeScale(a);
  const reduced = tridiagonalize(dividedBy(a, scale));
  const { values, vectors } = tridiagonalEigen(reduced);
  const order = choose(ascendingOrder(values));
  const chosen = pickRows(vectors, order);
  reflectRows(chosen, reduced.reflectors, 'backward');
  return { values: new Float64Array(order.map((i) => values[i] * scale)), vectors: chosen.transpose() };
}

/** a = vectors · diag(values) · vectorsᵀ, with the values ascending. Reads a's lower triangle. */
export const symmetricEigen = (a: DenseMatrix): Eigenpairs => chosenEigenpairs(a, (ascending) => ascending);
