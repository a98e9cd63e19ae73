// Typography: the width of a formula, where to break it, and text that pdflatex can set.

import { latex, latexText } from '../../../core/compiler/language/print/notation.js';
import { signs } from '../latex.js';

/** The width of a line in LaTeX's standard article, 345 points, less a margin for the error of `widthOf`. */
export const LINE = 335;

const TOKEN = /\\[a-zA-Z]+|\\.|./gsu;
const RELATION = /^(=|>|\\(le|ge|gets|in))$/;

/** Widths in Computer Modern at 10 points, rounded up. The first pattern that matches a token gives its width. */
const widths: readonly [RegExp, number][] = [
  [/^([\s{}$&]|\\(math[a-z]+|text[a-z]*|operatorname|bar|breve|check|wide[a-z]+|overline|[td]?frac))$/, 0],
  [RELATION, 15.6],
  [/^([+-]|\\(odot|oslash|otimes|times|cdot))$/, 12.3],
  [/^([()[\]il,.;']|\\([lr]?(vert|angle)|[,;]))$/, 4.2],
  [/^[WM]$|^\\(quad|infty)$/, 11],
  [/^[A-Zmw]$|^\\([A-Z][a-z]+|nabla|top)$/, 9.2],
  [/^\\(max|min|log|det|sum|prod)$/, 20],
  [/^[\d/a-z]$/, 5.5],
  [/^[ -~]/, 7],
  [/^[\p{Script=Latin}\p{Script=Greek}]/u, 10],
];

interface Break {
  /** The offset in the text, and the width up to there. */
  readonly at: number;
  readonly width: number;
  /** Low outside brackets, and before a relation or the sign of a sum. */
  readonly cost: number;
}

function measure(formula: string): { width: number; breaks: Break[] } {
  const [breaks, scales] = [[] as Break[], [1]];
  let [width, brackets, script, previous] = [0, 0, 1, ''];
  for (const { 0: token, index: at } of formula.matchAll(TOKEN)) {
    const scale = scales[0] * script;
    if (token === '{') scales.unshift(scale);
    else if (token === '}') scales.shift();
    else if (previous === ' ' && scales.length === 1 && !/^([ _^)\]]|\\(r[Vv]ert|rangle|quad))$/.test(token)) {
      const isAfterOperator = /([=+-]|\\(le|gets|quad|odot|oslash|l[vV]ert|langle)) +$/.test(formula.slice(0, at));
      const isAfterComma = /[^\\], $/.test(formula.slice(0, at));
      const cost = RELATION.test(token)
        ? 0
        : /^[+-]$/.test(token) || isAfterComma
          ? 1
          : /^\\o(dot|slash|times)$/.test(token)
            ? 2
            : 8;
      if (!isAfterOperator) breaks.push({ at, width, cost: cost + 2 * brackets });
    }
    if (scales.length === 1)
      brackets +=
        Number(/^([([]|\\l([vV]ert|angle))$/.test(token)) - Number(/^([)\]]|\\r([vV]ert|angle))$/.test(token));
    script = /^[_^]$/.test(token) ? 0.83 : 1;
    width += script < 1 ? 0.5 : scale * (widths.find(([pattern]) => pattern.test(token))?.[1] ?? 50);
    previous = token;
  }
  return { width, breaks };
}

/** An estimate in points, which errs on the wide side. */
export const widthOf = (formula: string): number => measure(formula).width;

/** The rows of a formula. Later ones leave room for an indent of 2 em. It must hold no \left and \right outside braces. */
export function breakRows(formula: string, room: number): string[] {
  const { width, breaks } = measure(formula);
  const rows: string[] = [];
  let last: Break = { at: 0, width: 0, cost: 0 };
  for (let limit = room; width - last.width > limit; limit = room - 20) {
    const later = breaks.filter(({ at }) => at > last.at);
    // A row that is left half empty costs about as much as a break in a further pair of brackets.
    const costOf = (own: Break): number => own.cost + 9 * (1 - (own.width - last.width) / limit) ** 2;
    const next =
      later.filter((own) => own.width - last.width <= limit).sort((a, b) => costOf(a) - costOf(b))[0] ?? later[0];
    if (!next) break;
    rows.push(formula.slice(last.at, next.at).trim());
    last = next;
  }
  return [...rows, formula.slice(last.at)].map((row, at) =>
    at > 0 && /^(\+|-|\\o(dot|slash|times))/.test(row) ? `{} ${row}` : row,
  );
}

/** The formula with delimiters of a fixed size, between which a row can end. */
export const withPlainDelimiters = (formula: string): string =>
  formula
    .replace(
      /\\(l)eft(\\?)\||\\(r)ight(\\?)\|/g,
      (_, l, a, r, b) => `\\${l ?? r}${a || b ? 'V' : 'v'}ert${l ? ' ' : ''}`,
    )
    .replace(/\\(left|right|middle)(\.|(?![a-zA-Z]))/g, '');

/** Any words as text, with nothing in them read as markup. A very long word may be broken. */
export const prose = (words: string): string =>
  (words.match(/\s*\S{1,24}|\s+/gu) ?? [])
    .map((part, at) => `${at > 0 && /^\S/.test(part) ? '\\allowbreak{}' : ''}${latexText(part).slice(6, -1)}`)
    .join('');

/** TeX's accents, by the offset of the combining character from U+0300. */
const ACCENTS = '`\'^~= u." rHv';
const letters: Record<string, string> = { ß: 'ss', æ: 'ae', ø: 'o', Ø: 'O', ł: 'l', Ł: 'L', œ: 'oe' };

function spelled(sign: string): string {
  const [base, accent = '', ...more] = sign.normalize('NFD');
  const command = accent === '\u0327' ? 'c' : ACCENTS[accent.charCodeAt(0) - 0x300]?.trim();
  if (command && more.length === 0 && /[a-z]/i.test(base)) return `\\${command}{${base}}`;
  if (letters[sign]) return `\\${letters[sign]}{}`;
  const formula = signs[sign] ?? latex.name(sign);
  if (/^[ -~]+$/.test(formula)) return `\\ensuremath{{}${formula}}`;
  return `\\allowbreak\\mbox{[U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]}`;
}

/** The same text in ASCII. A sign that TeX's standard fonts lack is given by its code point. */
export const portable = (text: string): string => text.replace(/[^\n -~]/gu, spelled);

/** "a", "a and b", "a, b and c". */
export const listed = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join('');
