import type { DenseMatrix } from './dense.js';

/** Compressed sparse rows: row i owns the entries rowStarts[i] … rowStarts[i + 1] − 1, in rising column order. */
export interface CompressedRows {
  readonly rows: number;
  readonly columns: number;
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
}

export type Positions = Omit<CompressedRows, 'values'>;
export type Floats = Float32Array | Float64Array;

function emptyRows(rows: number, columns: number, rowStarts: Int32Array): CompressedRows {
  const entries = rowStarts[rows];
  return { rows, columns, rowStarts, columnIndices: new Int32Array(entries), values: new Float64Array(entries) };
}

function countNonzero(data: Float64Array, start: number, length: number): number {
  let count = 0;
  for (let cell = start; cell < start + length; cell++) count += Number(data[cell] !== 0);
  return count;
}

function copyNonzero(
  data: Float64Array,
  start: number,
  indices: Int32Array,
  values: Float64Array,
  first: number,
  end: number,
): void {
  for (let j = 0, entry = first; entry < end; j++) {
    if (data[start + j] === 0) continue;
    indices[entry] = j;
    values[entry++] = data[start + j];
  }
}

export function nonzeroCells({ rows, columns, data }: DenseMatrix): CompressedRows {
  const rowStarts = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) rowStarts[i + 1] = rowStarts[i] + countNonzero(data, i * columns, columns);
  const parts = emptyRows(rows, columns, rowStarts);
  for (let i = 0; i < rows; i++)
    copyNonzero(data, i * columns, parts.columnIndices, parts.values, rowStarts[i], rowStarts[i + 1]);
  return parts;
}

/** The cells that are not NaN, zeros included. */
export function observedCells({ rows, columns, data }: DenseMatrix): CompressedRows {
  const mask = data.map((value) => Number(!Number.isNaN(value)));
  const parts = nonzeroCells({ rows, columns, data: mask } as DenseMatrix);
  for (let i = 0; i < rows; i++)
    for (let entry = parts.rowStarts[i]; entry < parts.rowStarts[i + 1]; entry++)
      parts.values[entry] = data[i * columns + parts.columnIndices[entry]];
  return parts;
}

/** The cells of one matrix at the entries of another. Both have their rows in order, so they are read side by side. */
export function valuesAt(matrix: CompressedRows, { rows, rowStarts, columnIndices }: Positions): Float64Array {
  const values = new Float64Array(rowStarts[rows]);
  for (let i = 0; i < rows; i++) {
    const end = matrix.rowStarts[i + 1];
    for (let entry = rowStarts[i], own = matrix.rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      while (own < end && matrix.columnIndices[own] < columnIndices[entry]) own++;
      if (own < end && matrix.columnIndices[own] === columnIndices[entry]) values[entry] = matrix.values[own];
    }
  }
  return values;
}

/** Where each row starts, given the row of every entry. */
function startsOf(rows: number, rowOf: Int32Array): Int32Array {
  const starts = new Int32Array(rows + 1);
  for (let entry = 0; entry < rowOf.length; entry++) starts[rowOf[entry] + 1]++;
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  return starts;
}

function groupBy(
  rows: number,
  columns: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  values: ArrayLike<number>,
): CompressedRows {
  const parts = emptyRows(rows, columns, startsOf(rows, i instanceof Int32Array ? i : new Int32Array(i)));
  const next = parts.rowStarts.slice();
  for (let entry = 0; entry < i.length; entry++) {
    const place = next[i[entry]]++;
    parts.columnIndices[place] = j[entry];
    parts.values[place] = values[entry];
  }
  return parts;
}

function scatterRow(
  from: Positions,
  values: Floats,
  i: number,
  next: Int32Array,
  indices: Int32Array,
  out: Floats,
): void {
  const { rowStarts, columnIndices } = from;
  for (let entry = rowStarts[i], end = rowStarts[i + 1]; entry < end; entry++) {
    const place = next[columnIndices[entry]]++;
    indices[place] = i;
    out[place] = values[entry];
  }
}

/** The transpose of a pattern and of the values on it, in their own precision. */
export function transposeEntries<Values extends Floats>(
  { rows, columns, rowStarts, columnIndices }: Positions,
  values: Values,
): { pattern: Positions; values: Values } {
  const [starts, indices] = [startsOf(columns, columnIndices), new Int32Array(values.length)];
  const out = new (values instanceof Float32Array ? Float32Array : Float64Array)(values.length) as Values;
  const [from, next] = [{ rows, columns, rowStarts, columnIndices }, starts.slice()];
  for (let i = 0; i < rows; i++) scatterRow(from, values, i, next, indices, out);
  return { pattern: { rows: columns, columns: rows, rowStarts: starts, columnIndices: indices }, values: out };
}

export function transposeRows(matrix: CompressedRows): CompressedRows {
  const { pattern, values } = transposeEntries(matrix, matrix.values);
  return { ...pattern, values };
}

function addRepeatedCells({ rows, columns, rowStarts, columnIndices, values }: CompressedRows): CompressedRows {
  const starts = new Int32Array(rows + 1);
  let kept = 0;
  for (let i = 0; i < rows; i++) {
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      if (kept > starts[i] && columnIndices[kept - 1] === columnIndices[entry]) values[kept - 1] += values[entry];
      else {
        columnIndices[kept] = columnIndices[entry];
        values[kept++] = values[entry];
      }
    }
    starts[i + 1] = kept;
  }
  return {
    rows,
    columns,
    rowStarts: starts,
    columnIndices: columnIndices.subarray(0, kept),
    values: values.subarray(0, kept),
  };
}

/** Grouping by column and then transposing is a counting sort by (row, column). Repeated cells add up. */
export const compressTriplets = (
  rows: number,
  columns: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  values: ArrayLike<number>,
): CompressedRows => addRepeatedCells(transposeRows(groupBy(columns, rows, j, i, values)));
