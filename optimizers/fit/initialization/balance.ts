// A few lines that are far heavier than the rest draw every component to themselves in the first steps, and the fit ends in a
// local minimum that ignores the others. Scaling the start does not help, since one step undoes it; scaling the data does.

import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { summandsOf, untransposed } from '../../../core/compiler/language/algebra/index.js';
import { constraintsAcross } from '../../../core/compiler/language/constraint.js';
import { descendants, type Leaf, type Node } from '../../../core/compiler/language/node.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type Matrix, storedValues } from '../../../core/numeric/matrix/matrix.js';
import { residentOf } from '../../../core/numeric/matrix/resident.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import type { Bindings } from '../../../core/runtime/bindings.js';

/** Data whose heavy lines have been divided, with the divisors along each such dimension. */
export interface Balanced {
  readonly bindings: Bindings;
  readonly divisors: ReadonlyMap<string, Float64Array>;
}

/** The data to divide along a dimension, if multiplying the variables' lines undoes that in every model. */
function scalableData({ roots, variables }: Problem, dimension: string): Leaf[] {
  const has = ({ dims }: Node): boolean => dims.includes(dimension);
  const isPlain = ({ dims }: Node): boolean => dims[0] !== dims[1];
  const scaled = variables.filter(has);
  const approximations = findApproximations(roots).filter(({ target }) => has(target));
  const parts = approximations.flatMap(({ model }) => summandsOf(model));
  const targets = [...new Set(approximations.map(({ target }) => untransposed(target)))];
  const isScalable =
    // A model that is linear in all its variables has no local minima to avoid.
    parts.some((part) => part.variables.size > 1) &&
    parts.every((part) => scaled.reduce((sum, variable) => sum + degreeIn(part, variable), 0) === 1) &&
    !descendants(parts).some((node) => targets.includes(node)) &&
    targets.every((target) => target.kind === 'data' && isPlain(target)) &&
    scaled.every(
      (variable) =>
        isPlain(variable) &&
        variable.constraints.every(({ traits }) => traits.cone) &&
        constraintsAcross(variable, dimension).every(({ traits }) => traits.choosesZeros),
    );
  return isScalable ? (targets as Leaf[]) : [];
}

/** For the rows and for the columns, a matrix that holds each line's sum of magnitudes and its number of known cells. */
function lineTotals(matrix: Matrix, hasMissing: boolean): DenseMatrix[] {
  const resident = residentOf(matrix);
  if (resident) return [0, 1].map((axis) => resident.lineTotals(axis));
  const { rows, columns } = matrix;
  const [values, sparse] = [storedValues(matrix), matrix instanceof SparseMatrix ? matrix : undefined];
  const totals = [new DenseMatrix(rows, 2), new DenseMatrix(columns, 2)];
  const [ofRows, ofColumns] = totals.map(({ data }) => data);
  for (let i = 0; i < rows; i++) {
    const start = sparse ? sparse.rowStarts[i] : i * columns;
    const end = sparse ? sparse.rowStarts[i + 1] : start + columns;
    let [sum, count] = [0, 0];
    for (let at = start; at < end; at++) {
      const size = Math.abs(values[at]);
      if (Number.isNaN(size)) continue;
      const j = sparse ? sparse.columnIndices[at] : at - start;
      sum += size;
      count++;
      ofColumns[2 * j] += size;
      if (hasMissing) ofColumns[2 * j + 1]++;
    }
    ofRows[2 * i] = sum;
    ofRows[2 * i + 1] = hasMissing ? count : columns;
  }
  if (!hasMissing) for (let j = 0; j < columns; j++) ofColumns[2 * j + 1] = rows;
  return totals;
}

/** The mean magnitude of each line along a dimension, of all processes' lines. */
function lineSizes(dimension: string, totals: readonly (readonly [Leaf, DenseMatrix[]])[], bindings: Bindings) {
  const { partition } = bindings;
  const wholes = totals.map(([{ dims }, both]) => {
    const own = both[dims.indexOf(dimension)];
    if (!partition || !dims.includes(partition.along)) return own;
    return dimension === partition.along ? partition.whole(own, [dimension, '']) : partition.sum(own);
  });
  return new Float64Array(bindings.sizeOf(dimension)).map((_, line) =>
    wholes.reduce((sum, { data }) => sum + (data[2 * line] / data[2 * line + 1] || 0), 0),
  );
}

/**
 * Lines are uneven if the heavy ones are `APART` times the light ones with a `GAP` in between, or `FAR` times without one.
 * Word counts and pixels spread widely too, but evenly, and their heavy lines share the components of the light ones.
 */
const [APART, GAP, FAR] = [50, 8, 2000];

/** By how much the heavy lines outweigh the light ones, and the size of those; or nothing if the lines are about even. */
function unevenness(sizes: Float64Array): { ratio: number; light: number } | undefined {
  const sorted = sizes.filter((size) => size > 0).sort();
  const quartile = Math.floor(sorted.length / 4);
  // The lines from `heavy` on hold a quarter of the mass.
  let [heavy, rest] = [sorted.length, sorted.reduce((a, b) => a + b, 0) / 4];
  while (heavy > 0 && rest > 0) rest -= sorted[--heavy];
  const ratio = sorted[heavy] / sorted[quartile];
  if (!(ratio >= APART)) return undefined;
  const median = sorted[Math.floor(sorted.length / 2)];
  const hasGap = sorted.some((size, at) => at > quartile && at <= heavy && size >= GAP * sorted[at - 1]);
  return hasGap || sorted[heavy] >= FAR * median ? { ratio, light: sorted[quartile] } : undefined;
}

/** A matrix with each of its rows (axis 0) or columns multiplied by a factor. */
export function scaleLines<Kind extends Matrix>(matrix: Kind, axis: number, factors: Float64Array): Kind {
  const scaled = (value: number, i: number, j: number): number => value * factors[axis === 0 ? i : j];
  if (matrix instanceof SparseMatrix) return matrix.mapStored(scaled) as Kind;
  return (residentOf(matrix)?.scaled(axis, factors) ??
    DenseMatrix.from(matrix.rows, matrix.columns, (i, j) => scaled(matrix.get(i, j), i, j))) as Kind;
}

function balanceAlong(problem: Problem, dimensions: readonly string[], sofar: Balanced): Balanced {
  const { bindings } = sofar;
  const matrixOf = ({ name }: Leaf): Matrix => bindings.matrices.get(name) as Matrix;
  const dataAlong = new Map(dimensions.map((dimension) => [dimension, scalableData(problem, dimension)]));
  const totals = [...new Set([...dataAlong.values()].flat())].map(
    (leaf) => [leaf, lineTotals(matrixOf(leaf), leaf.kind === 'data' && leaf.traits.missing)] as const,
  );
  // A heavy row makes some columns look heavy too, so the worst dimension goes first and the others are measured again.
  const [worst] = [...dataAlong]
    .filter(([, leaves]) => leaves.length > 0)
    .flatMap(([dimension, leaves]) => {
      const own = totals.filter(([leaf]) => leaves.includes(leaf));
      const sizes = lineSizes(dimension, own, bindings);
      const uneven = unevenness(sizes);
      return uneven ? { ...uneven, dimension, leaves, sizes } : [];
    })
    .sort((a, b) => b.ratio - a.ratio);
  if (!worst) return sofar;
  const { dimension, leaves, sizes, light } = worst;
  const { partition } = bindings;
  const ownSizes = partition?.along === dimension ? sizes.slice(partition.start, partition.end) : sizes;
  const divisors = ownSizes.map((size) => Math.max(1, size / light));
  const inverses = divisors.map((divisor) => 1 / divisor);
  const divided = leaves.map(
    (leaf) => [leaf, scaleLines(matrixOf(leaf), leaf.dims.indexOf(dimension), inverses)] as const,
  );
  return balanceAlong(
    problem,
    dimensions.filter((other) => other !== dimension),
    { bindings: bindings.withData(new Map(divided)), divisors: new Map(sofar.divisors).set(dimension, divisors) },
  );
}

/** The data with its heavy rows and columns brought down to the light ones. Even data has no divisors. */
export function balance(problem: Problem, bindings: Bindings): Balanced {
  const dimensions = new Set(findApproximations(problem.roots).flatMap(({ target }) => target.dims));
  return balanceAlong(problem, [...dimensions], { bindings, divisors: new Map() });
}
