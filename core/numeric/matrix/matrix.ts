import { describeValue } from '../../base/checks.js';
import { MissingValueError, PartwiseError, RowError } from '../../base/errors.js';
import { DenseMatrix, type MatrixNames } from './dense.js';
import { firstOutside } from './scan.js';
import { SparseMatrix } from './sparse.js';

/** A matrix as Partwise returns it. */
export type Matrix = DenseMatrix | SparseMatrix;

/** Any matrix that Partwise takes: nested lists, a row-major array with its shape, ml-matrix, a tfjs tensor, or its own. */
export type MatrixLike =
  | Matrix
  | readonly ArrayLike<number>[]
  | { readonly rows: number; readonly columns: number; readonly data: ArrayLike<number> }
  | { readonly rows: number; readonly columns: number; get(i: number, j: number): number }
  | { readonly shape: readonly number[]; dataSync(): ArrayLike<number> };

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

function notNumber(name: string, value: unknown, i: number, j: number): PartwiseError {
  const seen = `${name} has ${describeValue(value)} at row ${i}, column ${j}`;
  return new RowError('value', `${seen}, where a number belongs. Convert it to a number first.`);
}

function fromCells(name: string, rows: number, columns: number, cell: (i: number, j: number) => unknown): DenseMatrix {
  return DenseMatrix.from(rows, columns, (i, j) => {
    const value = cell(i, j);
    if (typeof value !== 'number') throw notNumber(name, value, i, j);
    return value;
  });
}

function fromRows(name: string, rows: readonly unknown[]): DenseMatrix {
  const columns = isList(rows[0]) ? rows[0].length : 0;
  const matrix = new DenseMatrix(rows.length, columns);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) {
      throw new PartwiseError(
        'shape',
        `${name} must be a list of rows, but row ${i} is ${describeValue(row)}. Write one row as [[1, 2]] and one column as [[1], [2]].`,
      );
    }
    if (row.length !== columns) {
      throw new PartwiseError(
        'shape',
        `${name} is ragged: row 0 has ${columns} values and row ${i} has ${row.length}. Give every row the same length.`,
      );
    }
    for (let j = 0; j < columns; j++) {
      const value = row[j];
      if (typeof value !== 'number') throw notNumber(name, value, i, j);
      matrix.data[i * columns + j] = value;
    }
  }
  return matrix;
}

function fromFlat(
  name: string,
  rows: number,
  columns: number,
  data: ArrayLike<unknown>,
  names?: MatrixNames,
): DenseMatrix {
  if (!Number.isInteger(rows) || !Number.isInteger(columns) || rows < 0 || data.length !== rows * columns) {
    throw new PartwiseError(
      'shape',
      `${name} is given as ${rows} × ${columns}, but its data holds ${data.length} values.`,
    );
  }
  if (data instanceof Float64Array) return new DenseMatrix(rows, columns, data, names);
  if (ArrayBuffer.isView(data) && typeof data[0] === 'number') {
    return new DenseMatrix(rows, columns, new Float64Array(data as ArrayLike<number>), names);
  }
  return new DenseMatrix(rows, columns, fromCells(name, rows, columns, (i, j) => data[i * columns + j]).data, names);
}

function convert(name: string, value: unknown): Matrix {
  if (value instanceof DenseMatrix || value instanceof SparseMatrix) return value;
  if (Array.isArray(value)) return fromRows(name, value);
  const source = (typeof value === 'object' && value !== null ? value : {}) as Record<string, unknown>;
  const { rows, columns, data, shape, get, dataSync } = source;
  if (typeof rows === 'number' && typeof columns === 'number') {
    if (isList(data) && !isList(data[0])) return fromFlat(name, rows, columns, data, source);
    if (typeof get === 'function') return fromCells(name, rows, columns, (i, j) => get.call(source, i, j));
  }
  if (Array.isArray(shape) && typeof dataSync === 'function') {
    if (source.isDisposed)
      throw new PartwiseError('value', `${name} is a tensor that was disposed. Keep it until the call ends.`);
    if (shape.length === 2) return fromFlat(name, shape[0], shape[1], dataSync.call(source));
    throw new PartwiseError('shape', `${name} is a tensor of shape [${shape.join(', ')}]. Reshape it to two axes.`);
  }
  if (typeof value === 'string' && /\.[a-z]\w*$/i.test(value))
    throw new PartwiseError(
      'value',
      `${name} must be a matrix, but is ${describeValue(value)}. Read a file with await readMatrix(path).`,
    );
  const forms = 'number[][], { rows, columns, data }, a DenseMatrix, a SparseMatrix, an ml-matrix or a tf.Tensor2D';
  const Fault = value === undefined ? MissingValueError : PartwiseError;
  throw new Fault('value', `${name} must be a matrix, but is ${describeValue(value)}. Give ${forms}.`);
}

function checkNameCount(name: string, line: string, names: readonly string[] | undefined, count: number): void {
  if (names === undefined || (Array.isArray(names) && names.length === count)) return;
  throw new PartwiseError(
    'shape',
    `${name} has ${count} ${line}s, but its ${line}Names is ${describeValue(names)}. Give ${count} strings, or no names.`,
  );
}

/** The user's matrix as one of ours. Storage may be shared with the input, so the result must not be changed. */
export function toMatrix(name: string, value: unknown): Matrix {
  const matrix = convert(name, value);
  if (matrix.rows === 0 || matrix.columns === 0) {
    throw new PartwiseError(
      'shape',
      `${name} is empty (${matrix.rows} × ${matrix.columns}). Give at least one row and one column.`,
    );
  }
  checkNameCount(name, 'row', matrix.rowNames, matrix.rows);
  checkNameCount(name, 'column', matrix.columnNames, matrix.columns);
  return matrix;
}

/** Has a matrix, in any of the forms that users give, no cells? */
export function isEmpty(given: unknown): boolean {
  if (Array.isArray(given) || ArrayBuffer.isView(given))
    return (given as ArrayLike<number>[]).every((row) => row?.length === 0);
  const { rows, columns, shape } = Object(given);
  return rows === 0 || columns === 0 || (Array.isArray(shape) && shape.includes(0));
}

export const toDense = (matrix: Matrix): DenseMatrix => (matrix instanceof SparseMatrix ? matrix.toDense() : matrix);

/** Every cell of a dense matrix, or the stored cells of a sparse one. */
export const storedValues = (matrix: Matrix): Float64Array =>
  matrix instanceof SparseMatrix ? matrix.values : matrix.data;

/** Names the cell at a position in `storedValues`: "X has −1 at row 2, column 0". */
export function describeStored(name: string, matrix: Matrix, position: number): string {
  const sparse = matrix instanceof SparseMatrix;
  const i = sparse
    ? matrix.rowStarts.findIndex((start) => start > position) - 1
    : Math.floor(position / matrix.columns);
  const j = sparse ? matrix.columnIndices[position] : position % matrix.columns;
  const [row, column] = [matrix.rowNames?.[i], matrix.columnNames?.[j]].map((own) =>
    own ? ` ${describeValue(own)}` : '',
  );
  return `${name} has ${storedValues(matrix)[position]} at row ${i}${row}, column ${j}${column}`;
}

/** Refuses the first stored cell that is outside its domain. `rule` says why, and what to do. */
export function checkStored(name: string, matrix: Matrix, isOutside: (value: number) => boolean, rule: string): void {
  const position = storedValues(matrix).findIndex(isOutside);
  if (position >= 0)
    throw new RowError('domain', `${describeStored(name, matrix, position)} (counting from 0), but ${rule}.`);
}

/** `toMatrix`, refusing NaN and infinite cells. */
export function toFiniteMatrix(name: string, value: unknown): Matrix {
  const matrix = toMatrix(name, value);
  const position = firstOutside(storedValues(matrix), -Number.MAX_VALUE, Number.MAX_VALUE);
  if (position < 0) return matrix;
  throw new RowError(
    'value',
    `${describeStored(name, matrix, position)} (counting from 0), but must be finite. Replace or remove that cell.`,
  );
}

export const isAllFinite = (matrix: Matrix): boolean =>
  firstOutside(storedValues(matrix), -Number.MAX_VALUE, Number.MAX_VALUE) < 0;

export function largestMagnitude(matrix: Matrix): number {
  const values = storedValues(matrix);
  let largest = 0;
  for (let at = firstOutside(values, 0, 0); at >= 0; at = firstOutside(values, -largest, largest, at + 1))
    if (Math.abs(values[at]) > largest) largest = Math.abs(values[at]);
  return largest;
}
