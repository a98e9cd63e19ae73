import { describeValue, suggest } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { ReadOptions } from '../common/options.js';
import { type Dialect, detectDialect } from './dialect.js';
import { unguardName } from './names.js';
import { takeSample } from './sample.js';
import { findTop } from './top.js';

/** The form of a table. Columns count from its first used one; `start` is where its data begin. */
export interface Layout extends Dialect {
  readonly margin: number;
  readonly width: number;
  readonly names?: readonly string[];
  /** Whether an empty or missing corner cell marks the first column as names. */
  readonly cornered: boolean;
  readonly wordy: readonly boolean[];
}

export function detectLayout(bytes: Uint8Array, options: ReadOptions): Layout {
  const dialect = detectDialect(bytes, options);
  const sample = takeSample(bytes, dialect);
  const { margin, width, wordy } = sample;
  // To ask for a column by a name in the first row is to say that this row is the header.
  const asked = [options.variable, options.labelColumn, ...(options.skipColumns ?? [])];
  const named = sample.rows[0].cells.some((cell) => asked.includes(cell)) || undefined;
  const { header, bodyStart } = findTop(sample, options.header ?? named);
  const cornered = width > 1 && header?.[0] === '';
  const names = header?.slice(width > 1 ? 1 : 0).some((name) => name !== '') ? header.map(unguardName) : undefined;
  return { delimiter: dialect.delimiter, start: bodyStart, margin, width, names, cornered, wordy };
}

/** The position of the column that an option names. */
export function findColumn(
  { names, width }: Pick<Layout, 'names' | 'width'>,
  option: string,
  column: string | number,
): number {
  if (typeof column === 'number') {
    if (column >= -width && column < width) return (column + width) % width;
    throw new PartwiseError(
      'option',
      `it has ${width} columns, but ${option} is ${column}. Count from 0, or back from −1.`,
    );
  }
  const position = names?.indexOf(column) ?? -1;
  if (position >= 0 && names?.lastIndexOf(column) === position) return position;
  if (position >= 0)
    throw new PartwiseError('option', `several columns are named '${column}'. Give a position instead.`);
  const advice = names ? suggest(column, names) : 'It has no header: give a position, such as { labelColumn: -1 }.';
  throw new PartwiseError('option', `it has no column ${describeValue(column)} for the option ${option}. ${advice}`);
}

/** Which column names the rows (−1 for none), and which ones hold the numbers. */
export function assignColumns(layout: Layout, options: ReadOptions): { label: number; numeric: boolean[] } {
  const { width, wordy, names } = layout;
  const skipped = new Set(options.skipColumns?.map((column) => findColumn(layout, 'skipColumns', column)));
  const kept = [...wordy.keys()].filter((column) => !skipped.has(column));
  const words = kept.filter((column) => wordy[column]);
  let label = -1;
  if (options.labelColumn === undefined) {
    if (layout.cornered && !skipped.has(0)) label = 0;
    else if (words[0] === kept[0] || words[0] === kept.at(-1)) label = words[0] ?? -1;
  } else if (options.labelColumn !== false) label = findColumn(layout, 'labelColumn', options.labelColumn);
  const stray = words.filter((column) => column !== label).slice(0, 12);
  if (stray.length > 0 && words.length < kept.length) {
    const listed = stray.map((column) => (names?.[column] ? describeValue(names[column]) : column)).join(', ');
    const advice = `Leave out what is not data with { skipColumns: [${listed}] }, or let labelColumn take the names of the rows.`;
    throw new PartwiseError('file', `it has text in the column${stray.length > 1 ? 's' : ''} ${listed}. ${advice}`);
  }
  return { label, numeric: Array.from({ length: width }, (_, column) => column !== label && !skipped.has(column)) };
}
