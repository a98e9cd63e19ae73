import { createRandom, type Random } from '../../base/random.js';
import { pickRows } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { multiply, subtractBlock } from './multiply.js';
import { squaredRowLengths } from './rows.js';
import { solveTriangular } from './triangular.js';
import { dot } from './vectors.js';

const PANEL = 64;
/** What is left of a diagonal entry is rounding error once it falls below this share of the entry. */
const ROUNDING_ERROR = 1024 * Number.EPSILON;
/** A pivot below this share of its panel's first nearly repeats the others, and would magnify rounding. */
const LEAST_PIVOT = 1e-2;

/** Distinct positions, drawn in proportion to their weights: the first arrivals of exponential clocks. */
function drawCandidates(weights: Float64Array, random: Random): number[] {
  const arrivals = weights.map((weight) => -Math.log(random.uniform()) / weight);
  const open = Array.from(weights.keys()).filter((i) => weights[i] > 0);
  return open.sort((i, j) => arrivals[i] - arrivals[j]).slice(0, PANEL);
}

/** Up to `most` pivots of a small semidefinite matrix, the largest first, and the Cholesky factor on them. */
function choosePivots(core: DenseMatrix, floors: number[], most: number): { pivots: number[]; lower: DenseMatrix } {
  const size = core.rows;
  const factor = new DenseMatrix(size, size);
  const rest = floors.map((_, i) => core.get(i, i));
  const least = LEAST_PIVOT * Math.max(...rest);
  const pivots: number[] = [];
  for (let step = 0; step < most; step++) {
    const usable = rest.map((value, i) => (value > floors[i] && !pivots.includes(i) ? value : 0));
    const pivot = usable.indexOf(Math.max(...usable));
    if (usable[pivot] === 0 || (step > 0 && usable[pivot] < least)) break;
    pivots.push(pivot);
    for (let i = 0; i < size; i++) {
      const known = dot(factor.data, i * size, factor.data, pivot * size, step);
      factor.data[i * size + step] = (core.get(i, pivot) - known) / Math.sqrt(usable[pivot]);
      rest[i] -= factor.data[i * size + step] ** 2;
    }
  }
  const lower = DenseMatrix.from(pivots.length, pivots.length, (i, j) => (j <= i ? factor.get(pivots[i], j) : 0));
  return { pivots, lower };
}

/**
 * K ≈ F Fᵀ with at most `rank` columns, for a semidefinite K known by its diagonal and by columns on request: randomly
 * pivoted Cholesky (Chen, Epperly, Tropp and Webber, 2025), with a fixed seed. F is the panels side by side, and the
 * error is tr(K − F Fᵀ) / tr K.
 */
export function pivotedCholesky(
  diagonal: Float64Array,
  rank: number,
  columnsAt: (picks: readonly number[]) => DenseMatrix,
): { panels: DenseMatrix[]; error: number } {
  const random = createRandom(0);
  const rest = diagonal.slice();
  const panels: DenseMatrix[] = [];
  for (let found = 0; found < rank; ) {
    const picks = drawCandidates(rest, random);
    if (picks.length === 0) break;
    const residual = columnsAt(picks);
    for (const panel of panels) subtractBlock(residual, 0, 0, multiply(panel, pickRows(panel, picks), 'abt'));
    const floors = picks.map((i) => ROUNDING_ERROR * diagonal[i]);
    const { pivots, lower } = choosePivots(pickRows(residual, picks), floors, rank - found);
    for (const i of pivots.length > 0 ? pivots.map((pivot) => picks[pivot]) : picks) rest[i] = 0;
    if (pivots.length === 0) continue;
    const panel = solveTriangular(lower, pickRows(residual.transpose(), pivots), 'lower').transpose();
    squaredRowLengths(panel).forEach((square, i) => {
      rest[i] = rest[i] - square > ROUNDING_ERROR * diagonal[i] ? rest[i] - square : 0;
    });
    panels.push(panel);
    found += pivots.length;
  }
  const [missed, trace] = [rest, diagonal].map((values) => values.reduce((sum, value) => sum + value, 0));
  return { panels, error: missed === 0 ? 0 : missed / trace };
}
