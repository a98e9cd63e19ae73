import type { PartwiseError } from '../../base/errors.js';
import { isMissing, isNumber, isText, looseNumber } from '../text/numbers.js';
import type { Row } from '../text/scanner.js';
import type { Sample } from './sample.js';

/** The usual headings of a column of names or classes. */
const heading =
  /^(\w+[ _.])?(id|name|label|class|target|category|index|sample|gene|feature|row|date|time|country|region|species|term|word|user|item)s?$/i;

export const isHeading = (cell: string): boolean => heading.test(cell);

/** Whether the cells are whole numbers that go up by one, as the default names of pandas, R and UCI do. */
export function counts(cells: readonly string[]): boolean {
  return (
    cells.length > 0 && cells.every((cell, place) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + place)
  );
}

function rises(cells: readonly string[]): boolean {
  const values = cells.map((cell) => looseNumber(cell) ?? Number.NaN);
  return values.every((value, place) => place === 0 || value > values[place - 1]);
}

const areIdentifiers = (cells: readonly string[]): boolean =>
  cells.every((cell) => /^\d+$/.test(cell)) && new Set(cells).size === cells.length;

const valuesOf = (sample: Sample, row: Row): string[] => row.cells.filter((_, column) => !sample.wordy[column]);

const rowsBelow = (sample: Sample, row: Row): Row[] => sample.rows.filter(({ start }) => start > row.start);

const startsWithQuote = (sample: Sample, row: Row): boolean => sample.scanner.bytes[row.start] === 34;

function undecided(sample: Sample, row: Row, why: string): PartwiseError {
  return sample.scanner.fault(row.start, `${why}. Say whether it is a header: { header: true } or { header: false }.`);
}

/** Whether a full row that has numbers where the data do is a header all the same. */
export function isNumericHeader(sample: Sample, row: Row): boolean {
  const below = rowsBelow(sample, row);
  if (below.length === 0) return false;
  const [corner, ...rest] = row.cells;
  if (corner === '' && rest.length > 0 && !rest.some(isMissing)) {
    const firstColumn = below.map(({ cells }) => cells[0]);
    if (sample.wordy[0] || startsWithQuote(sample, row)) return true;
    if (counts(rest) && (rest[0] === '0' || counts(firstColumn)) && areIdentifiers(firstColumn) && Number(rest[0]) <= 1)
      return true;
    if (new Set(rest).size === rest.length && (areIdentifiers(firstColumn) || (counts(rest) && rest.length > 2))) {
      throw undecided(
        sample,
        row,
        'starts with an empty cell, which could be a missing value or the corner of a header',
      );
    }
  }
  const values = valuesOf(sample, row);
  const others = below.map((other) => valuesOf(sample, other));
  const labels = row.cells.filter((_, column) => sample.wordy[column]);
  const looksLikeData = below.some(({ cells }) =>
    cells.some((cell, column) => sample.wordy[column] && isHeading(cell)),
  );
  if (labels.some(isHeading) && !looksLikeData && new Set(values).size === values.length) return true;
  const numbered = counts(values) && !others.some(counts);
  const overFractions = values.length > 1 && others.every((cells) => cells.every((cell) => /[.,]/.test(cell)));
  const years = values.length > 1 && /^(19|20)\d\d$/.test(values[0]);
  const suspect = numbered && (values.length >= 8 || years || (values[0] === '0' && overFractions));
  if (labels.length > 0 && numbered && values.length >= 8) return true;
  if (suspect || (labels.length > 0 && values.length >= 8 && rises(values) && !others.some(rises))) {
    throw undecided(
      sample,
      row,
      'has rising numbers, unlike the rows below, so they could be the names of the columns',
    );
  }
  return false;
}

/** Refuses a full row that mixes words and numbers in a way that a mistyped row of data would too. */
export function checkMixedHeader(sample: Sample, row: Row): void {
  const values = valuesOf(sample, row);
  const [numbers, words] = [values.filter(isNumber), values.filter(isText)];
  if (numbers.length < words.length || row.cells[0] === '' || row.cells.some(isHeading)) return;
  if (counts(numbers) && numbers.length > 2) return;
  throw undecided(sample, row, `has both numbers and text ('${words[0].slice(0, 40)}') above columns of numbers`);
}

/** Refuses a row that is one cell short, unless it is plainly a header without its corner. */
export function checkCornerless(sample: Sample, row: Row): void {
  const below = rowsBelow(sample, row);
  const firstColumn = below.map(({ cells }) => cells[0]);
  const { delimiter } = sample.dialect;
  const words = row.cells.every(isText);
  if (startsWithQuote(sample, row) && (sample.width > 2 || below.every((other) => startsWithQuote(sample, other))))
    return;
  if (sample.wordy[0] && (words || counts(row.cells))) return;
  const prose = delimiter === ' ' || sample.width === 2;
  if (
    words &&
    areIdentifiers(firstColumn) &&
    (!prose || (sample.width > 2 && counts(firstColumn) && firstColumn.length > 1))
  )
    return;
  const decimals =
    sample.width === 2 && delimiter === ',' ? ", or { decimal: ',' } for one column with decimal commas" : '';
  const seen = `is one cell short of the ${sample.width} in the rows below`;
  const title = `{ skipLines: ${sample.scanner.lineAt(row.start)} } if it is a title`;
  throw sample.scanner.fault(
    row.start,
    `${seen}. Give { header: true } if it is a header without a corner cell, ${title}${decimals}.`,
  );
}
