export type DecimalMark = '.' | ',';

const missing = /^(|na|n\/a|#n\/a|<na>|[+-]?nan|null|none|\?)$/i;
const words = new Map([
  ['inf', Number.POSITIVE_INFINITY],
  ['+inf', Number.POSITIVE_INFINITY],
  ['-inf', Number.NEGATIVE_INFINITY],
  ['true', 1],
  ['false', 0],
]);

/** Digits, plain or in groups of three (or of two, as in India), then a fraction and an exponent. */
function numberPattern(mark: string, group: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:[${group}'’ \u00a0\u202f]\\d{3})+|[1-9]\\d?(?:[${group}]\\d\\d)+[${group}]\\d{3}`;
  return new RegExp(
    `^([+-]?)(?=[${mark}]?\\d)(\\d*|${grouped})(?:[${mark}](\\d*))?(?:(?:e|d(?=[+-]))([+-]?\\d+))?$`,
    'i',
  );
}

const patterns = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };

export const isMissing = (cell: string): boolean => missing.test(cell.trim());

/** The number that a cell spells, NaN for a missing one, and nothing for text. */
export function parseNumber(cell: string, decimal: DecimalMark): number | undefined {
  if (cell === '' || cell === 'NA' || cell === 'NaN' || cell === 'nan') return Number.NaN;
  if (cell.length > 1100) return undefined;
  const text = cell.trim().replaceAll('−', '-');
  const parts = patterns[decimal].exec(text);
  if (!parts) return missing.test(text) ? Number.NaN : words.get(text.toLowerCase().replace('infinity', 'inf'));
  const [, sign, whole, fraction = '', exponent = '0'] = parts;
  return Number(`${sign}0${whole.replace(/\D/g, '')}.${fraction}e${exponent}`);
}

/** The value under whichever decimal mark fits: enough to tell numbers from text. */
export const looseNumber = (cell: string): number | undefined => parseNumber(cell, '.') ?? parseNumber(cell, ',');

export const isText = (cell: string): boolean => looseNumber(cell) === undefined;

export const isNumber = (cell: string): boolean => !Number.isNaN(looseNumber(cell) ?? Number.NaN);
