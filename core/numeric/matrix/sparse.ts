import { checkInteger } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { type CompressedRows, compressTriplets, nonzeroCells, transposeRows } from './compressed-rows.js';
import { checkCell, DenseMatrix, type MatrixNames } from './dense.js';
import { matrixText } from './matrix-text.js';

export type { CompressedRows, Floats, Positions } from './compressed-rows.js';

/** A float64 matrix that stores only some of its cells; the others are zero. */
export class SparseMatrix implements CompressedRows, MatrixNames {
  readonly rows: number;
  readonly columns: number;
  /** Row i owns the entries rowStarts[i] … rowStarts[i + 1] − 1 of `columnIndices` and `values`. */
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
  declare readonly rowNames?: readonly string[];
  declare readonly columnNames?: readonly string[];

  private constructor(parts: CompressedRows, names?: MatrixNames) {
    this.rows = parts.rows;
    this.columns = parts.columns;
    this.rowStarts = parts.rowStarts;
    this.columnIndices = parts.columnIndices;
    this.values = parts.values;
    if (names?.rowNames) this.rowNames = names.rowNames;
    if (names?.columnNames) this.columnNames = names.columnNames;
  }

  /** @internal Wraps well-formed arrays without copying or checking them. */
  static wrap(parts: CompressedRows, names?: MatrixNames): SparseMatrix {
    return new SparseMatrix(parts, names);
  }

  /** The matrix with `values[e]` in cell (`i[e]`, `j[e]`), counting from 0. Repeated cells add up. */
  static fromTriplets(
    rows: number,
    columns: number,
    i: ArrayLike<number>,
    j: ArrayLike<number>,
    values: ArrayLike<number>,
  ): SparseMatrix {
    checkTriplets(rows, columns, i, j, values);
    return new SparseMatrix(compressTriplets(rows, columns, i, j, values));
  }

  /** The nonzero cells of a dense matrix. */
  static fromDense(matrix: DenseMatrix): SparseMatrix {
    return new SparseMatrix(nonzeroCells(matrix), matrix);
  }

  /** The cell in row i and column j, counting from 0. One that is not stored is 0. */
  get(i: number, j: number): number {
    checkCell(this, i, j);
    const entry = this.entryAt(i, j);
    return entry < 0 ? 0 : this.values[entry];
  }

  /** @internal The position of a cell among those stored, or −1. */
  entryAt(i: number, j: number): number {
    let [low, high] = [this.rowStarts[i], this.rowStarts[i + 1]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.columnIndices[middle] === j) return middle;
      if (this.columnIndices[middle] < j) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** A transposed copy. */
  transpose(): SparseMatrix {
    return new SparseMatrix(transposeRows(this), { rowNames: this.columnNames, columnNames: this.rowNames });
  }

  /** The same cells, each holding `change(value, i, j)`. */
  mapStored(change: (value: number, i: number, j: number) => number): SparseMatrix {
    const values = new Float64Array(this.values.length);
    for (let i = 0; i < this.rows; i++) {
      for (let entry = this.rowStarts[i]; entry < this.rowStarts[i + 1]; entry++) {
        values[entry] = change(this.values[entry], i, this.columnIndices[entry]);
      }
    }
    return new SparseMatrix({ ...this, values }, this);
  }

  /** A copy with all cells stored. */
  toDense(): DenseMatrix {
    const data = new Float64Array(this.rows * this.columns);
    for (let i = 0; i < this.rows; i++) {
      for (let entry = this.rowStarts[i]; entry < this.rowStarts[i + 1]; entry++) {
        data[i * this.columns + this.columnIndices[entry]] = this.values[entry];
      }
    }
    return new DenseMatrix(this.rows, this.columns, data, this);
  }

  /** A copy as a list of rows, with all cells. */
  to2DArray(): number[][] {
    return this.toDense().to2DArray();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return matrixText('SparseMatrix', this, `, ${this.values.length} stored`);
  }
}

function checkTriplets(
  rows: number,
  columns: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  values: ArrayLike<number>,
): void {
  checkInteger('The number of rows of a sparse matrix', rows, 0, 'shape');
  checkInteger('The number of columns of a sparse matrix', columns, 0, 'shape');
  if (i?.length === undefined || i.length !== j?.length || i.length !== values?.length) {
    const lengths = `${i?.length}, ${j?.length} and ${values?.length}`;
    throw new PartwiseError(
      'shape',
      `fromTriplets needs i, j and values of one length, but their lengths are ${lengths}.`,
    );
  }
  const shape = { rows, columns };
  for (let entry = 0; entry < i.length; entry++) {
    checkCell(shape, i[entry], j[entry]);
    if (typeof values[entry] !== 'number') {
      throw new PartwiseError(
        'value',
        `fromTriplets needs numbers, but values[${entry}] is of type ${typeof values[entry]}.`,
      );
    }
  }
}
