import { PartwiseError } from '../../base/errors.js';

export interface Token {
  readonly kind: 'number' | 'name' | 'string' | 'sign' | 'end';
  readonly text: string;
  /** Where it starts in the formula, counting from 0. */
  readonly at: number;
}

/** A fault in a formula. `position` is the index of the character at which it was found. */
export class FormulaError extends PartwiseError {
  /** Counted from 0. */
  readonly position: number;

  /** @internal */
  constructor(code: PartwiseError['code'], message: string, source: string, position: number) {
    const from = Math.max(0, position - 40);
    const excerpt = source.slice(from, position + 40).replace(/\s/g, ' ');
    super(
      code,
      `${message}\n  ${excerpt}\n  ${' '.repeat(position - from)}^ at character ${position + 1} of the formula`,
    );
    this.position = position;
  }
}

// A dot after digits belongs to the number unless it begins an entrywise operator, as in 2.*W.
const patterns: [Token['kind'], RegExp][] = [
  ['number', /(?:\d+(?:\.(?![*/^'])\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['name', /[\p{L}_][\p{L}\p{N}_]*/uy],
  ['string', /"[^"\n]*"/y],
  ['sign', /\.[*/^']|[-+*/^'(),[\]{}:]/y],
];

export function tokenize(text: string): Token[] {
  // Text copied from a paper, or from a printed problem, has the typographic minus.
  const source = text.replaceAll('−', '-');
  const tokens: Token[] = [];
  for (let at = 0; at < source.length; ) {
    if (/\s/.test(source[at])) {
      at++;
      continue;
    }
    const token = patterns.flatMap(([kind, pattern]) => {
      pattern.lastIndex = at;
      return pattern.exec(source)?.map((found) => ({ kind, text: found, at })) ?? [];
    })[0];
    if (!token) {
      const hint =
        source[at] === '"'
          ? 'This string has no closing quote.'
          : `The character '${String.fromCodePoint(source.codePointAt(at) as number)}' has no meaning in a formula. The operators are + - * / .* ./ .^ and '.`;
      throw new FormulaError('syntax', hint, source, at);
    }
    tokens.push(token);
    at += token.text.length;
  }
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}
