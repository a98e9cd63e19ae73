import { DenseMatrix } from '../dense.js';
import { leadingColumns, padded, pickRows } from './blocks.js';
import { type Band, bidiagonalSvd } from './divide-and-conquer.js';
import { multiply } from './multiply.js';
import { householderQr } from './qr.js';
import { makeReflector, reflectRows } from './reflectors.js';
import { dividedBy, safeScale } from './rescale.js';
import { addScaled, ascendingOrder, dot } from './vectors.js';

/** a = left · diag(values) · rightᵀ, with the values descending and orthonormal columns on both sides. */
export interface SingularTriplets {
  left: DenseMatrix;
  values: Float64Array;
  right: DenseMatrix;
}

/** a = (H₀ H₁ ⋯) B (G₀ G₁ ⋯)ᵀ for an `a` that is not wide. Works on aᵀ, so that the long vectors are contiguous. */
function bidiagonalize(a: DenseMatrix): Band & { leftReflectors: DenseMatrix; rightReflectors: DenseMatrix } {
  const { rows, columns } = a;
  const [leftReflectors, rightReflectors] = [a.transpose(), new DenseMatrix(columns, columns)];
  const { data } = leftReflectors;
  const [diagonal, beside] = [new Float64Array(columns), new Float64Array(columns)];
  const [along, mixed] = [new Float64Array(columns), new Float64Array(rows)];
  for (let k = 0; k < columns; k++) {
    const [u, v] = [leftReflectors.row(k), rightReflectors.row(k)];
    diagonal[k] = makeReflector(u.fill(0, 0, k).subarray(k));
    if (k === columns - 1) break;
    // H A G = A − u alongᵀ − mixed vᵀ, with along = Aᵀ u and mixed = H A v.
    for (let j = k + 1; j < columns; j++) {
      along[j] = dot(data, j * rows + k, u, k, rows - k);
      v[j] = data[j * rows + k] - along[j] * u[k];
    }
    beside[k] = makeReflector(v.subarray(k + 1));
    const [next, length] = [k + 1, rows - k - 1];
    mixed.fill(0);
    for (let j = next; j < columns; j++) addScaled(mixed, next, v[j], data, j * rows + next, length);
    addScaled(mixed, next, -dot(along, next, v, next, columns - next), u, next, length);
    for (let j = next; j < columns; j++) subtractTwo(data, j * rows, next, along[j], u, v[j], mixed);
  }
  return { diagonal, beside, leftReflectors, rightReflectors };
}

/** data[row + i] −= a x[i] + b y[i], from i = start on. */
function subtractTwo(
  data: Float64Array,
  row: number,
  start: number,
  a: number,
  x: Float64Array,
  b: number,
  y: Float64Array,
): void {
  for (let i = start; i < x.length; i++) data[row + i] -= a * x[i] + b * y[i];
}

/** The decomposition of a matrix that is not wide, with the singular vectors in rows. */
function decomposeTall(a: DenseMatrix): SingularTriplets {
  if (a.rows >= 1.5 * a.columns && a.columns > 0) {
    const { reflectors, upper } = householderQr(a);
    const inner = decomposeTall(upper);
    const left = padded(inner.left, a.columns, a.rows);
    reflectRows(left, reflectors, 'backward');
    return { ...inner, left };
  }
  const reduced = bidiagonalize(a);
  const inner = bidiagonalSvd(reduced);
  const order = ascendingOrder(inner.values).reverse();
  const [left, right] = [padded(pickRows(inner.left, order), a.columns, a.rows), pickRows(inner.right, order)];
  reflectRows(left, reduced.leftReflectors, 'backward');
  reflectRows(right, reduced.rightReflectors, 'backward');
  return { left, values: new Float64Array(order.map((i) => inner.values[i])), right };
}

/** The thin singular value decomposition, with min(rows, columns) triplets whatever the rank. */
export function svd(a: DenseMatrix): SingularTriplets {
  const scale = safeScale(a);
  const wide = a.rows < a.columns;
  const { left, values, right } = decomposeTall(dividedBy(wide ? a.transpose() : a, scale));
  return {
    left: (wide ? right : left).transpose(),
    values: values.map((value) => value * scale),
    right: (wide ? left : right).transpose(),
  };
}

export const leadingTriplets = ({ left, values, right }: SingularTriplets, count: number): SingularTriplets => ({
  left: leadingColumns(left, count),
  values: values.slice(0, count),
  right: leadingColumns(right, count),
});

/** The nearest matrix with orthonormal columns, or orthonormal rows when `a` is wide. */
export function polar(a: DenseMatrix): DenseMatrix {
  const { left, right } = svd(a);
  return multiply(left, right, 'abt');
}

/** The Moore–Penrose inverse. Singular values up to `relativeCutoff` times the largest count as zero. */
export function pseudoInverse(
  a: DenseMatrix,
  relativeCutoff: number = 4 * Math.max(a.rows, a.columns) * Number.EPSILON,
): DenseMatrix {
  const { left, values, right } = svd(a);
  const scaled = DenseMatrix.from(right.rows, right.columns, (i, j) =>
    values[j] > relativeCutoff * values[0] ? right.data[i * right.columns + j] / values[j] : 0,
  );
  return multiply(scaled, left, 'abt');
}
