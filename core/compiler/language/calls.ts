import { isRecord } from '../../base/checks.js';
import type { Expression } from './expression.js';
import type { Node } from './node.js';

/**
 * How an expression was written: a public function or method, and its arguments. Unlike a node, it means the same in
 * every release, so files and workers get a problem in this form.
 */
export class Call {
  constructor(
    readonly name: string,
    /** An expression or a constraint among them, or among their options, is replaced by its own call. */
    readonly args: readonly unknown[],
    /** For an atom or a constraint, the function that `defineAtom` or `defineConstraint` made. */
    readonly maker?: object,
    /** For a declaration, what it declares. Holding it keeps one call for each leaf. */
    readonly leaf?: Node,
  ) {}
}

const calls = new WeakMap<object, Call>();

/** Nothing for an expression that a pass built from nodes, unless it is a declared leaf. */
export const callOf = (value: object): Call | undefined => calls.get(value) ?? calls.get((value as Expression).node);

// A call keeps no expression alive: the partial sums of a long chain would take quadratic memory.
const toCall = (value: unknown): unknown => (typeof value === 'object' && value !== null && callOf(value)) || value;

function detached(value: unknown): unknown {
  if (Array.isArray(value)) return [...value];
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, toCall(entry)]));
  return toCall(value);
}

/** Notes that `name(...args)` gave `result`. A method counts its object as the first argument. */
export function written<Result extends object>(
  name: string,
  args: readonly unknown[],
  result: Result,
  maker?: object,
): Result {
  calls.set(result, new Call(name, args.map(detached), maker));
  return result;
}

/** Notes that `name(...args)` declared the leaf that `result` stands for. */
export function declared<Result extends { readonly node: Node }>(
  name: string,
  args: readonly unknown[],
  result: Result,
): Result {
  if (!calls.has(result.node)) calls.set(result.node, new Call(name, args.map(detached), undefined, result.node));
  return result;
}

export type DefinedKind = 'atom' | 'constraint' | 'model';

/** What `defineAtom`, `defineConstraint` and `defineModel` were given, by the function that each returned. */
export const definitions = new WeakMap<object, { kind: DefinedKind; definition: { readonly name: string } }>();

export function defined<Maker extends object>(
  kind: DefinedKind,
  definition: { readonly name: string },
  maker: Maker,
): Maker {
  definitions.set(maker, { kind, definition });
  return maker;
}
