import { PartwiseError } from '../../core/base/errors.js';
import { abbreviation } from '../../core/compiler/language/abbreviation.js';
import {
  abs,
  add,
  call,
  constant,
  entrywise,
  maximum,
  minimum,
  subtract,
} from '../../core/compiler/language/algebra/index.js';
import {
  type Constraint,
  couplesCells,
  entryBounds,
  fixedCellsOf,
  type Limits,
  linesOf,
} from '../../core/compiler/language/constraint.js';
import type { Axis } from '../../core/compiler/language/dimensions.js';
import type { Node, Routine, Variable } from '../../core/compiler/language/node.js';
import { latex, plain } from '../../core/compiler/language/print/notation.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { largestMagnitude, toDense, toMatrix } from '../../core/numeric/matrix/matrix.js';

const MOST_DYKSTRA_ROUNDS = 500;

const filled = (like: DenseMatrix, value: number): DenseMatrix =>
  new DenseMatrix(like.rows, like.columns, new Float64Array(like.data.length).fill(value));
const combined = (a: DenseMatrix, cell: (value: number, index: number) => number): DenseMatrix =>
  new DenseMatrix(a.rows, a.columns, a.data.map(cell));
const clipped = (point: DenseMatrix, { lower, upper }: Limits): DenseMatrix =>
  combined(point, (value, index) => Math.min(Math.max(value, lower.data[index]), upper.data[index]));
export const distanceBetween = (a: DenseMatrix, b: DenseMatrix): number =>
  largestMagnitude(combined(a, (value, index) => value - b.data[index]));

/** The masks and values of the variable's fixed cells, in turn. */
export const fixedNodes = (variable: Variable): Node[] =>
  fixedCellsOf(variable).flatMap(({ mask, values }) => [mask, values]);

function limitsOf(variable: Variable, like: DenseMatrix, fixed: readonly DenseMatrix[]): Limits {
  const [lower, upper] = entryBounds(variable.constraints).map((bound) => filled(like, bound));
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

/** The projection on an intersection from those on its sets (Boyle and Dykstra, 1986). Without convexity the sets take plain turns. */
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

/** The nearest point that meets all of a variable's constraints. `fixed` holds the values of `fixedNodes`. */
export function projectOnHost(variable: Variable, point: DenseMatrix, fixed: readonly DenseMatrix[]): DenseMatrix {
  const limits = limitsOf(variable, point, fixed);
  const coupling = variable.constraints.filter(couplesCells);
  const others = coupling.filter(({ traits }) => !traits.choosesZeros);
  for (const constraint of coupling.filter(({ traits }) => traits.choosesZeros)) {
    projectOnto(constraint, point, limits).data.forEach((value, index) => {
      // With another set to meet, a kept cell that is zero for now may still be needed.
      if (value === 0 && !Object.is(value, -0)) [limits.lower.data[index], limits.upper.data[index]] = [0, 0];
    });
  }
  if (others.length === 0) return clipped(point, limits);
  if (others.length === 1 && (others[0].traits.projectWithin || variable.constraints.length === 1)) {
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
  variable: Variable,
  matrix: DenseMatrix,
  fixed: readonly DenseMatrix[],
): [Constraint, number][] {
  const fixing = variable.constraints.filter(({ traits }) => traits.fixes);
  return variable.constraints.map((constraint) => {
    const at = 2 * fixing.indexOf(constraint);
    const limits = limitsOf({ ...variable, constraints: [constraint] }, matrix, at < 0 ? [] : fixed.slice(at, at + 2));
    return [
      constraint,
      distanceBetween(
        matrix,
        couplesCells(constraint) ? projectOnto(constraint, matrix, limits) : clipped(matrix, limits),
      ),
    ];
  });
}

const withFixedCells = abbreviation('fix', ([point, mask, values]) => {
  const isFixed = entrywise('greater', abs(mask), constant(0));
  return add(entrywise('multiply', subtract(constant(1), isFixed), point), entrywise('multiply', isFixed, values));
});

export function fixCells(variable: Variable, point: Node): Node {
  return fixedCellsOf(variable).reduce((result, { mask, values }) => withFixedCells(result, mask, values), point);
}

export function clipToBounds(variable: Variable, point: Node): Node {
  const [low, high] = entryBounds(variable.constraints);
  const raised = low === -Infinity ? point : maximum(point, constant(low));
  return high === Infinity ? raised : minimum(raised, constant(high));
}

/** The axis whose lines a variable's constraints treat one by one, if they tie cells together in no other way. */
function separableAxis({ constraints }: Variable): Axis | undefined {
  const axes = new Set(constraints.filter(couplesCells).map(linesOf));
  const [axis] = axes;
  return axes.size === 1 && axis !== 'all' ? axis : undefined;
}

/** Divides the cells, in place, by the sums that the variable's constraints want to be 1. */
export function divideBySums({ constraints }: Variable, { rows, columns, data }: DenseMatrix): void {
  const axis = constraints.find(({ traits }) => traits.sumsToOne)?.traits.sumsToOne;
  if (!axis) return;
  const groupOf = (cell: number): number =>
    axis === 'rows' ? Math.floor(cell / columns) : axis === 'columns' ? cell % columns : 0;
  const sums = new Float64Array(Math.max(rows, columns));
  for (let cell = 0; cell < data.length; cell++) sums[groupOf(cell)] += data[cell];
  for (let cell = 0; cell < data.length; cell++) data[cell] /= sums[groupOf(cell)];
}

const routines = new WeakMap<Node, Routine>();

/** The projection on a variable's constraints as an expression: fused into the kernels if they act cell by cell. */
export function project(variable: Variable, point: Node): Node {
  if (!variable.constraints.some(couplesCells)) return fixCells(variable, clipToBounds(variable, point));
  const isPolar = variable.constraints.every(({ traits }) => traits.orthonormal);
  const routine: Routine = routines.get(variable) ?? {
    name: 'project',
    separable: separableAxis(variable),
    run: ([at, ...fixed]) => projectOnHost(variable, at, fixed),
    print: ([at], inLatex) => (inLatex ? latex : plain).apply(isPolar ? 'polar' : 'project', [at]),
  };
  routines.set(variable, routine);
  return call(routine, variable.dims, [point, ...fixedNodes(variable)], variable.signed);
}
