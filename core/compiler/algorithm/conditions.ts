import { abs, EPSILON } from '../language/algebra/index.js';
import type { Node, Slot } from '../language/node.js';
import { type Quantity, toNode } from './arithmetic.js';

/** As in IEEE arithmetic, every comparison with NaN fails. */
export type Relation = '<' | '<=' | '==' | '>=' | '>';

/** `all` and `any` read their parts in order, and only as far as needed. */
export type Condition =
  | { readonly kind: 'compare'; readonly left: Node; readonly relation: Relation; readonly right: Node }
  | { readonly kind: 'all' | 'any'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  // Is one of the dimensions longer than this number, or this dimension? That is settled before a fit, so only one branch is ever lowered.
  | { readonly kind: 'longer'; readonly dimensions: readonly string[]; readonly than: number | string };

export type SizeOf = (dimension: string) => number;

export const holds = (left: Quantity, relation: Relation, right: Quantity): Condition => ({
  kind: 'compare',
  left: toNode(left),
  relation,
  right: toNode(right),
});

const joined =
  (kind: 'all' | 'any') =>
  (...parts: (Condition | false | undefined)[]): Condition => ({ kind, parts: parts.flatMap((part) => part || []) });

export const [allOf, anyOf] = [joined('all'), joined('any')];

export const not = (part: Condition): Condition => ({ kind: 'not', part });

export const isLonger = (dimensions: readonly string[], than: number | string): Condition => ({
  kind: 'longer',
  dimensions,
  than,
});

/** A flag is a slot that holds 0 or 1. */
export const isSet = (flag: Slot): Condition => holds(flag, '>', 0);

export const isFiniteValue = (value: Node): Condition => holds(abs(value), '<', Infinity);

export const IS_FLOAT64 = holds(EPSILON, '<', 1e-10);

const relations: Record<Relation, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '==': (a, b) => a === b,
  '>=': (a, b) => a >= b,
  '>': (a, b) => a > b,
};

export function decide(condition: Condition, numberOf: (scalar: Node) => number, sizeOf: SizeOf): boolean {
  switch (condition.kind) {
    case 'compare':
      return relations[condition.relation](numberOf(condition.left), numberOf(condition.right));
    case 'all':
      return condition.parts.every((part) => decide(part, numberOf, sizeOf));
    case 'any':
      return condition.parts.some((part) => decide(part, numberOf, sizeOf));
    case 'not':
      return !decide(condition.part, numberOf, sizeOf);
    case 'longer': {
      const { dimensions, than } = condition;
      return dimensions.some((dimension) => sizeOf(dimension) > (typeof than === 'number' ? than : sizeOf(than)));
    }
  }
}

export function scalarsIn(condition: Condition): Node[] {
  if (condition.kind === 'compare') return [condition.left, condition.right];
  if (condition.kind === 'not') return scalarsIn(condition.part);
  return condition.kind === 'longer' ? [] : condition.parts.flatMap(scalarsIn);
}
