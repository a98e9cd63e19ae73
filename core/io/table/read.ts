import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { type LabelList, labelsFromText } from '../common/contents.js';
import type { ReadOptions } from '../common/options.js';
import { Scanner } from '../text/scanner.js';
import { type Body, readBody } from './body.js';
import { detectDecimal } from './dialect.js';
import { isHeading } from './header.js';
import { assignColumns, detectLayout, findColumn, type Layout } from './layout.js';

export const isTotalName = (name: string): boolean => /^((grand )?totale?s?|sum(me|a)?|somme|gesamt):?$/i.test(name);

function endsInTotals({ rows, data, labels }: Body): boolean {
  if (rows < 3 || !isTotalName(labels[rows - 1] ?? '')) return false;
  const columns = data.length / rows;
  return data.subarray(-columns).every((total, column) => {
    let sum = 0;
    for (let i = 0; i < rows - 1; i++) sum += data[i * columns + column] || 0;
    return Number.isNaN(total) || Math.abs(sum - total) <= 0.01 * Math.abs(total);
  });
}

/** The layout of a table, with the column that names its rows and those that hold its numbers. */
export function tableForm(bytes: Uint8Array, options: ReadOptions) {
  const layout = detectLayout(bytes, options);
  const { label, numeric } = assignColumns(layout, options);
  if (!numeric.some((wanted, column) => wanted && !layout.wordy[column])) {
    const advice =
      "Check that it has rows below its header, and the option delimiter. For a graph, give { format: 'edges' }.";
    throw new PartwiseError(
      'file',
      `it has no column of numbers when split at ${JSON.stringify(layout.delimiter)}. ${advice}`,
    );
  }
  return { layout, label, numeric };
}

export function readTable(bytes: Uint8Array, options: ReadOptions): DenseMatrix {
  const { layout, label, numeric } = tableForm(bytes, options);
  const decimal = options.decimal ?? detectDecimal(bytes, layout, (column) => numeric[column - layout.margin]);
  const body = readBody(bytes, layout, { numeric, label, decimal });
  const { rows, data, labels, lastRowStart } = body;
  // Quoted names come from a program, which means what it writes.
  if (options.labelColumn === undefined && bytes[lastRowStart] !== 34 && endsInTotals(body)) {
    const advice = `Remove it, or keep it as a row with { labelColumn: ${label} }.`;
    throw new Scanner(bytes, layout.delimiter).fault(lastRowStart, `holds the totals of the rows above. ${advice}`);
  }
  const columnNames = layout.names?.filter((_, column) => numeric[column]);
  return new DenseMatrix(rows, data.length / rows, data, { rowNames: label >= 0 ? labels : undefined, columnNames });
}

/** The only column, or else the only one of words, if they repeat as classes do. */
function obviousLabels({ width, wordy, delimiter }: Layout): number {
  if (width === 1) return 0;
  return delimiter !== ' ' && wordy.indexOf(true) === wordy.lastIndexOf(true) ? wordy.indexOf(true) : -1;
}

export function readTableLabels(bytes: Uint8Array, options: ReadOptions): LabelList {
  const { variable, labelColumn } = options;
  if (labelColumn === false || (variable !== undefined && labelColumn !== undefined)) {
    throw new PartwiseError('option', 'labels come from one column. Name it in either variable or labelColumn.');
  }
  const wanted = variable ?? labelColumn;
  const layout = detectLayout(bytes, options);
  const label =
    wanted === undefined ? obviousLabels(layout) : findColumn(layout, variable ? 'variable' : 'labelColumn', wanted);
  const { rows, labels } = readBody(bytes, layout, { numeric: [], label, decimal: '.' });
  if (label >= 0 && (wanted !== undefined || layout.width === 1 || new Set(labels).size < rows))
    return labelsFromText(labels);
  if (rows === 1 && !layout.wordy.includes(true)) return Array.from(readTable(bytes, options).data);
  const example = layout.names
    ? `{ variable: '${layout.names.find(isHeading) ?? layout.names.at(-1)}' }`
    : '{ labelColumn: -1 }';
  throw new PartwiseError(
    'option',
    `it has ${layout.width} columns. Say which one holds the labels, as in ${example}.`,
  );
}
