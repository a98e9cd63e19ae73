// An algorithm as data. Its expressions are nodes, and all that it remembers lies in slots and in the objective's
// history. A reader needs a number from the device only where it meets a condition.

import type { ErrorCode } from '../../base/errors.js';
import { state } from '../language/algebra/index.js';
import type { DynamicGraph, Node, Slot } from '../language/node.js';
import { type Quantity, toNode } from './arithmetic.js';
import type { Condition } from './conditions.js';

/** `target ← value`. */
export interface Assignment {
  readonly kind: 'assign';
  readonly target: Slot;
  readonly value: Node;
  /** Marks an update rule, and gives the form in which it is printed. */
  readonly shown?: Node;
}

/** Two slots: a scalar, and an estimate of its rounding error. */
export interface Measured {
  readonly value: Slot;
  readonly error: Slot;
}

/** Words for a reader, in which each `{}` stands for one of the nodes. */
export interface Wording {
  readonly text: string;
  readonly nodes: readonly Node[];
}

/** A comment. With `isRule` it stands for an update that is too long to print. */
export type Remark = Wording & { readonly kind: 'remark'; readonly isRule?: boolean };

export type Halt = 'converged' | 'stalled' | 'diverged';

type Body = readonly Statement[];

/** `expected` is how a branch or a loop typically goes. It guides lowering and the cost estimate, never a result. */
export type Statement =
  | Assignment
  | Remark
  // Evaluates a scalar in the form that cancels least. A `deferred` one is lowered around the products that follow it.
  | { readonly kind: 'measure'; readonly into: Measured; readonly of: Node; readonly deferred?: boolean }
  | {
      readonly kind: 'if';
      readonly condition: Condition;
      readonly body: Body;
      readonly otherwise: Body;
      readonly expected: boolean;
      /** The branch is expected to be taken wherever this matrix is held sparse. */
      readonly expectedIfSparse?: Node;
    }
  | { readonly kind: 'repeat'; readonly times: Node; readonly body: Body; readonly expected: number }
  | { readonly kind: 'while'; readonly condition: Condition; readonly body: Body }
  // Leaves the innermost loop, which lies in the same procedure.
  | { readonly kind: 'break' }
  // A subroutine. The same object stands wherever it is called, and it takes its arguments in slots.
  | { readonly kind: 'procedure'; readonly name: string; readonly body: Body }
  // Appends a value to the history.
  | { readonly kind: 'record'; readonly value: Node }
  // Summarizes `history.slice(from)`.
  | { readonly kind: 'recall'; readonly target: Slot; readonly summary: Summary; readonly from: number }
  | { readonly kind: 'rebuild'; readonly graph: DynamicGraph }
  | { readonly kind: 'stop'; readonly reason: Halt }
  | (Wording & { readonly kind: 'refuse'; readonly code: ErrorCode });

type Summary = 'first' | 'largest' | 'smallest' | 'length';

export type StatementOf<K extends Statement['kind']> = Extract<Statement, { readonly kind: K }>;

/** A reader of algorithms. The type checker lists the statements that it still owes a rule for. */
export type StatementRules<Result, Extra extends unknown[] = []> = {
  readonly [K in Statement['kind']]: (statement: StatementOf<K>, ...extra: Extra) => Result;
};

export const readStatement = <Result, Extra extends unknown[]>(
  rules: StatementRules<Result, Extra>,
  statement: Statement,
  ...extra: Extra
): Result => (rules[statement.kind] as (statement: Statement, ...extra: Extra) => Result)(statement, ...extra);

/** Statements as a solver writes them: nested, and with `false` for those that it leaves out. */
export type Code = Statement | false | undefined | readonly Code[];

export const sequence = (...code: Code[]): Statement[] =>
  code.flatMap((part) => (!part ? [] : 'kind' in part ? part : sequence(...part)));

export const assign = (target: Slot, value: Quantity): Assignment => ({ kind: 'assign', target, value: toNode(value) });

export const rule = (target: Slot, value: Node, shown = value): Assignment => ({ ...assign(target, value), shown });

export const remark = (text: string, ...nodes: Node[]): Remark => ({ kind: 'remark', text, nodes });

export const measured = (name: string, owner: string): Measured => ({
  value: state(name, owner),
  error: state(`error of ${name}`, owner),
});

export const measure = (into: Measured, of: Node, deferred?: 'deferred'): Statement => ({
  kind: 'measure',
  into,
  of,
  deferred: deferred !== undefined,
});

const branch =
  (expected: boolean) =>
  (condition: Condition, body: Code, otherwise?: Code): StatementOf<'if'> => ({
    kind: 'if',
    condition,
    body: sequence(body),
    otherwise: sequence(otherwise),
    expected,
  });

/** A branch that a typical iteration passes over, and one that it takes. */
export const [when, usually] = [branch(false), branch(true)];

export const repeat = (times: Quantity, body: Code, expected = Number(times)): Statement => ({
  kind: 'repeat',
  times: toNode(times),
  body: sequence(body),
  expected,
});

export const BREAK: Statement = { kind: 'break' };

export const procedure = (name: string, ...body: Code[]): Statement => ({
  kind: 'procedure',
  name,
  body: sequence(body),
});

/** A procedure that is derived when its body is first read, since a short fit may never reach it. */
export function procedureOnUse(name: string, derive: () => Code): Statement {
  let body: Body | undefined;
  return {
    kind: 'procedure',
    name,
    get body() {
      body ??= sequence(derive());
      return body;
    },
  };
}

export const recall = (target: Slot, summary: Summary, from: number): Statement => ({
  kind: 'recall',
  target,
  summary,
  from,
});

export const stop = (reason: Halt): Statement => ({ kind: 'stop', reason });
