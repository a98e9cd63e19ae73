// Other starts for a variable, for when the first one is infeasible or outside the objective's domain.

import { createRandom, streams } from '../../../core/base/random.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { largestMagnitude } from '../../../core/numeric/matrix/matrix.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { uniformPart } from './random.js';

/** A cell of the present start, with the largest magnitude in that start and a fresh draw from (0, 1). */
interface Cell {
  readonly value: number;
  readonly size: number;
  readonly draw: number;
  /** Its row and its column in the whole matrix, and the numbers of those. */
  readonly position: readonly number[];
  readonly shape: readonly number[];
}

export type Variant = (cell: Cell) => number;

export const unchanged: Variant = ({ value }) => value;

/** Zeros are raised to at most this share of the largest cell. */
const LIFT = 0.01;

const lifted: Variant = ({ value, size, draw }) => Math.abs(value) || LIFT * size * draw;

/** The chosen cells survive a projection that keeps the largest, and outweigh the rest of their line. */
const favouring =
  (isChosen: (long: number, short: number, shorter: number) => boolean): Variant =>
  ({ size, draw, position, shape }) => {
    const short = shape[0] < shape[1] ? 0 : 1;
    const chosen = isChosen(position[1 - short], position[short], shape[short]);
    return size * (chosen ? (1 + draw) / 2 : draw / (2 * shape[short]));
  };

/** Those that keep most of the start come first. */
export const variants: readonly Variant[] = [
  lifted,
  // Supports that cover every row and column. A square matrix is diagonally dominant, so positive definite.
  favouring((long, short, shorter) => long % shorter === short),
  // Supports that share a component, so that a product of sparse factors has no zero.
  favouring((_, short) => short === 0),
  (cell) => -lifted(cell),
  ({ size, draw }) => (size * (1 + draw)) / 2,
  ({ size, draw }) => size * (2 * draw - 1),
];

/** A variant of a start. Each `attempt` has draws of its own, which do not depend on how processes divide the matrix. */
export function vary(
  variable: Variable,
  start: DenseMatrix,
  variant: Variant,
  { bindings, seed, attempt }: { bindings: Bindings; seed: number; attempt: number },
): DenseMatrix {
  const { partition } = bindings;
  const size = bindings.largest(largestMagnitude(start)) || 1;
  const draws = uniformPart(variable.dims, bindings, createRandom(seed, streams.repairs + attempt), partition);
  const shape = variable.dims.map((dimension) => bindings.sizeOf(dimension));
  const [top, left] = variable.dims.map((dimension) => (dimension === partition?.along ? partition.start : 0));
  return DenseMatrix.from(start.rows, start.columns, (i, j) =>
    variant({ value: start.get(i, j), size, draw: draws.get(i, j), position: [top + i, left + j], shape }),
  );
}
