import { leadingColumns, padded, pickRows } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { bidiagonalize } from './band.js';
import { bidiagonalSvd } from './divide-and-conquer.js';
import { multiply } from './multiply.js';
import { householderQr } from './qr.js';
import { reflectRows } from './reflectors.js';
import { dividedBy, safeScale } from './rescale.js';
import { ascendingOrder } from './vectors.js';

/** a = left · diag(values) · rightᵀ, with the values descending and orthonormal columns on both sides. */
export interface SingularTriplets {
  left: DenseMatrix;
  values: Float64Array;
  right: DenseMatrix;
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
  const scaled = right.mapStored((value, _, j) => (values[j] > relativeCutoff * values[0] ? value / values[j] : 0));
  return multiply(scaled, left, 'abt');
}
