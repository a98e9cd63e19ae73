import type { DenseMatrix } from './dense.js';
import type { Matrix } from './matrix.js';

/** What can be learned of a tensor, and done with it, while its cells stay on their device. NaN marks a missing cell. */
export interface Resident {
  readonly tensor: object;
  /** The least and the largest cell, taking in 0. */
  range(): { readonly low: number; readonly high: number; readonly hasNaN: boolean };
  /** It is 0 where no cell counts. */
  leastMagnitude(countsZeros: boolean): number;
  /** For each row (axis 0) or column (axis 1), its sum of magnitudes and its number of known cells. */
  lineTotals(axis: number): DenseMatrix;
  /** The matrix with each of those lines multiplied by a positive factor. */
  scaled(axis: number, factors: Float64Array): DenseMatrix;
  /** Fills a buffer of a tfjs engine with the values, 0 where they are missing, or with the mask of those that are not. */
  copyTo(engine: object, out: object, what: 'values' | 'mask', transposed: boolean): void;
}

/** The dense matrices that stand for tensors. Their `data` is read from the device on first use. */
export const residents = new WeakMap<Matrix, Resident>();

export const residentOf = (matrix: Matrix | undefined): Resident | undefined => matrix && residents.get(matrix);
