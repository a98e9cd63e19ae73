import { type ErrorCode, PartwiseError } from './errors.js';

/** A value as an error message shows it: short, and never a dump of a matrix. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 40 ? `${value.slice(0, 40)}…` : value}'`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `a list of length ${(value as unknown[]).length}`;
  if (typeof value === 'function') return 'a function';
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  if (typeof value !== 'object' || value === null) return String(value);
  const { rows, columns } = value as Record<string, unknown>;
  return typeof rows === 'number' && typeof columns === 'number' ? `a matrix of ${rows} × ${columns}` : 'an object';
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const sameLetter = a[i - 1].toLowerCase() === b[j - 1].toLowerCase();
      const change = a[i - 1] === b[j - 1] ? 0 : sameLetter ? 0.1 : 1;
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + change);
    }
    previous = current;
  }
  return previous[b.length];
}

/** A known name that is a few slips away, or else one of which the name is the beginning, as max_iter is of maxIterations. */
function likelyMeant(name: string, known: readonly string[]): string | undefined {
  const distances = known.map((candidate) => editDistance(name, candidate));
  const least = distances.reduce((a, b) => Math.min(a, b));
  if (least <= Math.ceil(name.length / 3)) return known[distances.indexOf(least)];
  const stem = name.replaceAll('_', '').toLowerCase();
  return stem.length > 1 ? known.find((candidate) => candidate.toLowerCase().startsWith(stem)) : undefined;
}

/** "Did you mean 'x'? The choices are …": the ending of an error about an unknown name. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const meant = likelyMeant(name.slice(0, 80), known);
  const guess = meant === undefined ? '' : `Did you mean '${meant}'? `;
  const listed = known.slice(0, 24).map((candidate) => `'${candidate}'`);
  return `${guess}The choices are ${listed.join(', ')}${known.length > 24 ? ', …' : ''}.`;
}

/** Refuses anything but a plain object whose keys are all known. `elsewhere` may say where an unknown key belongs. */
export function checkOptions(
  owner: string,
  options: unknown,
  known: readonly string[],
  elsewhere?: (key: string) => string | undefined,
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new PartwiseError('option', `${owner} takes its options as an object, but got ${describeValue(options)}.`);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key))
      throw new PartwiseError('option', `${owner} has no option '${key}'. ${elsewhere?.(key) ?? suggest(key, known)}`);
  }
}

export function checkChoice<Choice extends string>(what: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new PartwiseError('option', `${what} cannot be ${describeValue(value)}. ${suggest(String(value), choices)}`);
}

export function checkInteger(what: string, value: unknown, least: number, code: ErrorCode = 'option'): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least) return value;
  throw new PartwiseError(code, `${what} must be a whole number of at least ${least}, but is ${describeValue(value)}.`);
}

const ranges = {
  finite: () => true,
  nonnegative: (value: number) => value >= 0,
  positive: (value: number) => value > 0,
};

export function checkNumber(
  what: string,
  value: unknown,
  range: keyof typeof ranges,
  code: ErrorCode = 'option',
): number {
  if (typeof value === 'number' && Number.isFinite(value) && ranges[range](value)) return value;
  throw new PartwiseError(code, `${what} must be a ${range} number, but is ${describeValue(value)}.`);
}

export function checkBoolean(what: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new PartwiseError('option', `${what} must be true or false, but is ${describeValue(value)}.`);
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
