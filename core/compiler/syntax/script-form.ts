import { isRecord } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { Earlier } from '../../io/archive/pack.js';
import { anything, fields, listOf, oneOf, optional, type Shape, text } from '../../io/archive/shapes.js';
import { damaged } from '../../io/common/limits.js';
import type { DefinedKind } from '../language/calls.js';

/** Expressions as the public calls that wrote them. Each call may use the results of those before it. */
export interface Script {
  readonly calls: readonly Line[];
  readonly terms: readonly unknown[];
  readonly equalities: readonly (readonly unknown[])[];
}

export interface Line {
  readonly name: string;
  /** Present if the call is of the user's own definition. */
  readonly defined?: DefinedKind;
  readonly args: readonly unknown[];
}

export const script: Shape<Script> = fields({
  calls: listOf(fields({ name: text, defined: optional(oneOf('atom', 'constraint')), args: listOf(anything) })),
  terms: listOf(anything),
  equalities: listOf(listOf(anything)),
});

/** Applies `change` to whatever is neither a list nor a plain object. */
export function mapLeaves(value: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((entry) => mapLeaves(entry, change));
  if (!isRecord(value)) return change(value);
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, mapLeaves(entry, change)]));
}

const MOST_CALLS = 20_000;
/** A call's size counts a shared part each time it is used: forty calls that each use the last one twice make 2⁴⁰. */
const LARGEST_CALL = 200_000;
/** The sum of the sizes bounds the time that it takes to make the calls. */
const LARGEST_TOTAL = 5_000_000;

function checkBelow(count: number, most: number, unit: string): void {
  if (count <= most) return;
  const advice = 'State it with fewer terms, and give them to minimize side by side';
  throw new PartwiseError('limit', `its problem passes the limit of ${most} ${unit}. ${advice}.`);
}

export function checkSize({ calls, terms, equalities }: Script): void {
  checkBelow(calls.length, MOST_CALLS, 'calls');
  const sizes: number[] = [];
  let total = 0;
  for (const args of [...calls.map((call) => call.args), [terms, equalities]]) {
    let size = 1;
    mapLeaves(args, (leaf) => {
      if (leaf instanceof Earlier && leaf.position >= sizes.length)
        throw damaged(`a call uses the result of call ${leaf.position} before it is made`);
      size += leaf instanceof Earlier ? sizes[leaf.position] : 0;
    });
    sizes.push(size);
    total += size;
    checkBelow(size, LARGEST_CALL, 'calls in one expression, with every shared part written out');
    checkBelow(total, LARGEST_TOTAL, 'calls in all its parts together');
  }
}
