import { findApproximations } from '../../core/compiler/derive/approximations.js';
import { requirementsIn } from '../../core/compiler/derive/domains.js';
import { masksOver } from '../../core/compiler/derive/losses.js';
import { fixedCellsOf } from '../../core/compiler/language/constraint.js';
import { descendants, type Leaf, type NodeOf } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { largestMagnitude, type Matrix } from '../../core/numeric/matrix/matrix.js';
import { residentOf } from '../../core/numeric/matrix/resident.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import { bind, toLeafMatrix, type Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';

const known = new WeakMap<Problem, Map<NodeOf<'data'>, Leaf[]>>();

/** The approximated data that the problem reads only through masks. */
function maskedData(problem: Problem): Map<NodeOf<'data'>, Leaf[]> {
  if (!known.has(problem)) {
    const fixed = problem.variables.flatMap(fixedCellsOf).flatMap(({ mask, values }) => [mask, values]);
    const points = problem.leaves.flatMap((leaf) => (leaf.kind === 'data' && leaf.recipe ? [leaf.recipe.points] : []));
    const masked = descendants(findApproximations(problem.roots).map(({ target }) => target))
      .filter((node) => node.kind === 'data')
      .map((leaf) => [leaf, masksOver([...problem.roots, ...fixed, ...points], leaf) as Leaf[]] as const);
    known.set(problem, new Map(masked.filter(([, masks]) => masks.length > 0)));
  }
  return known.get(problem) as Map<NodeOf<'data'>, Leaf[]>;
}

/** Whether a cell of some data has the weight 0, if any cell has. Values that `bind` will refuse mask nothing. */
export function maskedCells(
  problem: Problem,
  values: Values,
  leaf: NodeOf<'data'>,
): ((i: number, j: number) => boolean) | undefined {
  const given = (maskedData(problem).get(leaf) ?? []).filter(({ name }) => values?.[name] !== undefined);
  if (given.length === 0 || values[leaf.name] === undefined) return undefined;
  const { rows, columns } = toLeafMatrix(leaf, values[leaf.name]);
  const masks = given
    .map((mask) => toLeafMatrix(mask, values[mask.name]))
    .filter((mask) => [1, rows].includes(mask.rows) && [1, columns].includes(mask.columns))
    .filter(
      (mask) =>
        mask instanceof SparseMatrix ||
        (residentOf(mask)?.leastMagnitude(true) ?? Number(!mask.data.includes(0))) === 0,
    );
  return masks.length > 0 ? (i, j) => masks.some((mask) => mask.get(i % mask.rows, j % mask.columns) === 0) : undefined;
}

/**
 * The values with every cell of weight 0 blanked. Whatever stood there then has no say in the start, the precision or
 * the checks. The blank is 0, or the largest cell that counts if the loss needs positive data. What the
 * declaration says stays true: missing cells stay missing, and symmetric or semidefinite data stays so.
 */
export function withoutMaskedCells(problem: Problem, values: Values): Values {
  let result = values;
  for (const leaf of maskedData(problem).keys()) {
    const isMasked = maskedCells(problem, values, leaf);
    if (!isMasked || leaf.traits.semidefinite) continue;
    const matrix = toLeafMatrix(leaf, values[leaf.name]);
    const isMirrored = leaf.traits.symmetric && matrix.rows === matrix.columns;
    const isIdle = (value: number, i: number, j: number): boolean =>
      isMasked(i, j) && !(isMirrored && !isMasked(j, i)) && !(leaf.traits.missing && Number.isNaN(value));
    const blanked = (blank: number): Matrix => {
      const change = (value: number, i: number, j: number): number => (isIdle(value, i, j) ? blank : value);
      if (matrix instanceof SparseMatrix) return matrix.mapStored(change);
      const { rows, columns, data } = matrix;
      const cells = DenseMatrix.from(rows, columns, (i, j) => change(data[i * columns + j], i, j));
      return new DenseMatrix(rows, columns, cells.data, matrix);
    };
    const zeroed = blanked(0);
    const isPositive = problem.roots
      .flatMap(requirementsIn)
      .some(({ node, need }) => node === leaf && need === 'positive');
    result = { ...result, [leaf.name]: isPositive ? blanked(largestMagnitude(zeroed) || 1) : zeroed };
  }
  return result;
}

/** The checked values of a problem, as a fit sees them. */
export function bindData(problem: Problem, values: Values, variables: ReadonlyMap<Leaf, Matrix> = new Map()): Bindings {
  return bind({ leaves: problem.leaves, roots: problem.roots, values: withoutMaskedCells(problem, values), variables });
}
