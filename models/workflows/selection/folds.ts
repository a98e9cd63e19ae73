import type { Random } from '../../../core/base/random.js';
import type { CellList } from '../../../core/numeric/linalg/cell-lists.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { largestMagnitude, type Matrix, storedValues } from '../../../core/numeric/matrix/matrix.js';
import { forEachKnown } from '../../../core/numeric/matrix/missing-entries.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';

/** Data whose cells can be held out. */
export interface Target {
  readonly matrix: Matrix;
  /** The cells that a sparse matrix does not store are unobserved, and not zeros. */
  readonly isMissing: boolean;
  /** Cells of weight 0, which say nothing about a fit. */
  readonly isMasked?: (i: number, j: number) => boolean;
}

/** The cells that one fit does not see. */
export interface Fold extends CellList {
  readonly values: Float64Array;
  /** How many cells each stands for. It is 1, but for the zeros of very sparse data. */
  readonly weights: Float64Array;
  /** The data is symmetric, so cell (j, i) is hidden with cell (i, j). */
  readonly isMirrored: boolean;
}

/** The zeros of sparse data are drawn as if there were at most this many for each stored cell. */
const ZEROS_PER_ENTRY = 4;

function isSymmetric(matrix: Matrix): boolean {
  if (matrix.rows !== matrix.columns) return false;
  const tolerance = 1e-6 * largestMagnitude(matrix);
  let agrees = true;
  forEachKnown(matrix, (value, i, j) => {
    agrees &&= Math.abs(value - matrix.get(j, i)) <= tolerance;
  });
  return agrees;
}

/** Visits each cell that a sparse matrix does not store with some probability, in time that follows the visits. */
function sampleZeros(
  matrix: SparseMatrix,
  chance: number,
  random: Random,
  visit: (i: number, j: number) => void,
): void {
  const { rows, columns, rowStarts, columnIndices } = matrix;
  const gap = (): number => Math.floor(Math.log(random.uniform()) / Math.log1p(-chance));
  for (let cell = gap(), entry = 0; cell < rows * columns; cell += 1 + gap()) {
    const [i, j] = [Math.floor(cell / columns), cell % columns];
    entry = Math.max(entry, rowStarts[i]);
    while (entry < rowStarts[i + 1] && columnIndices[entry] < j) entry++;
    if (entry === rowStarts[i + 1] || columnIndices[entry] !== j) visit(i, j);
  }
}

/** Disjoint random sets, each of about `share` of the known cells. None takes the last cell of a row or a column. */
export function drawFolds(
  { matrix, isMissing, isMasked }: Target,
  count: number,
  share: number,
  random: Random,
): Fold[] {
  const { rows, columns } = matrix;
  const isMirrored = isSymmetric(matrix);
  const zeros = matrix instanceof SparseMatrix && !isMissing ? rows * columns - matrix.values.length : 0;
  const columnAt = (j: number): number => (isMirrored ? j : rows + j);
  const known = new Int32Array(rows + columns);
  if (zeros > 0) known.fill(columns, 0, rows).fill(rows, rows);
  else
    forEachKnown(matrix, (_, i, j) => {
      if (isMasked?.(i, j)) return;
      known[i]++;
      known[rows + j]++;
    });
  const lists = Array.from({ length: count }, () => ({ cells: [] as number[], left: known.slice() }));
  const offer = (fold: number, i: number, j: number, value: number, weight: number): void => {
    if (fold >= count || (isMirrored && j <= i) || isMasked?.(i, j)) return;
    const { cells, left } = lists[fold];
    if (left[i] <= 1 || left[columnAt(j)] <= 1) return;
    left[i]--;
    left[columnAt(j)]--;
    cells.push(i, j, value, weight);
  };
  forEachKnown(matrix, (value, i, j) => offer(Math.floor(random.uniform() / share), i, j, value, 1));
  const thinning = Math.min(1, (ZEROS_PER_ENTRY * storedValues(matrix).length) / zeros);
  if (zeros > 0 && thinning > 0)
    sampleZeros(matrix as SparseMatrix, Math.min(1, count * share) * thinning, random, (i, j) =>
      offer(random.index(count), i, j, 0, 1 / thinning),
    );
  return lists.map(({ cells }) => {
    const field = (offset: number) =>
      Float64Array.from({ length: cells.length / 4 }, (_, at) => cells[4 * at + offset]);
    return {
      i: new Int32Array(field(0)),
      j: new Int32Array(field(1)),
      values: field(2),
      weights: field(3),
      isMirrored,
    };
  });
}

/** The matrix with other values in a fold's cells. NaN marks a cell as missing, in a sparse matrix too. */
export function withCells(matrix: Matrix, fold: Fold, values: Float64Array): Matrix {
  const { rows, columns } = matrix;
  const sides = fold.isMirrored ? [fold, { i: fold.j, j: fold.i }] : [fold];
  if (matrix instanceof DenseMatrix) {
    const data = matrix.data.slice();
    for (const { i, j } of sides) for (let at = 0; at < i.length; at++) data[i[at] * columns + j[at]] = values[at];
    return new DenseMatrix(rows, columns, data, matrix);
  }
  const length = matrix.values.length + sides.length * values.length;
  const [i, j, all] = [new Int32Array(length), new Int32Array(length), new Float64Array(length)];
  for (let row = 0; row < rows; row++) i.fill(row, matrix.rowStarts[row], matrix.rowStarts[row + 1]);
  j.set(matrix.columnIndices);
  all.set(matrix.values);
  sides.forEach((side, index) => {
    const start = matrix.values.length + index * values.length;
    i.set(side.i, start);
    j.set(side.j, start);
    // Repeated cells add up, so the old value goes first.
    side.i.forEach((row, at) => {
      const entry = matrix.entryAt(row, side.j[at]);
      if (entry >= 0) all[entry] = 0;
    });
    all.set(values, start);
  });
  return SparseMatrix.wrap(SparseMatrix.fromTriplets(rows, columns, i, j, all), matrix);
}

export const unobserved = ({ values }: Fold): Float64Array => values.map(() => Number.NaN);

/** For each cell of a fold, the mean of the cells in its column that count and are not held out. */
export function meansAt({ matrix, isMasked }: Target, fold: Fold): Float64Array {
  const rest = withCells(matrix, fold, unobserved(fold));
  const [sums, counts] = [new Float64Array(rest.columns), new Float64Array(rest.columns)];
  if (rest instanceof SparseMatrix) {
    counts.fill(rest.rows);
    for (const j of rest.columnIndices) counts[j]--;
  }
  forEachKnown(rest, (value, i, j) => {
    if (isMasked?.(i, j)) return;
    sums[j] += value;
    counts[j]++;
  });
  return Float64Array.from(fold.j, (j) => sums[j] / counts[j]);
}

/** The data without a random share of its cells: they become missing if it may have such, and else their columns' means. */
export function withCellsDropped(target: Target, share: number, random: Random): Matrix {
  const [fold] = drawFolds(target, 1, share, random);
  return withCells(target.matrix, fold, target.isMissing ? unobserved(fold) : meansAt(target, fold));
}
