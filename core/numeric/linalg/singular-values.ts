import { scaleColumns } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Band, bidiagonalize } from './band.js';
import { multiply } from './multiply.js';
import { householderQr } from './qr.js';
import { dividedBy, safeScale } from './rescale.js';
import { leadingTriplets, svd } from './svd.js';
import { chosenEigenpairs } from './symmetric-eigen.js';
import { dot, largestMagnitude } from './vectors.js';

/** Through aᵀa, thresholding at t errs by about ε ‖a‖² / t. So below this share of ‖a‖ it takes a full SVD. */
const LEAST_GRAM_THRESHOLD = 1e-4;

/** The eigenvalues of a tridiagonal matrix with entries up to about 1, in place, by QR steps with Wilkinson's shift. */
function tridiagonalValues({ diagonal: d, beside: e }: Band): Float64Array {
  const isCut = (k: number): boolean => Math.abs(e[k]) <= Number.EPSILON;
  for (let last = d.length - 1; last > 0; ) {
    if (isCut(last - 1)) {
      last--;
      continue;
    }
    let first = last - 1;
    while (first > 0 && !isCut(first - 1)) first--;
    const half = (d[last - 1] - d[last]) / 2;
    const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]));
    // Each rotation moves the bulge, the one entry outside the band, a row further down.
    let lead = d[first] - shift;
    let bulge = e[first];
    for (let k = first; k < last; k++) {
      const length = Math.sqrt(lead * lead + bulge * bulge);
      const cosine = length > 1e-150 ? lead / length : 1;
      const sine = length > 1e-150 ? bulge / length : 0;
      if (k > first) e[k - 1] = length;
      const mixed = (d[k + 1] - d[k]) * sine + 2 * cosine * e[k];
      d[k] += sine * mixed;
      d[k + 1] -= sine * mixed;
      e[k] = cosine * mixed - e[k];
      lead = e[k];
      if (k + 1 === last) break;
      bulge = sine * e[k + 1];
      e[k + 1] *= cosine;
    }
  }
  return d;
}

/** The singular values without their vectors, descending, each within rounding of the largest. */
export function singularValues(a: DenseMatrix): Float64Array {
  const scale = safeScale(a);
  const tall = dividedBy(a.rows < a.columns ? a.transpose() : a, scale);
  const size = tall.columns;
  const { diagonal, beside } = bidiagonalize(tall.rows >= 1.5 * size ? householderQr(tall).upper : tall);
  // [0 B; Bᵀ 0] has the eigenvalues ±σ, and is tridiagonal once its two halves are interleaved (Golub and Kahan, 1965).
  const woven = Float64Array.from({ length: 2 * size }, (_, k) => (k % 2 === 0 ? diagonal : beside)[k >> 1]);
  const unit = largestMagnitude(woven) || 1;
  const values = tridiagonalValues({
    diagonal: new Float64Array(2 * size),
    beside: woven.map((value) => value / unit),
  });
  return values
    .sort()
    .slice(size)
    .map((value) => Math.abs(value) * unit * scale)
    .sort()
    .reverse();
}

/** U max(Σ − threshold, 0) Vᵀ for a = U Σ Vᵀ. */
export function shrinkSingularValues(a: DenseMatrix, threshold: number): DenseMatrix {
  if (a.rows < a.columns) return shrinkSingularValues(a.transpose(), threshold).transpose();
  const scale = safeScale(a);
  const [scaled, cut] = [dividedBy(a, scale), threshold / scale];
  const norm = Math.sqrt(dot(scaled.data, 0, scaled.data, 0, scaled.data.length));
  if (norm <= cut) return new DenseMatrix(a.rows, a.columns);
  if (cut < LEAST_GRAM_THRESHOLD * norm) {
    const all = svd(a);
    const { left, values, right } = leadingTriplets(all, all.values.filter((value) => value > threshold).length);
    const shrunk = values.map((value) => value - threshold);
    return multiply(scaleColumns(left, shrunk), right, 'abt');
  }
  // The result is a V (1 − threshold / Σ) Vᵀ, which needs only the eigenvectors of aᵀa above the threshold.
  const { values, vectors } = chosenEigenpairs(multiply(scaled, scaled, 'atb'), (ascending, squares) =>
    ascending.filter((i) => squares[i] > cut * cut),
  );
  const shares = values.map((square) => 1 - cut / Math.sqrt(square));
  return multiply(scaleColumns(multiply(a, vectors), shares), vectors, 'abt');
}
