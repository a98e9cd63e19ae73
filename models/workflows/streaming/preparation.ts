import { PartwiseError } from '../../../core/base/errors.js';
import type { Leaf } from '../../../core/compiler/language/node.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { largestMagnitude, type Matrix } from '../../../core/numeric/matrix/matrix.js';
import { sliceRows } from '../../../core/numeric/matrix/take-rows.js';
import { toLeafMatrix, type Values } from '../../../core/runtime/bind.js';
import { countOf, type Rows } from '../../../optimizers/online/blocks.js';
import { dataLeaves } from '../../../optimizers/online/division.js';
import type { Model } from '../../framework/model.js';

/** The number of rows that are prepared on their own. */
const TRIED = 16;

function agree(part: Matrix, whole: Matrix): boolean {
  const difference = DenseMatrix.from(part.rows, part.columns, (i, j) => part.get(i, j) - whole.get(i, j) || 0);
  return !(largestMagnitude(difference) > 1e-6 * largestMagnitude(part));
}

/**
 * A model can couple its samples in `prepare` even if the objective is separable, by scaling them by their total, say. So a few rows
 * are prepared alone: the data along the stream must come out as it did among all, and no other data may change its shape.
 */
export async function checkPreparation(
  { name, problem }: Model<never>,
  streamed: readonly Leaf[],
  rows: Rows,
  prepare: (rows: Rows) => Values | Promise<Values>,
  prepared: Values,
): Promise<void> {
  const count = Math.min(TRIED, Math.ceil(countOf(rows) / 2));
  const alone = await prepare(
    Object.fromEntries(Object.entries(rows).map(([view, matrix]) => [view, sliceRows(matrix, 0, count)])),
  );
  const tying = dataLeaves(problem).filter((leaf) => {
    if (alone[leaf.name] === undefined) return false;
    const [part, whole] = [alone, prepared].map((values) => toLeafMatrix(leaf, values[leaf.name]));
    const isReshaped = [part.rows !== whole.rows, part.columns !== whole.columns];
    if (!streamed.includes(leaf)) return isReshaped.includes(true);
    return !isReshaped.includes(false) || !agree(part, whole);
  });
  if (tying.length === 0) return;
  const seen = `${name} prepares ${tying.map((leaf) => leaf.name).join(', ')} from all samples together, which ties the rows`;
  const advice = 'Fit all rows at once, or prepare that data yourself and stream compile(model.problem)';
  throw new PartwiseError('unsupported', `${seen}. ${advice}.`);
}
