// The statements of exported code, before they are written in a language.
import { type Quantity, toNode } from '../../../../core/compiler/algorithm/arithmetic.js';
import type { Wording } from '../../../../core/compiler/algorithm/statements.js';
import { state } from '../../../../core/compiler/language/algebra/index.js';
import type { Node } from '../../../../core/compiler/language/node.js';
import { scalar, text } from '../expression.js';

/** A function of the file. Its parameters and results follow from what it reads and assigns. */
export interface Procedure {
  readonly name: string;
  readonly purpose?: string;
  readonly body: readonly Line[];
  /** Names that it may assign, but that its callers keep as they were. */
  readonly restores?: readonly Node[];
}

export type Line =
  | { readonly kind: 'assign'; readonly target: Node; readonly value: Node }
  | { readonly kind: 'effect'; readonly value: Node }
  | (Wording & { readonly kind: 'comment' })
  // `expected` is how it typically goes, and nothing where the data decides that.
  | {
      readonly kind: 'if';
      readonly condition: Node;
      readonly body: readonly Line[];
      readonly otherwise: readonly Line[];
      readonly expected?: boolean;
    }
  // It runs `count` times, or else while `count` holds.
  | { readonly kind: 'for' | 'while'; readonly count: Node; readonly body: readonly Line[] }
  | { readonly kind: 'break' | 'return' }
  | { readonly kind: 'call'; readonly procedure: Procedure };

export type LineOf<K extends Line['kind']> = Extract<Line, { readonly kind: K }>;
export type Loop = LineOf<'for' | 'while'>;

export const set = (target: Node, value: Quantity): Line => ({ kind: 'assign', target, value: toNode(value) });

export const comment = (words: string, ...nodes: Node[]): Line => ({ kind: 'comment', text: words, nodes });

export const onlyIf = (condition: Node, ...body: Line[]): Line => ({
  kind: 'if',
  condition,
  body,
  otherwise: [],
  expected: false,
});

export const callOf = (procedure: Procedure): Line => ({ kind: 'call', procedure });

/** An error or a warning, from words and numbers. */
export const report = (how: 'fail' | 'warn', ...parts: (string | Node)[]): Line => ({
  kind: 'effect',
  value: scalar(how, ...parts.map((part) => (typeof part === 'string' ? text(part) : part))),
});

export const FRAME = 'factorize';

/** The names that every file has. */
export const [VALUES, INIT, MAX_ITERATIONS, SEED, GIVEN, HISTORY, FACTORS, HAS_STOPPED] =
  'values init max_iterations seed given history factors has_stopped'.split(' ').map((name) => state(name, FRAME));

const bodiesOf = (line: Line): readonly Line[] =>
  line.kind === 'if' ? [...line.body, ...line.otherwise] : 'body' in line ? line.body : [];

/** Some lines and all within them, also in the procedures that they call. */
export function allLines(lines: readonly Line[], seen = new Set<Procedure>()): Line[] {
  return lines.flatMap((line) => {
    if (line.kind !== 'call') return [line, ...allLines(bodiesOf(line), seen)];
    return seen.has(line.procedure) ? [line] : [line, ...allLines(line.procedure.body, seen.add(line.procedure))];
  });
}

/** The names whose values some lines may change. */
export const assignedBy = (lines: readonly Line[]): Node[] =>
  lines.flatMap((line) => {
    if (line.kind === 'assign') return [line.target];
    return line.kind === 'call' ? changedBy(line.procedure) : assignedBy(bodiesOf(line));
  });

const changes = new WeakMap<Procedure, Node[]>();

export function changedBy(procedure: Procedure): Node[] {
  const names =
    changes.get(procedure) ??
    [...new Set(assignedBy(procedure.body))].filter((name) => !procedure.restores?.includes(name));
  changes.set(procedure, names);
  return names;
}

const valuesByName = new WeakMap<Node, Node>();

/** The name under which a value is kept for several readers. */
export function sharedName(value: Node): Node {
  const name = state(`${value.id}`, 'shared', value.dims);
  valuesByName.set(name, value);
  return name;
}

export const sharedValue = (name: Node): Node | undefined => valuesByName.get(name);
