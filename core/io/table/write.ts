import type { Matrix } from '../../numeric/matrix/matrix.js';
import { denseRow } from '../../numeric/matrix/take-rows.js';
import { encodeLines, formatNumber } from '../text/lines.js';
import { counts } from './header.js';
import { guardName } from './names.js';

const quote = (name: string): string => `"${guardName(name).replaceAll('"', '""')}"`;

/** Between tabs, 1.234 could be a thousand and more; 1.2340 cannot. */
const formatUngrouped = (value: number): string => formatNumber(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');

function* tableLines(matrix: Matrix, delimiter: string): Generator<string> {
  const { rows, columns, rowNames, columnNames } = matrix;
  // Without a byte-order mark, Excel reads UTF-8 as the local code page.
  const mark = [rowNames, columnNames].some((names) => names?.some((name) => /[^\0-\x7f]/.test(name))) ? '\ufeff' : '';
  if (columnNames) yield mark + [...(rowNames ? ['""'] : []), ...columnNames.map(quote)].join(delimiter);
  else if (rowNames) yield `${mark}name${delimiter.repeat(columns)}`;
  for (let i = 0; i < rows; i++) {
    const cells = Array.from(denseRow(matrix, i), delimiter === '\t' ? formatUngrouped : formatNumber);
    // A first line of 0, 1, 2, … could be taken for a header.
    if (i === 0 && !rowNames && !columnNames && columns > 1 && counts(cells)) cells[0] += '.0';
    yield (rowNames ? [quote(rowNames[i]), ...cells] : cells).join(delimiter);
  }
}

export const encodeTable = (matrix: Matrix, delimiter: string): Uint8Array<ArrayBuffer> =>
  encodeLines(tableLines(matrix, delimiter));
