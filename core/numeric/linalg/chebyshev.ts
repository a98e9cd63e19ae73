import type { Random } from '../../base/random.js';
import type { Engine } from '../engines/engine.js';
import type { Chain } from '../kernels/operations.js';
import { randomMatrix } from '../matrix/blocks.js';
import { DenseMatrix } from '../matrix/dense.js';
import { tridiagonalEigen } from './divide-and-conquer.js';
import { addScaled, ascendingOrder, dot, normalizeInPlace } from './vectors.js';
import { download, type Operator, upload } from './workspace.js';

const LANCZOS_STEPS = 40;

/** The ends of a symmetric operator's spectrum, from a short Lanczos run: the outer Ritz values, widened by their residuals. */
export function estimateSpectrum(
  operator: Operator,
  size: number,
  random: Random,
): { lowest: number; highest: number } {
  const basis: Float64Array[] = [];
  const [diagonal, beside]: number[][] = [[], []];
  let vector = randomMatrix(size, 1, random).data;
  normalizeInPlace(vector);
  while (basis.length < LANCZOS_STEPS) {
    basis.push(vector);
    const image = operator.times(new DenseMatrix(size, 1, vector)).data;
    const length = Math.sqrt(dot(image, 0, image, 0, size));
    diagonal.push(dot(image, 0, vector, 0, size));
    for (const known of [...basis.slice(-2), ...basis])
      addScaled(image, 0, -dot(image, 0, known, 0, size), known, 0, size);
    beside.push(normalizeInPlace(image));
    // What is left is rounding: the basis spans an invariant subspace, which holds every distinct eigenvalue.
    if (beside[beside.length - 1] <= 1e-12 * length) break;
    vector = image;
  }
  const last = basis.length - 1;
  const { values, vectors } = tridiagonalEigen({
    diagonal: new Float64Array(diagonal),
    beside: new Float64Array(beside),
  });
  const order = ascendingOrder(values);
  const residual = (i: number): number => Math.abs(beside[last] * vectors.get(i, last));
  return { lowest: values[order[0]] - residual(order[0]), highest: values[order[last]] + residual(order[last]) };
}

/** scalars[0] · inputs[0] + scalars[1] · inputs[1] + scalars[2] · inputs[2]. */
const weightedSum: Chain = [
  { op: 'input', index: 0 },
  { op: 'scalar', index: 0 },
  { op: 'multiply', a: 0, b: 1 },
  { op: 'input', index: 1 },
  { op: 'scalar', index: 1 },
  { op: 'multiply', a: 3, b: 4 },
  { op: 'add', a: 2, b: 5 },
  { op: 'input', index: 2 },
  { op: 'scalar', index: 2 },
  { op: 'multiply', a: 7, b: 8 },
  { op: 'add', a: 6, b: 9 },
];

/** The Chebyshev polynomial of this degree that lies within ±1 on [low, high] and grows fastest outside. */
export interface Filter {
  readonly degree: number;
  readonly low: number;
  readonly high: number;
}

/** The logarithm of the factor by which each further degree raises the filter at a value below `low`. */
export const growthRate = ({ low, high }: Filter, value: number): number =>
  Math.acosh(1 + (2 * Math.max(low - value, 0)) / (high - low));

/** p(A) x, by T_{k+1}(t) = 2 t T_k(t) − T_{k−1}(t). */
export function applyFilter(
  engine: Engine,
  operator: Operator,
  { degree, low, high }: Filter,
  x: DenseMatrix,
): DenseMatrix {
  const { rows, columns } = x;
  const image = engine.allocate(rows, columns);
  let [previous, current, next] = [upload(engine, x), upload(engine, x), engine.allocate(rows, columns)];
  for (let k = 0; k < degree; k++) {
    operator.into(image, current);
    const scale = (k === 0 ? 2 : 4) / (high - low);
    const scalars = [scale, (-scale * (high + low)) / 2, k === 0 ? 0 : -1];
    engine.map(next, { chain: weightedSum, rows, columns, inputs: [image, current, previous], scalars });
    [previous, current, next] = [current, next, previous];
  }
  const result = download(engine, current);
  for (const buffer of [image, previous, current, next]) engine.release(buffer);
  return result;
}
