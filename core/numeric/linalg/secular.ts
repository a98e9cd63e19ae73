import { DenseMatrix } from '../matrix/dense.js';
import { dot } from './vectors.js';

/** Far more than the half-dozen steps that a root takes; it bounds the work when rounding hides the sign of f. */
const MOST_STEPS = 200;

/**
 * The eigenproblem of diag(p) + z zᵀ, for rising, distinct p and nonzero z. With `power` 2, p holds the squares of
 * `poles`, and `roots` the square roots of the eigenvalues. Row j of `vectors` is an eigenvector, not normalized.
 */
export function solveSecular(
  poles: Float64Array,
  z: Float64Array,
  power: 1 | 2,
): { roots: Float64Array; vectors: DenseMatrix } {
  const size = poles.length;
  const roots = new Float64Array(size);
  const vectors = new DenseMatrix(size, size);
  const gaps = new Float64Array(size);
  const fitted = new Float64Array(size).fill(-1);
  const measureFrom = (origin: number): void => {
    const pole = poles[origin];
    for (let i = 0; i < size; i++) gaps[i] = power === 1 ? poles[i] - pole : (poles[i] - pole) * (poles[i] + pole);
  };

  for (let j = 0; j < size; j++) {
    // A root is kept as its offset from the nearer pole, so that every p_i − λ is accurate however close they are.
    measureFrom(j);
    const last = j === size - 1;
    const reach = last ? dot(z, 0, z, 0, size) : gaps[j + 1] / 2;
    const origin = last || secularValue(gaps, z, reach) >= 0 ? j : j + 1;
    if (origin !== j) measureFrom(origin);
    const offset = findOffset(gaps, z, j, origin === j ? reach : -reach);
    roots[j] = power === 1 ? poles[origin] + offset : Math.sqrt(poles[origin] ** 2 + offset);
    const row = vectors.row(j);
    for (let i = 0; i < size; i++) row[i] = gaps[i] - offset;
    // The z for which the computed roots are exact gives orthogonal vectors (Gu and Eisenstat, 1994):
    // z_i² = Π_j (λ_j − p_i) / Π_{j ≠ i} (p_j − p_i).
    if (origin !== j) measureFrom(j);
    for (let i = 0; i < size; i++) fitted[i] *= i === j ? row[i] : row[i] / gaps[i];
  }

  for (let i = 0; i < size; i++) fitted[i] = Math.sign(z[i]) * Math.sqrt(Math.abs(fitted[i]));
  const { data } = vectors;
  for (let j = 0; j < size; j++) for (let i = 0; i < size; i++) data[j * size + i] = fitted[i] / data[j * size + i];
  return { roots, vectors };
}

/** f(t) = 1 + Σ z_i² / (gaps_i − t), which rises from −∞ to ∞ between neighbouring gaps. */
function secularValue(gaps: Float64Array, z: Float64Array, t: number): number {
  let value = 1;
  for (let i = 0; i < gaps.length; i++) value += (z[i] * z[i]) / (gaps[i] - t);
  return value;
}

/** The root of f between 0 and `reach`. One of gaps[j] and gaps[j + 1] is 0, and the root lies between them. */
function findOffset(gaps: Float64Array, z: Float64Array, j: number, reach: number): number {
  const size = gaps.length;
  let low = Math.min(0, reach);
  let high = Math.max(0, reach);
  let t = reach;
  for (let step = 0; step < MOST_STEPS; step++) {
    let below = 0;
    let belowDerivative = 0;
    let above = 0;
    let aboveDerivative = 0;
    for (let i = 0; i <= j; i++) {
      const ratio = z[i] / (gaps[i] - t);
      below += z[i] * ratio;
      belowDerivative += ratio * ratio;
    }
    for (let i = size - 1; i > j; i--) {
      const ratio = z[i] / (gaps[i] - t);
      above += z[i] * ratio;
      aboveDerivative += ratio * ratio;
    }
    const value = 1 + below + above;
    if (Math.abs(value) <= 2 * Number.EPSILON * (1 + above - below)) break;
    if (value > 0) high = t;
    else low = t;
    if (high - low <= 2 * Number.EPSILON * Math.abs(t)) break;

    let next: number;
    if (j === size - 1) next = (belowDerivative * t * t) / (value + belowDerivative * t);
    else if (reach > 0) next = twoPoleRoot(t, value, belowDerivative, aboveDerivative, gaps[j + 1]);
    else next = twoPoleRoot(t, value, aboveDerivative, belowDerivative, gaps[j]);
    if (Math.abs(next - t) <= 2 * Number.EPSILON * Math.abs(t)) break;
    t = next > low && next < high ? next : (low + high) / 2;
  }
  return t;
}

/** The root between 0 and `far` of c − a/s + b/(far − s), fitted to f's value and to the derivatives of its halves at t. */
function twoPoleRoot(t: number, value: number, nearDerivative: number, farDerivative: number, far: number): number {
  const a = nearDerivative * t * t;
  const b = farDerivative * (far - t) * (far - t);
  const c = value + nearDerivative * t - farDerivative * (far - t);
  const linear = c * far + a + b;
  const radical = Math.sqrt((c * far - a + b) ** 2 + 4 * a * b);
  return linear > 0 ? (2 * a * far) / (linear + radical) : (linear - radical) / (2 * c);
}
