import { PartwiseError } from '../../../base/errors.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import { largestMagnitude, toDense, toMatrix } from '../../../numeric/matrix/matrix.js';
import { type Constraint, couplesCells, entryBounds, type Limits, linesOf } from '../../language/constraint.js';
import type { Axis } from '../../language/dimensions.js';
import { latex, plain } from '../../language/print/notation.js';
import { defineRoutine } from './define.js';

const MOST_DYKSTRA_ROUNDS = 500;

const filled = (like: DenseMatrix, value: number): DenseMatrix =>
  new DenseMatrix(like.rows, like.columns, new Float64Array(like.data.length).fill(value));
const combined = (a: DenseMatrix, cell: (value: number, index: number) => number): DenseMatrix =>
  new DenseMatrix(a.rows, a.columns, a.data.map(cell));
const clipped = (point: DenseMatrix, { lower, upper }: Limits): DenseMatrix =>
  combined(point, (value, index) => Math.min(Math.max(value, lower.data[index]), upper.data[index]));
export const distanceBetween = (a: DenseMatrix, b: DenseMatrix): number =>
  largestMagnitude(combined(a, (value, index) => value - b.data[index]));

function limitsOf(constraints: readonly Constraint[], like: DenseMatrix, fixed: readonly DenseMatrix[]): Limits {
  const [lower, upper] = entryBounds(constraints).map((bound) => filled(like, bound));
  for (let pair = 0; pair < fixed.length; pair += 2) {
    fixed[pair].data.forEach((flag, index) => {
      if (flag === 0) return;
      lower.data[index] = fixed[pair + 1].data[index];
      upper.data[index] = fixed[pair + 1].data[index];
    });
  }
  return { lower, upper };
}

export function projectOnto({ name, traits }: Constraint, point: DenseMatrix, limits: Limits): DenseMatrix {
  const copy = combined(point, (value) => value);
  const result = toDense(
    toMatrix(`The projection of ${name}`, traits.projectWithin?.(copy, limits) ?? traits.project?.(copy)),
  );
  if (result.rows === point.rows && result.columns === point.columns) return result;
  throw new PartwiseError(
    'shape',
    `The projection of ${name} is ${result.rows} × ${result.columns}, but must keep its argument's shape, ${point.rows} × ${point.columns}.`,
  );
}

/** The projection on an intersection from those on its sets (Boyle and Dykstra, 1986). Without convexity this is plain alternating projection. */
function alternate(
  point: DenseMatrix,
  projections: readonly ((point: DenseMatrix) => DenseMatrix)[],
  convex: boolean,
): DenseMatrix {
  const corrections = projections.map(() => filled(point, 0));
  let current = point;
  for (let round = 0; round < MOST_DYKSTRA_ROUNDS; round++) {
    let moved = 0;
    projections.forEach((project, index) => {
      const shifted = combined(current, (value, cell) => value + corrections[index].data[cell]);
      const next = project(shifted);
      moved = Math.max(moved, distanceBetween(next, current));
      if (convex && round < MOST_DYKSTRA_ROUNDS / 2)
        corrections[index] = combined(shifted, (value, cell) => value - next.data[cell]);
      else corrections[index] = filled(point, 0);
      current = next;
    });
    if (moved <= 1e-13 * largestMagnitude(current)) break;
  }
  return current;
}

/** The nearest point that meets all the constraints. `fixed` holds the values of `fixedNodes`. */
export function projectOnHost(
  constraints: readonly Constraint[],
  point: DenseMatrix,
  fixed: readonly DenseMatrix[],
): DenseMatrix {
  const limits = limitsOf(constraints, point, fixed);
  const coupling = constraints.filter(couplesCells);
  const others = coupling.filter(({ traits }) => !traits.choosesZeros);
  for (const constraint of coupling.filter(({ traits }) => traits.choosesZeros)) {
    projectOnto(constraint, point, limits).data.forEach((value, index) => {
      // With another set to meet, a kept cell that is zero for now may still be needed.
      if (value === 0 && !Object.is(value, -0)) [limits.lower.data[index], limits.upper.data[index]] = [0, 0];
    });
  }
  if (others.length === 0) return clipped(point, limits);
  if (others.length === 1 && (others[0].traits.projectWithin || constraints.length === 1)) {
    const direct = projectOnto(others[0], point, limits);
    if (distanceBetween(direct, clipped(direct, limits)) === 0) return direct;
  }
  const projections = [
    ...others.map((constraint) => (at: DenseMatrix) => projectOnto(constraint, at, limits)),
    (at: DenseMatrix) => clipped(at, limits),
  ];
  return alternate(
    point,
    projections,
    others.every(({ traits }) => traits.convex),
  );
}

/** By how much a matrix misses each constraint, as the largest change that would mend it. */
export function violationsOf(
  constraints: readonly Constraint[],
  matrix: DenseMatrix,
  fixed: readonly DenseMatrix[],
): [Constraint, number][] {
  const fixing = constraints.filter(({ traits }) => traits.fixes);
  return constraints.map((constraint) => {
    const at = 2 * fixing.indexOf(constraint);
    const limits = limitsOf([constraint], matrix, at < 0 ? [] : fixed.slice(at, at + 2));
    return [
      constraint,
      distanceBetween(
        matrix,
        couplesCells(constraint) ? projectOnto(constraint, matrix, limits) : clipped(matrix, limits),
      ),
    ];
  });
}

/** The axis whose lines a variable's constraints treat one by one, if they tie cells together in no other way. */
function separableAxis(constraints: readonly Constraint[]): Axis | undefined {
  const axes = new Set(constraints.filter(couplesCells).map(linesOf));
  const [axis] = axes;
  return axes.size === 1 && axis !== 'all' ? axis : undefined;
}

/** From a point, followed by the masks and values of the fixed cells. */
export const projection = defineRoutine('project', (constraints: readonly Constraint[]) => ({
  separable: separableAxis(constraints),
  run: ([point, ...fixed]) => projectOnHost(constraints, point, fixed),
  print: ([point], inLatex) =>
    (inLatex ? latex : plain).apply(constraints.every(({ traits }) => traits.orthonormal) ? 'polar' : 'project', [
      point,
    ]),
}));
