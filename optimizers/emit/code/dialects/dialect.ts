import type { Infix } from '../expression.js';
import type { Language } from '../library/index.js';

/** A space at which a long line may be broken. No name and no string holds it. */
export const BREAK = '\u0001';

export const joined = (items: readonly string[]): string => items.join(`,${BREAK}`);

/** The characters that could end a line, or hide from a reader. */
export const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

export const printable = (text: string): string =>
  text.replace(UNPRINTABLE, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);

/** All that a language has of its own, beside its half of the library. */
export interface Dialect {
  readonly language: Language;
  /** The keywords, and the words that the dialect itself writes. */
  readonly reserved: string;
  readonly indent: string;
  readonly comment: string;
  /** Whether the caller's names must be identifiers. */
  readonly hasFields: boolean;
  readonly not: string;
  readonly transposed: string;
  readonly infinity: string;
  readonly nan: string;
  /** The ending of a whole number that is assigned to a slot. */
  readonly point: string;
  /** Matches the string literals in a line. */
  readonly strings: RegExp;
  /** `scalars` says which of the two operands are numbers. */
  infix(operator: Infix, scalars: readonly boolean[]): string;
  string(text: string): string;
  record(entries: readonly (readonly string[])[]): string;
  lambda(parameters: readonly string[], body: string): string;
  /** What ends a line that goes on, inside so many brackets. */
  continuation(depth: number): string;
  statement(targets: readonly string[], value: string): string;
  /** One value for several targets. */
  fill(targets: readonly string[], value: string): string;
  opening(kind: 'if' | 'while' | 'for' | 'else', expression?: string): string;
  /** The lines that close a block, and those that stand for an empty one. */
  readonly end: readonly string[];
  readonly empty: readonly string[];
  leave(results: readonly string[]): string;
  /** The lines of a function before its body, and after it. */
  heading(name: string, parameters: readonly string[], results: readonly string[], words: readonly string[]): string[];
  closing(results: readonly string[]): string[];
  /** The lines of `factorize` before its body. */
  mainHeading(words: readonly string[]): string[];
  /** The text of the file, from that of its functions and of the library's. */
  file(words: readonly string[], functions: readonly string[], library: readonly string[]): string;
}
