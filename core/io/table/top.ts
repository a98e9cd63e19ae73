import { isNumber, isText } from '../text/numbers.js';
import { atComment, sampleRows } from '../text/rows.js';
import { isLineEnd, type Row, Scanner } from '../text/scanner.js';
import { checkCornerless, checkMixedHeader, isHeading, isNumericHeader } from './header.js';
import type { Sample } from './sample.js';

/** What stands above the data. */
export interface Top {
  /** One name for each column; a missing corner is given as ''. */
  readonly header?: readonly string[];
  readonly bodyStart: number;
}

/** One cell of text, which a spreadsheet may have padded with empty cells. */
const isTitle = ({ width }: Sample, { cells }: Row): boolean =>
  width > 1 && isText(cells[0]) && cells.slice(1).every((cell) => cell === '') && (cells.length > 1 || width > 2);

const isData = (sample: Sample, row: Row): boolean =>
  row.cells.length === sample.width &&
  !isTitle(sample, row) &&
  row.cells.every((cell, column) => sample.wordy[column] || !isText(cell));

const fitsHeader = (sample: Sample, row: Row): boolean =>
  !isTitle(sample, row) && (row.cells.length === sample.width || row.cells.length === sample.width - 1);

/** Refuses to pass over a row that could be data, or the upper half of a header. */
function checkSkippable(sample: Sample, row: Row, headed: boolean): void {
  const { scanner, width, wordy, dialect } = sample;
  const filled = row.cells.filter((cell) => cell !== '');
  const numbers = filled.filter(isNumber).length;
  const likeData = numbers === filled.length || (!headed && wordy[0] && numbers > 0 && numbers === filled.length - 1);
  const allMissing =
    !headed && wordy[0] && row.cells.length === width && filled.length === 1 && !filled[0].includes(' ');
  const likeHeader = dialect.delimiter !== ' ' && width > 2 && filled.length >= width;
  const mistyped =
    row.cells.length >= width && numbers > 0 && 2 * numbers >= filled.length && (!headed || filled.length >= width);
  const shortHeader = !headed && dialect.delimiter !== ' ' && filled.length > 2 && 2 * filled.length > width;
  if (!(likeData || allMissing || likeHeader || mistyped || shortHeader)) return;
  const seen = `fills ${filled.length} of the table's ${width} columns, but is neither a row of data nor the one header`;
  throw scanner.fault(row.start, `${seen}. Mend it, or pass over it with { skipLines: ${scanner.lineAt(row.start)} }.`);
}

/** The last comment above the data, if it names every column, as numpy.savetxt and many genomics tools write it. */
function commentedHeader(sample: Sample, start: number, end: number, asked: boolean): Top | undefined {
  const { delimiter } = sample.dialect;
  if (!asked && (delimiter === ' ' || sample.width === 1)) return undefined;
  const scanner = new Scanner(sample.scanner.bytes, delimiter, start);
  let top: Top | undefined;
  while (scanner.position < end && (atComment(scanner) || isLineEnd(scanner.peek()))) {
    const from = scanner.position;
    scanner.skipLine();
    const line = scanner.bytes.subarray(from, scanner.position);
    const cells = sampleRows(line, delimiter, line[0] === 35 ? 1 : 0, 1)[0]?.cells ?? [];
    const prose = delimiter === ',' && line.some((byte, place) => byte === 44 && line[place + 1] === 32);
    if (cells.length === sample.width && cells.every(isText) && (asked || !prose))
      top = { header: cells, bodyStart: scanner.position };
  }
  return top;
}

function headed(sample: Sample, row: Row): Top {
  for (const above of sample.rows) if (above.start < row.start) checkSkippable(sample, above, true);
  return { header: row.cells.length < sample.width ? ['', ...row.cells] : row.cells, bodyStart: row.end };
}

/** Tells titles, the header and the data apart. `header` is the user's word on it, if any. */
export function findTop(sample: Sample, header: boolean | undefined): Top {
  const { rows, width } = sample;
  const firstFull = rows.findIndex((row) => row.cells.length === width && !isTitle(sample, row));
  const clean = rows.findIndex((row) => isData(sample, row));
  // Without a clean row the body will fail; starting it early makes it name the first bad cell.
  let dataAt = clean >= 0 ? clean : Math.max(firstFull, 0) + (rows[firstFull]?.cells.some(isNumber) ? 0 : 1);
  const holdsNumbers = (row: Row): boolean => row.cells.length === width && row.cells.some(isNumber);
  const mistyped = rows.findIndex((row, place) => place > firstFull && holdsNumbers(row));
  if (mistyped >= 0 && mistyped < dataAt && sample.dialect.delimiter !== ' ') dataAt = mistyped;
  const above = rows.slice(0, dataAt);
  const candidate = above.findLast(
    (row) => !isTitle(sample, row) && (row.cells.length >= width - 1 || row === above.at(-1)),
  );
  const first: Row | undefined = rows[dataAt];
  if (candidate && fitsHeader(sample, candidate)) {
    if (header === false && candidate.cells.length === width)
      return unheaded(sample, above.slice(0, above.indexOf(candidate)));
    if (header !== false) {
      const short = candidate.cells.length < width;
      if (short && first && header === undefined && first.cells[0] === '' && isNumericHeader(sample, first))
        return headed(sample, first);
      if (header === undefined) (short ? checkCornerless : checkMixedHeader)(sample, candidate);
      return headed(sample, candidate);
    }
  }
  if (header === false || !first) return unheaded(sample, above);
  const lone = above.at(-1);
  if (lone?.cells.length === width && sample.wordy[0] && isHeading(lone.cells[0])) return headed(sample, lone);
  const commented = commentedHeader(sample, lone?.end ?? sample.dialect.start, first.start, header === true);
  if (commented) return { ...unheaded(sample, above), ...commented };
  return header || isNumericHeader(sample, first) ? headed(sample, first) : unheaded(sample, above);
}

function unheaded(sample: Sample, above: readonly Row[]): Top {
  for (const row of above) checkSkippable(sample, row, false);
  return { bodyStart: above.at(-1)?.end ?? sample.dialect.start };
}
