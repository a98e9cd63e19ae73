import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from './dense.js';
import { type Matrix, type MatrixLike, toFiniteMatrix, toMatrix } from './matrix.js';
import { checkSameOrder, namesOf } from './names.js';
import { SparseMatrix } from './sparse.js';
import { concatenate, stackSparse, takeRows } from './take-rows.js';

/** Any finite matrix as a `DenseMatrix`, or the `SparseMatrix` that it is. It may share storage with `value`. */
export function asMatrix(value: MatrixLike): Matrix {
  return toFiniteMatrix('The matrix given to asMatrix', value);
}

function checkIndices(indices: ArrayLike<number>, rows: number): number[] {
  if (!(Array.isArray(indices) || ArrayBuffer.isView(indices)) || indices.length === 0) {
    throw new PartwiseError(
      'value',
      `selectRows got ${describeValue(indices)} as its rows. Give a list of at least one row number.`,
    );
  }
  const list = Array.from(indices);
  const bad = list.findIndex((i) => !Number.isInteger(i) || i < 0 || i >= rows);
  if (bad < 0) return list;
  throw new PartwiseError(
    'shape',
    `selectRows got ${describeValue(list[bad])} at position ${bad} of its rows. Give whole numbers from 0 to ${rows - 1}.`,
  );
}

/** A copy of the listed rows of X, in that order and with their names. A row may be listed twice, and NaN stays. */
export function selectRows(X: DenseMatrix | readonly ArrayLike<number>[], indices: ArrayLike<number>): DenseMatrix;
/** A sparse copy of the listed rows of X, in that order and with their names. */
export function selectRows(X: SparseMatrix, indices: ArrayLike<number>): SparseMatrix;
/** A copy of the listed rows of X, in that order: sparse if X is, and otherwise dense. */
export function selectRows(X: MatrixLike, indices: ArrayLike<number>): Matrix;
export function selectRows(X: MatrixLike, indices: ArrayLike<number>): Matrix {
  const matrix = toMatrix('The matrix given to selectRows', X);
  return takeRows(matrix, checkIndices(indices, matrix.rows));
}

function checkParts(owner: string, given: readonly MatrixLike[], shared: 'rows' | 'columns'): Matrix[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw new PartwiseError('value', `${owner} got ${describeValue(given)}. Give a list of matrices, as in [A, B].`);
  }
  const parts = given.map((part, index) => toMatrix(`Matrix ${index} given to ${owner}`, part));
  const odd = parts.findIndex((part) => part[shared] !== parts[0][shared]);
  const axis = shared === 'rows' ? 0 : 1;
  checkSameOrder(
    parts.map((part, index) => ({ owner: `the ${shared} of matrix ${index}`, names: namesOf(part, axis) })),
  );
  if (odd < 0) return parts;
  throw new PartwiseError(
    'shape',
    `${owner} got ${parts[0][shared]} ${shared} in matrix 0 and ${parts[odd][shared]} in matrix ${odd}. Give matrices with equally many ${shared}.`,
  );
}

function stack(parts: readonly Matrix[]): Matrix {
  const { columns } = parts[0];
  const names = {
    rowNames: parts.every((part) => part.rowNames) ? parts.flatMap((part) => part.rowNames ?? []) : undefined,
    columnNames: parts.find((part) => part.columnNames)?.columnNames,
  };
  if (parts.every((part) => part instanceof DenseMatrix)) {
    const data = concatenate(parts.map((part) => part.data));
    return new DenseMatrix(data.length / columns, columns, data, names);
  }
  const rows = parts
    .map((part) => (part instanceof DenseMatrix ? SparseMatrix.fromDense(part) : part))
    .flatMap((part) => Array.from({ length: part.rows }, (_, i) => [part, i] as const));
  return SparseMatrix.wrap(stackSparse(rows, columns), names);
}

/** The matrices one below the other, [A; B; …]. */
export function joinRows(matrices: readonly (DenseMatrix | readonly ArrayLike<number>[])[]): DenseMatrix;
/** The matrices one below the other, [A; B; …]: sparse if any of them is, and otherwise dense. */
export function joinRows(matrices: readonly MatrixLike[]): Matrix;
export function joinRows(matrices: readonly MatrixLike[]): Matrix {
  return stack(checkParts('joinRows', matrices, 'columns'));
}

/** The matrices side by side, [A, B, …]. */
export function joinColumns(matrices: readonly (DenseMatrix | readonly ArrayLike<number>[])[]): DenseMatrix;
/** The matrices side by side, [A, B, …]: sparse if any of them is, and otherwise dense. */
export function joinColumns(matrices: readonly MatrixLike[]): Matrix;
export function joinColumns(matrices: readonly MatrixLike[]): Matrix {
  return stack(checkParts('joinColumns', matrices, 'rows').map((part) => part.transpose())).transpose();
}
