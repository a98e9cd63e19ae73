import { checkBoolean, checkChoice, checkInteger, checkOptions, describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { checkRowRange, type RowRange } from './row-range.js';

/** How to read a file. Most files need none of these, and an error names the one that a file does need. */
export interface ReadOptions {
  /** What to read: `'fea'`, `'set.X'`, `'X{2}'`, `'train/data'`. For labels, also a column or a GML node attribute. */
  readonly variable?: string;
  /** The rows to keep: `{ start, end }`, or `{ piece, pieces }` for one of several equal parts. */
  readonly rows?: RowRange;
  /** How to take plain text whose content does not tell: as a table, or as the edges of a graph. */
  readonly format?: 'table' | 'edges';
  /** The axis of an array that becomes the rows, counting from 0; the others are laid out along each row. Default 0. */
  readonly rowAxis?: number;
  /** The encoding of text that has no byte-order mark, such as `'windows-1250'` or `'shift_jis'`. */
  readonly encoding?: string;
  /** The character between cells; `' '` means any run of spaces and tabs. */
  readonly delimiter?: string;
  /** The decimal mark. The other of the two may then group thousands. */
  readonly decimal?: '.' | ',';
  /** Whether the first row holds the names of the columns. */
  readonly header?: boolean;
  /** The column that names the rows: its name, or its position from 0 (−1 is the last). `false` if there is none. */
  readonly labelColumn?: string | number | false;
  /** Columns to leave out, by name or position. */
  readonly skipColumns?: readonly (string | number)[];
  /** How many lines to pass over at the top. */
  readonly skipLines?: number;
  /** Whether each line of an edge list goes one way only. Default false. */
  readonly directed?: boolean;
}

export const splittingOptions = ['format', 'encoding', 'delimiter', 'header', 'skipLines', 'decimal'] as const;
export const tableOptions = [...splittingOptions, 'labelColumn', 'skipColumns'] as const;

function demand(holds: boolean, name: string, wanted: string, value: unknown): void {
  if (!holds)
    throw new PartwiseError('option', `The option ${name} must be ${wanted}, but is ${describeValue(value)}.`);
}

function isEncoding(label: unknown): boolean {
  try {
    return typeof label === 'string' && Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

const isColumn = (value: unknown): boolean => typeof value === 'string' || Number.isInteger(value);
const isDelimiter = (value: unknown): boolean => typeof value === 'string' && /^(?![\w"+.-])[\t -~]$/.test(value);

const checks: Record<keyof ReadOptions, (value: unknown, name: string) => unknown> = {
  variable: (value, name) => demand(typeof value === 'string' && value !== '', name, 'a name', value),
  rows: checkRowRange,
  format: (value) => checkChoice('The option format', value, ['table', 'edges']),
  rowAxis: (value) => checkInteger('The option rowAxis', value, 0),
  encoding: (value, name) => demand(isEncoding(value), name, "an encoding such as 'windows-1252'", value),
  delimiter: (value, name) => demand(isDelimiter(value), name, "one character such as ',', ';', '\\t' or ' '", value),
  decimal: (value) => checkChoice('The option decimal', value, ['.', ',']),
  header: (value) => checkBoolean('The option header', value),
  labelColumn: (value, name) => demand(value === false || isColumn(value), name, 'a name, a position or false', value),
  skipColumns: (value, name) =>
    demand(Array.isArray(value) && value.every(isColumn), name, 'a list of names or positions', value),
  skipLines: (value) => checkInteger('The option skipLines', value, 0),
  directed: (value) => checkBoolean('The option directed', value),
};

export const readOptionNames = Object.keys(checks);

const givenNames = (options: ReadOptions): (keyof ReadOptions)[] =>
  (Object.keys(options) as (keyof ReadOptions)[]).filter((name) => options[name] !== undefined);

export function checkReadOptions(owner: string, options: ReadOptions): void {
  checkOptions(owner, options, readOptionNames);
  for (const name of givenNames(options)) checks[name](options[name], name);
}

/** An option that would do nothing is refused, because the user has another kind of file in mind. */
export function checkApplicable(
  format: string,
  options: ReadOptions,
  applicable: readonly (keyof ReadOptions)[],
): void {
  const idle = givenNames(options).find((name) => name !== 'rows' && !applicable.includes(name));
  if (!idle) return;
  const advice = idle === 'directed' && applicable.includes('format') ? "Add { format: 'edges' }" : 'Leave it out';
  throw new PartwiseError('option', `it is ${format}, to which the option ${idle} does not apply here. ${advice}.`);
}
