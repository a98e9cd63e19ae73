import { PartwiseError } from '../../../base/errors.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import { isEmpty, type Matrix } from '../../../numeric/matrix/matrix.js';
import { knownCells } from '../../../numeric/matrix/missing-entries.js';
import { namesOf } from '../../../numeric/matrix/names.js';
import { SparseMatrix } from '../../../numeric/matrix/sparse.js';
import type { Group } from './group.js';

/** The same matrix on a pattern. Where a cell that is not stored would count as missing, zeros are stored too. */
export function asSparse(matrix: Matrix, keepsZeros: boolean): SparseMatrix {
  if (matrix instanceof SparseMatrix) return matrix;
  return keepsZeros ? knownCells(matrix) : SparseMatrix.fromDense(matrix);
}

/** A process's shard of a matrix that is cut along `axis`. The other axis has one length on all processes, and an empty shard takes it and its names. */
export function alignShard(
  name: string,
  given: unknown,
  read: (value: unknown) => Matrix,
  axis: number,
  group: Group,
  advice = 'Give every rank the same ones, in the same order',
): Matrix {
  const own = isEmpty(given) ? undefined : read(given);
  const [widths] = group.numbers(own ? [own.columns, own.rows][axis] : 0);
  const first = widths.findIndex((width) => width > 0);
  if (first < 0) throw new PartwiseError('shape', `${name} is empty on every rank. Give at least one rank a row.`);
  const odd = widths.findIndex((width) => width > 0 && width !== widths[first]);
  if (odd >= 0)
    throw new PartwiseError(
      'shape',
      `${name} has ${widths[first]} ${axis === 0 ? 'columns' : 'rows'} on rank ${first} and ${widths[odd]} on rank ${odd}. ${advice}.`,
    );
  if (own && !widths.includes(0)) return own;
  const names = group.gatherJson(own && group.index === first ? namesOf(own, 1 - axis) : undefined)[first] ?? undefined;
  const blank = new DenseMatrix(0, widths[first], undefined, { columnNames: names });
  return own ?? (axis === 0 ? blank : blank.transpose());
}
