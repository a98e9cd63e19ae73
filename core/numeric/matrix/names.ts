import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { Matrix } from './matrix.js';
import { takeRows } from './take-rows.js';

export type Names = readonly string[];

export const namesOf = (matrix: Matrix, axis: number): Names | undefined =>
  axis === 0 ? matrix.rowNames : matrix.columnNames;

export const sameNames = (a: Names, b: Names): boolean =>
  a === b || (a.length === b.length && a.every((name, at) => name === b[at]));

/** For each wanted name its position among those found, if the lists hold the same names, each once. */
function positionsOf(wanted: Names, found: Names): number[] | undefined {
  const positions = new Map(found.map((name, at) => [name, at]));
  const order = wanted.map((name) => positions.get(name) ?? -1);
  const isPermutation = wanted.length === found.length && !order.includes(-1) && new Set(order).size === order.length;
  return isPermutation ? order : undefined;
}

/** Refuses lists that hold the same names in different orders. Lists of other names may well mean the same things. */
export function checkSameOrder(lists: readonly { readonly owner: string; readonly names?: Names }[]): void {
  lists.forEach(({ owner, names }, index) => {
    for (const earlier of lists.slice(0, index)) {
      if (!names || !earlier.names || sameNames(names, earlier.names) || !positionsOf(earlier.names, names)) continue;
      const at = names.findIndex((name, position) => name !== earlier.names?.[position]);
      throw new PartwiseError(
        'name',
        `The names of ${earlier.owner} and of ${owner} are the same, but in another order: position ${at} is ${describeValue(earlier.names[at])} in one and ${describeValue(names[at])} in the other. Put them in one order, for example with selectRows.`,
      );
    }
  });
}

/** The matrix with its rows (axis 0) or columns in another order. Missing cells stay missing. */
const permuted = (matrix: Matrix, axis: number, order: readonly number[]): Matrix =>
  axis === 0 ? takeRows(matrix, order) : takeRows(matrix.transpose(), order).transpose();

/** New data with its rows (axis 0) or columns in the order of a fit's names. Without names, positions count. */
export function alignToNames(owner: string, matrix: Matrix, axis: number, fitted: Names | undefined): Matrix {
  const found = namesOf(matrix, axis);
  if (!found || !fitted || sameNames(found, fitted)) return matrix;
  const order = positionsOf(fitted, found);
  if (order) return permuted(matrix, axis, order);
  const line = axis === 0 ? 'row' : 'column';
  const without = (names: Names, others: Set<string>, role: string): string[] => {
    const odd = names.filter((name) => !others.has(name));
    const listed = `${odd.slice(0, 3).map(describeValue).join(', ')}${odd.length > 3 ? ` and ${odd.length - 3} more` : ''}`;
    return odd.length > 0 ? [`it ${role} ${listed}`] : [];
  };
  const faults = [...without(fitted, new Set(found), 'lacks'), ...without(found, new Set(fitted), 'adds')];
  throw new PartwiseError(
    'name',
    `${owner} does not have the ${line}s that were fitted: ${faults.join(', and ') || 'a name is repeated, so they cannot be matched'}. Give the same ${line}s, or a matrix without ${line} names to match them by position.`,
  );
}

/** `alignToNames`, in place, for the sides of several matrices along one dimension. A side without names follows one that has them. */
export function alignTogether(
  matrices: Map<string, Matrix>,
  sides: readonly { readonly name: string; readonly axis: number }[],
  fitted: Names | undefined,
): void {
  const first = sides.map(({ name, axis }) => namesOf(matrices.get(name) as Matrix, axis)).find((names) => names);
  const order = fitted && first && !sameNames(fitted, first) ? positionsOf(fitted, first) : undefined;
  for (const { name, axis } of sides) {
    const matrix = matrices.get(name) as Matrix;
    const follows = order && !namesOf(matrix, axis) && [matrix.rows, matrix.columns][axis] === order.length;
    matrices.set(name, follows ? permuted(matrix, axis, order) : alignToNames(name, matrix, axis, fitted));
  }
}
