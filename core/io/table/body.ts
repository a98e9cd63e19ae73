import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { checkLimit } from '../common/limits.js';
import { type DecimalMark, isText, parseNumber } from '../text/numbers.js';
import { atComment } from '../text/rows.js';
import { isLineEnd, Scanner } from '../text/scanner.js';
import type { Layout } from './layout.js';
import { unguardName } from './names.js';

/** What to take from each row: the numeric columns, and the text of column `label` (−1 for none). */
export interface Selection {
  readonly numeric: readonly boolean[];
  readonly label: number;
  readonly decimal: DecimalMark;
}

export interface Body {
  readonly rows: number;
  readonly data: Float64Array;
  readonly labels: string[];
  readonly lastRowStart: number;
}

/** Whether a line that starts like a comment is a row with a name such as '#12'. */
function isNamedRow(scanner: Scanner, { width, wordy, cornered, delimiter }: Layout): boolean {
  if (!(wordy[0] || cornered) || width < 2) return false;
  const line = new Scanner(scanner.bytes, delimiter, scanner.position);
  try {
    const { cells } = line.row();
    return (
      cells.length === width &&
      cells[0].length > 1 &&
      cells.every((cell, column) => column === 0 || wordy[column] || !isText(cell))
    );
  } catch (error) {
    if (error instanceof PartwiseError) return false;
    throw error;
  }
}

function notNumber(scanner: Scanner, layout: Layout, start: number, column: number, cell: string): PartwiseError {
  const name = layout.names?.[column] ? describeValue(layout.names[column]) : column;
  const advice = isText(cell)
    ? `Mend the cell (NA marks a missing value), or give { labelColumn: ${name} } or { skipColumns: [${name}] }.`
    : "Its decimal mark differs from that of the table: mend it, or give { decimal: '.' } or { decimal: ',' }.";
  return scanner.fault(start, `has ${describeValue(cell)} in column ${name}, where a number belongs. ${advice}`);
}

function ragged(scanner: Scanner, { width, margin, delimiter }: Layout, start: number): PartwiseError {
  scanner.position = start;
  const seen = `has a width of ${scanner.row().cells.length - margin}, but the table has ${width} columns`;
  const split = `Cells were split at ${JSON.stringify(delimiter)}; if that is wrong, give the option delimiter`;
  return scanner.fault(start, `${seen}. Mend or remove the line. ${split}.`);
}

/** Room for more rows: as many as the rest of the text suggests, so that one or two allocations do. */
function grow(data: Float64Array, needed: number, shareRead: number): Float64Array {
  checkLimit('cells', needed);
  const expected = needed < 1 << 16 ? 0 : Math.min((1.05 * needed) / shareRead, 2 ** 29);
  const larger = new Float64Array(Math.ceil(Math.max(expected, needed < 1 << 16 ? 2 * needed : 1.2 * needed)));
  larger.set(data);
  return larger;
}

/** The rows of a text, of which there may be none. */
export function scanBody(bytes: Uint8Array, layout: Layout, { numeric, label, decimal }: Selection): Body {
  const { margin, width } = layout;
  const scanner = new Scanner(bytes, layout.delimiter, layout.start);
  const columns = numeric.filter(Boolean).length;
  // Between commas, a decimal comma can only be inside quotes.
  const bareDecimal = layout.delimiter === decimal ? undefined : decimal;
  const labels: string[] = [];
  const unwanted = new Float64Array(1);
  let data: Float64Array = new Float64Array(0);
  let [rows, lastRowStart] = [0, 0];
  while (!scanner.done) {
    if (isLineEnd(scanner.peek()) || (atComment(scanner) && !isNamedRow(scanner, layout))) {
      scanner.skipLine();
      continue;
    }
    const start = scanner.position;
    let index = rows * columns;
    if (index + columns > data.length) data = grow(data, index + columns, Math.max(start / bytes.length, 1e-4));
    let [column, filled, name] = [-margin, false, ''];
    do {
      const inside = column >= 0 && column < width;
      if (inside && numeric[column] && scanner.number(bareDecimal, data, index)) {
        filled = true;
        index++;
      } else if (inside && !numeric[column] && column !== label && scanner.number('.', unwanted, 0)) filled = true;
      else {
        const cell = scanner.text();
        filled ||= cell !== '';
        if (!inside && cell !== '') throw ragged(scanner, layout, start);
        if (inside && column === label) name = unguardName(cell);
        if (inside && numeric[column]) {
          const value = parseNumber(cell, decimal);
          if (value === undefined) throw notNumber(scanner, layout, start, column, cell);
          data[index++] = value;
        }
      }
      column++;
    } while (!scanner.rowEnded);
    if (!filled) continue;
    if (column < width) throw ragged(scanner, layout, start);
    if (label >= 0) labels.push(name);
    lastRowStart = start;
    checkLimit('side', ++rows);
  }
  const used = data.subarray(0, rows * columns);
  return { rows, labels, lastRowStart, data: data.length > 1.25 * used.length ? used.slice() : used };
}

export function readBody(bytes: Uint8Array, layout: Layout, selection: Selection): Body {
  const body = scanBody(bytes, layout, selection);
  if (body.rows > 0) return body;
  throw new PartwiseError('file', 'it has a header but no rows. If that line is data, give { header: false }.');
}
