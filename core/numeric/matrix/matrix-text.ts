import { shorten, showNumber } from '../../base/markup.js';
import type { Matrix } from './matrix.js';

/** All positions, or the first and the last few with −1 for the gap between them. */
const ends = (count: number, most: number): number[] =>
  Array.from({ length: Math.min(count, most) }, (_, at) =>
    count <= most || at < most - 3 ? at : at === most - 3 ? -1 : count - most + at,
  );

/** Rows of cells as text, with the columns aligned to the right. */
export function tabulate(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  return rows.map((row) => row.map((cell, j) => cell.padStart(widths[j])).join('  '));
}

/** A matrix for a console: its size and its corners, with the names that it has. */
export function matrixText(kind: string, matrix: Matrix, remark = ''): string {
  const { rows, columns, rowNames, columnNames } = matrix;
  const heading = `${kind} ${rows} × ${columns}${remark}`;
  if (rows === 0 || columns === 0) return heading;
  const shown = ends(columns, 8);
  const name = (names: readonly string[], at: number): string => (at < 0 ? '…' : shorten(String(names[at]), 12));
  const cells = ends(rows, 10).map((i) => [
    rowNames ? name(rowNames, i) : '',
    ...shown.map((j) => (i < 0 || j < 0 ? '…' : showNumber(matrix.get(i, j)))),
  ]);
  const header = columnNames ? [['', ...shown.map((j) => name(columnNames, j))]] : [];
  return [heading, ...tabulate([...header, ...cells])].join('\n');
}
