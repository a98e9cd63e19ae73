import { over } from '../../core/compiler/algorithm/arithmetic.js';
import { routines } from '../../core/compiler/algorithm/routines/index.js';
import { abbreviation } from '../../core/compiler/language/abbreviation.js';
import {
  abs,
  add,
  call,
  columnSums,
  constant,
  entrywise,
  maximum,
  minimum,
  rowSums,
  subtract,
  total,
} from '../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../core/compiler/language/constraint.js';
import type { Axis } from '../../core/compiler/language/dimensions.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/** The masks and values of the variable's fixed cells, in turn. */
export const fixedNodes = (variable: Variable): Node[] =>
  fixedCellsOf(variable).flatMap(({ mask, values }) => [mask, values]);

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

/** The projection on a variable's constraints as an expression: fused into the kernels if they act cell by cell. */
export function project(variable: Variable, point: Node): Node {
  if (!variable.constraints.some(couplesCells)) return fixCells(variable, clipToBounds(variable, point));
  return call(routines.project(variable.constraints), variable.dims, [point, ...fixedNodes(variable)], variable.signed);
}

/** A positive point made feasible. Sums that must be 1 are met by scaling, since a projection would make zeros. */
export function scaledOntoSet(variable: Variable, point: Node): Node {
  const axis = variable.constraints.find(couplesCells)?.traits.sumsToOne;
  return axis && isPlainSimplex(variable) ? over(point, sumsAlong(axis, point)) : project(variable, point);
}

export const sumsAlong = (axis: Axis | 'all', matrix: Node): Node =>
  ({ rows: rowSums, columns: columnSums, all: total })[axis](matrix);

/** Are the constraints a simplex and no more? Scaling then makes a positive point feasible. */
export function isPlainSimplex({ constraints }: Variable): boolean {
  const axis = constraints.find(couplesCells)?.traits.sumsToOne;
  return (
    axis !== undefined && constraints.every(({ name, traits }) => traits.sumsToOne === axis || name === 'nonnegative')
  );
}
