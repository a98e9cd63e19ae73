import { PartwiseError } from '../../base/errors.js';
import { isMissing, isNumber, isText } from '../text/numbers.js';
import { atComment, sampleRows } from '../text/rows.js';
import { type Row, Scanner } from '../text/scanner.js';
import type { Dialect } from './dialect.js';

/** The first rows of a table, from which its layout is worked out. */
export interface Sample {
  readonly scanner: Scanner;
  readonly dialect: Dialect;
  /** Without the empty margins. */
  readonly rows: readonly Row[];
  /** How many empty columns stand to the left of the table. */
  readonly margin: number;
  readonly width: number;
  /** For each column, whether most of its cells are words. */
  readonly wordy: readonly boolean[];
}

function commonWidth(rows: readonly Row[]): number {
  const numeric = rows.filter(({ cells }) => cells.some((cell) => cell !== '' && !isText(cell)));
  const counts = new Map<number, number>();
  for (const { cells } of numeric.length > 0 ? numeric : rows)
    counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0][0];
}

/** The columns from the first to the last that has anything in it, anywhere from `start` on. */
function usedColumns(bytes: Uint8Array, delimiter: string, start: number, width: number): [number, number] {
  const scanner = new Scanner(bytes, delimiter, start);
  const scratch = new Float64Array(1);
  let [first, end] = [width - 1, 0];
  for (let column = 0; !scanner.done && (first > 0 || end < width); column = scanner.rowEnded ? 0 : column + 1) {
    if (column === 0 && atComment(scanner, true)) scanner.skipLine();
    else if (scanner.number('.', scratch, 0) || scanner.text() !== '') {
      first = Math.min(first, column);
      end = Math.max(end, column + 1);
    }
  }
  return [first, Math.max(Math.min(end, width), first + 1)];
}

/** '12%', '$5' and '#DIV/0!' are faulty numbers. Taking a column of them for names would lose it in silence. */
const faultyNumber =
  /^[-+−(]?[$€£¥<>] ?[-−]?[\d.,]+\)?$|^[-+−]?[\d., ]+\s?[%$€£]$|^\([\d.,]+\)$|^#[A-Z/0]+[!?]$|^[-–—.]$/;

function isWordy(cells: readonly string[]): boolean {
  const present = cells.filter((cell) => !isMissing(cell));
  return 2 * present.filter((cell) => isText(cell) && !faultyNumber.test(cell.slice(0, 100))).length > present.length;
}

export function takeSample(bytes: Uint8Array, dialect: Dialect): Sample {
  const { delimiter, start } = dialect;
  const whole = sampleRows(bytes, delimiter, start, 200);
  if (whole.length === 0)
    throw new PartwiseError('file', 'it has no rows. Check that the right file was saved in full.');
  const fullWidth = commonWidth(whole);
  const full = whole.filter(({ cells }) => cells.length === fullWidth);
  const hasMargin = [0, fullWidth - 1].some((column) => full.every(({ cells }) => cells[column] === ''));
  const [margin, end] = hasMargin ? usedColumns(bytes, delimiter, full[0].start, fullWidth) : [0, fullWidth];
  const rows = whole.map((row) => {
    const spare = row.cells.slice(end).every((cell) => cell === '');
    return { ...row, cells: row.cells.slice(row.cells.length > margin ? margin : 0, spare ? end : undefined) };
  });
  const width = end - margin;
  const complete = rows.filter(({ cells }) => cells.length === width);
  const numeric = complete.filter(({ cells }) => cells.some(isNumber));
  // The first row may be a header, so it has no vote unless it is alone.
  const voters = (numeric.length > 0 ? numeric : complete).filter(
    (row) => row !== complete[0] || complete.length === 1,
  );
  const wordy = Array.from({ length: width }, (_, column) => isWordy(voters.map(({ cells }) => cells[column])));
  return { scanner: new Scanner(bytes, delimiter, start), dialect, rows, margin, width, wordy };
}
