import { PartwiseError } from '../../base/errors.js';
import { utf8 } from '../common/bytes.js';
import { isNumber } from './numbers.js';
import { isLineEnd, type Row, Scanner } from './scanner.js';

/**
 * Whether the line ahead starts with `#`, `%` or `//`. A spreadsheet's `#N/A` and `#DIV/0!` are cells,
 * and with `hashtags` so is any word that follows `#` at once.
 */
export function atComment(scanner: Scanner, hashtags = false): boolean {
  const first = scanner.peek();
  if (first !== 35 && first !== 37 && first !== 47) return false;
  const start = utf8(scanner.bytes.subarray(scanner.position, scanner.position + 64));
  if (hashtags && /^#[^\s#]/.test(start)) return false;
  return /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%(?=[%\s]|$)|\/\/)/.test(start);
}

/** The next row that is neither empty nor a comment. */
export function nextRow(scanner: Scanner, hashtags = false): Row | undefined {
  while (!scanner.done) {
    if (isLineEnd(scanner.peek()) || atComment(scanner, hashtags)) scanner.skipLine();
    else {
      const row = scanner.row();
      if (row.cells.some((cell) => cell !== '')) return row;
    }
  }
  return undefined;
}

/** `nextRow` for text whose form is still being guessed: a line with broken quotes, such as a title, is one cell. */
function firstRows(scanner: Scanner, most: number, hashtags: boolean): Row[] {
  const rows: Row[] = [];
  for (let cells = 0; rows.length < most && (cells < 50 * most || rows.length < 16); ) {
    const before = scanner.position;
    try {
      const row = nextRow(scanner, hashtags);
      if (!row) break;
      rows.push(row);
      cells += row.cells.length;
    } catch (error) {
      if (!(error instanceof PartwiseError && error.code === 'file')) throw error;
      scanner.skipLine();
      rows.push({ cells: ['"'], start: before, end: scanner.position });
    }
  }
  return rows;
}

/** The first rows from `start`. Where all the numbers are in lines that start with `#`, those lines are rows. */
export function sampleRows(bytes: Uint8Array, delimiter: string, start: number, most: number): Row[] {
  const hasNumbers = ({ cells }: Row): boolean => cells.some(isNumber);
  const rows = firstRows(new Scanner(bytes, delimiter, start), most, false);
  if (rows.length > 1 || rows.some(hasNumbers)) return rows;
  const tagged = firstRows(new Scanner(bytes, delimiter, start), most, true);
  return tagged.filter(hasNumbers).length > 1 ? tagged : rows;
}
