import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { utf8 } from '../common/bytes.js';
import type { ReadOptions } from '../common/options.js';
import { type DecimalMark, isNumber, isText, parseNumber } from '../text/numbers.js';
import { atComment, sampleRows } from '../text/rows.js';
import { Scanner } from '../text/scanner.js';

/** Where the rows of a text begin, and what parts their cells. */
export interface Dialect {
  readonly delimiter: string;
  readonly start: number;
}

interface Trial {
  readonly delimiter: string;
  readonly numbers: number;
  readonly texts: number;
}

/** Splits the later rows of a sample, which are past any title. Nothing if the delimiter is absent from most. */
function tryDelimiter(bytes: Uint8Array, delimiter: string, start: number): Trial | undefined {
  if (delimiter !== ' ' && !bytes.subarray(start, start + (1 << 20)).includes(delimiter.charCodeAt(0)))
    return undefined;
  const sample = sampleRows(bytes, delimiter, start, 40);
  const rows = sample.slice(sample.length >> 1);
  if (rows.length === 0 || 2 * rows.filter(({ cells }) => cells.length > 1).length < rows.length) return undefined;
  const cells = rows.flatMap((row) => row.cells.slice(0, 1000));
  const [numbers, texts] = [isNumber, isText].map((test) => cells.filter(test).length / rows.length);
  return { delimiter, numbers, texts };
}

function tableDelimiter(bytes: Uint8Array, start: number, decimal: DecimalMark | undefined): string {
  const candidates = decimal === ',' ? ['\t', ';', '|'] : ['\t', ';', '|', ','];
  const trials = candidates.flatMap((delimiter) => tryDelimiter(bytes, delimiter, start) ?? []);
  // The sort is stable, so a tie goes to the rarer character: 'a;1,5' has two cells.
  const [best] = trials.sort((a, b) => b.numbers - b.texts - (a.numbers - a.texts));
  if (best?.texts === 0) return best.delimiter;
  // Names have spaces in them, so spaces win only where they leave less text than the others do.
  const spaces = tryDelimiter(bytes, ' ', start);
  if (best && spaces?.texts === 0 && spaces.numbers === best.numbers) return ' ';
  if (spaces && spaces.numbers > (best?.numbers ?? 0) && (!best || spaces.texts < best.texts)) return ' ';
  return best?.delimiter ?? (decimal === ',' ? ';' : ',');
}

export function detectDialect(
  bytes: Uint8Array,
  options: ReadOptions,
  detectDelimiter: typeof tableDelimiter = tableDelimiter,
): Dialect {
  const scanner = new Scanner(bytes, ',');
  for (let line = 0; line < (options.skipLines ?? 0) && !scanner.done; line++) scanner.skipLine();
  const declared = /^"?sep=([\t ,;|:])"?[\r\n]/i.exec(
    utf8(bytes.subarray(scanner.position, scanner.position + 8)),
  )?.[1];
  if (declared) scanner.skipLine();
  const start = scanner.position;
  return { start, delimiter: options.delimiter ?? declared ?? detectDelimiter(bytes, start, options.decimal) };
}

/**
 * The decimal mark, from the first number that can be read in one way only. '1,234' alone could be either, and gives an
 * error to raise. Nothing where a point will do.
 */
export function decimalEvidence(
  bytes: Uint8Array,
  { delimiter, start }: Dialect,
  holdsNumbers: (column: number) => boolean,
): DecimalMark | PartwiseError | undefined {
  const commas = bytes.includes(delimiter === ',' ? 34 : 44, start);
  if (!commas && !(';\t'.includes(delimiter) && bytes.includes(46, start))) return undefined;
  const scanner = new Scanner(bytes, delimiter, start);
  const scratch = new Float64Array(1);
  const hasIntegers: boolean[] = [];
  const twoFaced: { position: number; column: number; cell: string }[] = [];
  for (let column = 0; !scanner.done && twoFaced.length < 10_000; column = scanner.rowEnded ? 0 : column + 1) {
    const { position } = scanner;
    if (column === 0 && atComment(scanner, !holdsNumbers(0))) scanner.skipLine();
    else if (scanner.number(undefined, scratch, 0)) hasIntegers[column] = true;
    else {
      const cell = scanner.text();
      if (!holdsNumbers(column) || !/[.,]/.test(cell)) continue;
      const [point, comma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
      if ((point === undefined) !== (comma === undefined)) return point === undefined ? ',' : '.';
      if (point !== undefined) twoFaced.push({ position, column, cell });
    }
  }
  // A point may group thousands where semicolons are in use, or where a spreadsheet has put 2.500 under 750.
  const doubt = twoFaced.find(
    ({ column, cell }) => cell.includes(',') || delimiter === ';' || (delimiter === '\t' && hasIntegers[column]),
  );
  if (!doubt) return undefined;
  const seen = `has ${describeValue(doubt.cell)}, where the mark could start the decimals or group the thousands`;
  return scanner.fault(doubt.position, `${seen}. Name the decimal mark: { decimal: '.' } or { decimal: ',' }.`);
}

export function detectDecimal(...search: Parameters<typeof decimalEvidence>): DecimalMark {
  const evidence = decimalEvidence(...search) ?? '.';
  if (evidence instanceof PartwiseError) throw evidence;
  return evidence;
}
