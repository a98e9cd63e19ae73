import { PartwiseError } from '../../base/errors.js';
import { matrixText } from './matrix-text.js';

/** Names of the rows and the columns of a matrix, where its source had them. */
export interface MatrixNames {
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
}

export function checkCell(matrix: { rows: number; columns: number }, i: number, j: number): void {
  const { rows, columns } = matrix;
  if (Number.isInteger(i) && Number.isInteger(j) && i >= 0 && j >= 0 && i < rows && j < columns) return;
  throw new PartwiseError('shape', `A ${rows} × ${columns} matrix has no cell (${i}, ${j}). Indices count from 0.`);
}

/** A float64 matrix, stored row by row. */
export class DenseMatrix implements MatrixNames {
  readonly rows: number;
  readonly columns: number;
  /** The cells, row by row. */
  readonly data: Float64Array;
  declare readonly rowNames?: readonly string[];
  declare readonly columnNames?: readonly string[];

  /** Wraps `data` without copying it; without `data` the matrix is zero. */
  constructor(
    rows: number,
    columns: number,
    data: Float64Array = new Float64Array(rows * columns),
    names?: MatrixNames,
  ) {
    if (!Number.isInteger(rows) || !Number.isInteger(columns) || rows < 0 || data.length !== rows * columns) {
      throw new PartwiseError('shape', `A ${rows} × ${columns} matrix cannot be made from ${data.length} values.`);
    }
    this.rows = rows;
    this.columns = columns;
    this.data = data;
    if (names?.rowNames) this.rowNames = names.rowNames;
    if (names?.columnNames) this.columnNames = names.columnNames;
  }

  /** The matrix whose cell (i, j) is `entry(i, j)`. */
  static from(rows: number, columns: number, entry: (i: number, j: number) => number): DenseMatrix {
    const data = new Float64Array(rows * columns);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[i * columns + j] = entry(i, j);
    return new DenseMatrix(rows, columns, data);
  }

  /** The cell in row i and column j, counting from 0. */
  get(i: number, j: number): number {
    checkCell(this, i, j);
    return this.data[i * this.columns + j];
  }

  /** Row i, as a view of the matrix's own storage. */
  row(i: number): Float64Array {
    return this.data.subarray(i * this.columns, (i + 1) * this.columns);
  }

  /** A transposed copy. */
  transpose(): DenseMatrix {
    const data = new Float64Array(this.data.length);
    transposeInto(data, this.data, this.rows, this.columns);
    return new DenseMatrix(this.columns, this.rows, data, { rowNames: this.columnNames, columnNames: this.rowNames });
  }

  /** @internal A copy, with the same names, in which each cell holds `change(value, i, j)`. */
  mapStored(change: (value: number, i: number, j: number) => number): DenseMatrix {
    const { rows, columns } = this;
    const data = new Float64Array(rows * columns);
    for (let i = 0, at = 0; i < rows; i++)
      for (let j = 0; j < columns; j++, at++) data[at] = change(this.data[at], i, j);
    return new DenseMatrix(rows, columns, data, this);
  }

  /** A copy as a list of rows. */
  to2DArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from(this.row(i)));
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return matrixText('DenseMatrix', this);
  }
}

/** Writes the transpose of a rows × columns array, in bands that stay in cache. */
export function transposeInto(target: Float64Array, source: ArrayLike<number>, rows: number, columns: number): void {
  const band = 16;
  for (let first = 0; first < rows; first += band) {
    const end = Math.min(first + band, rows);
    for (let j = 0; j < columns; j++) for (let i = first; i < end; i++) target[j * rows + i] = source[i * columns + j];
  }
}
