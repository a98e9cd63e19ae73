import { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import { encodeLines, formatNumber } from '../text/lines.js';
import { counts } from './header.js';
import { guardName } from './names.js';

const quote = (name: string): string => `"${guardName(name).replaceAll('"', '""')}"`;

/** Between tabs, 1.234 could be a thousand and more; 1.2340 cannot. */
const formatUngrouped = (value: number): string => formatNumber(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');

function rowOf(matrix: Matrix, i: number): Float64Array {
  if (matrix instanceof DenseMatrix) return matrix.row(i);
  const row = new Float64Array(matrix.columns);
  for (let entry = matrix.rowStarts[i]; entry < matrix.rowStarts[i + 1]; entry++) {
    row[matrix.columnIndices[entry]] = matrix.values[entry];
  }
  return row;
}

function* tableLines(matrix: Matrix, delimiter: string): Generator<string> {
  const { rows, columns, rowNames, columnNames } = matrix;
  // Without a byte-order mark, Excel reads UTF-8 as the local code page.
  const mark = [rowNames, columnNames].some((names) => names?.some((name) => /[^\0-\x7f]/.test(name))) ? '\ufeff' : '';
  if (columnNames) yield mark + [...(rowNames ? ['""'] : []), ...columnNames.map(quote)].join(delimiter);
  else if (rowNames) yield `${mark}name${delimiter.repeat(columns)}`;
  for (let i = 0; i < rows; i++) {
    const cells = Array.from(rowOf(matrix, i), delimiter === '\t' ? formatUngrouped : formatNumber);
    // A first line of 0, 1, 2, … could be taken for a header.
    if (i === 0 && !rowNames && !columnNames && columns > 1 && counts(cells)) cells[0] += '.0';
    yield (rowNames ? [quote(rowNames[i]), ...cells] : cells).join(delimiter);
  }
}

export const encodeTable = (matrix: Matrix, delimiter: string): Uint8Array<ArrayBuffer> =>
  encodeLines(tableLines(matrix, delimiter));
