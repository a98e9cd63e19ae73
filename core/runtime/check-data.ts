import { PartwiseError, RowError } from '../base/errors.js';
import type { NodeOf } from '../compiler/language/node.js';
import { extremeEigen } from '../numeric/linalg/index.js';
import { describeStored, type Matrix, storedValues } from '../numeric/matrix/matrix.js';
import { residentOf } from '../numeric/matrix/resident.js';
import { firstOutside } from '../numeric/matrix/scan.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';

/** Data that went through float32 is symmetric, or semidefinite, only to this share of its largest entry or eigenvalue. */
const ROUNDING = 1e-6;

const magnitudes = new WeakMap<Matrix, number>();

/** The largest magnitude that `checkData` last saw in a matrix. */
export const magnitudeOf = (matrix: Matrix): number => magnitudes.get(matrix) ?? 1;

function checkCells({ name, traits }: NodeOf<'data'>, matrix: Matrix): void {
  const least = traits.nonnegative ? 0 : -Number.MAX_VALUE;
  const range = residentOf(matrix)?.range();
  // A tensor is read only to name the cell that is at fault.
  if (range && range.low >= least && range.high <= Number.MAX_VALUE && (traits.missing || !range.hasNaN)) {
    magnitudes.set(matrix, Math.max(-range.low, range.high));
    return;
  }
  const values = storedValues(matrix);
  let [low, high] = [0, 0];
  for (let position = -1; ; ) {
    position = firstOutside(values, low, high, position + 1);
    if (position < 0) break;
    const value = values[position];
    if (value >= least && value <= Number.MAX_VALUE) {
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    } else if (!(traits.missing && Number.isNaN(value))) {
      const cell = `${describeStored(name, matrix, position)} (counting from 0)`;
      if (Number.isNaN(value))
        throw new RowError(
          'value',
          `${cell}. Replace it, or declare the data with { missing: true } to take NaN as unobserved.`,
        );
      if (!Number.isFinite(value))
        throw new RowError('value', `${cell}, but must be finite. Replace or remove that cell.`);
      const advice = traits.graph
        ? 'A graph has no negative weights; declare signed weights with data(…, { symmetric: true })'
        : 'Clip negative cells to 0, shift the data, or use a model for signed data';
      throw new RowError('value', `${cell}, but is declared nonnegative. ${advice}.`);
    }
  }
  magnitudes.set(matrix, Math.max(-low, high));
}

/** A shard has the rows from `start` on, and gives the same rows of the transpose as `mirror`. */
export function checkSymmetry(leaf: NodeOf<'data'>, matrix: Matrix, scale: number, mirror?: Matrix, start = 0): void {
  const { name, traits } = leaf;
  const compare = (value: number, row: number, j: number): number => {
    const mirrored = mirror ? mirror.get(row, j) : matrix.get(j, row);
    if (Math.abs(value - mirrored) <= ROUNDING * scale || Object.is(value, mirrored)) return value;
    const [whole, i] = [mirror ? 'the whole of it' : 'it', start + row];
    const seen = `${whole} has ${value} at row ${i}, column ${j} and ${mirrored} at row ${j}, column ${i}`;
    throw new RowError(
      'value',
      `${traits.graph ? `The graph ${name}` : name} must be symmetric, but ${seen}. Use (${name} + ${name}ᵀ)/2.`,
    );
  };
  if (matrix instanceof SparseMatrix) matrix.mapStored(compare);
  else
    for (let i = 0; i < matrix.rows; i++)
      for (let j = 0; j < i; j++) compare(matrix.data[i * matrix.columns + j], i, j);
}

function checkSemidefinite(name: string, matrix: Matrix): void {
  const [smallest] = extremeEigen(matrix, 1, 'smallest').values;
  if (smallest >= -ROUNDING * magnitudeOf(matrix) * Math.sqrt(matrix.rows)) return;
  throw new PartwiseError(
    'value',
    `${name} is declared semidefinite, but has the eigenvalue ${smallest.toPrecision(3)}. Declare it { symmetric: true } instead.`,
  );
}

/** Holds a matrix to what its declaration promises. */
export function checkData(leaf: NodeOf<'data'>, matrix: Matrix): void {
  checkCells(leaf, matrix);
  if (leaf.traits.symmetric) checkSymmetry(leaf, matrix, magnitudeOf(matrix));
  if (leaf.traits.semidefinite && !leaf.traits.missing) checkSemidefinite(leaf.name, matrix);
}
