import type { Random } from '../../core/base/random.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/** A law's verdict: nothing if it holds, else what was seen. */
export type Breach = string | undefined;

/** The laws by name. One that does not apply is left out. */
export type Laws = Record<string, (() => Breach | Promise<Breach>) | undefined>;

const TRIALS = 4;

export const mix = (a: DenseMatrix, weight: number, b: DenseMatrix): DenseMatrix =>
  a.mapStored((value, i, j) => value + weight * b.get(i, j));
export const dot = (a: DenseMatrix, b: DenseMatrix): number =>
  a.data.reduce((sum, value, cell) => sum + value * b.data[cell], 0);
export const squaredDistance = (a: DenseMatrix, b: DenseMatrix): number => dot(mix(a, -1, b), mix(a, -1, b));
export const gaussianLike = (like: DenseMatrix, random: Random): DenseMatrix =>
  DenseMatrix.from(like.rows, like.columns, random.normal);
export const digits = (value: number): string => String(Number(value.toPrecision(6)));

/** The first breach over several trials. */
export function firstBreach(trial: (index: number) => Breach, trials = TRIALS): Breach {
  for (let index = 0; index < trials; index++) {
    const breach = trial(index);
    if (breach) return breach;
  }
  return undefined;
}

/** Points around a claimed minimiser: along each cell, towards a given point, and in random directions, at several distances. */
export function* neighborsOf(point: DenseMatrix, towards: DenseMatrix, random: Random): Generator<DenseMatrix> {
  const cells = Array.from(point.data, (_, cell) =>
    point.mapStored((__, i, j) => Number(i * point.columns + j === cell)),
  );
  const directions = [
    mix(towards, -1, point),
    point,
    ...cells.slice(0, 40),
    ...Array.from({ length: 10 }, () => gaussianLike(point, random)),
  ];
  for (const direction of directions)
    for (const distance of [0.3, -0.3, 1e-2, -1e-2, 1e-4, -1e-4]) yield mix(point, distance, direction);
}
