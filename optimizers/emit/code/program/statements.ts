// From the statements of an algorithm to lines of exported code.
import { type Condition, decide } from '../../../../core/compiler/algorithm/conditions.js';
import {
  type Halt,
  readStatement,
  type Statement,
  type StatementOf,
  type StatementRules,
} from '../../../../core/compiler/algorithm/statements.js';
import { constant, constantValue, EPSILON } from '../../../../core/compiler/language/algebra/index.js';
import { descendants, type Node } from '../../../../core/compiler/language/node.js';
import { apply, filled, headOf, literal, negative, partsOf, readsOf, scalar, sizeOf } from '../expression.js';
import type { Translation } from '../lower/translation.js';
import { callOf, comment, HISTORY, type Line, onlyIf, type Procedure, report, set, sharedName } from './lines.js';

/** The share of a value that rounding may take before it is computed in a form that cancels less. */
const MOST_ROUNDING = 1e-9;

/** The summands of a number. Their magnitudes tell how much cancels. */
function summands(value: Node): Node[] {
  const [head, [a, b]] = [headOf(value), value.args];
  if (head === 'unless_small') return summands(a);
  if (head === '+') return [...summands(a), ...summands(b)];
  if (head === '-') return [...summands(a), ...summands(b).map(negative)];
  if (head === 'negative') return summands(a).map(negative);
  if (head === 'divide') return summands(a).map((part) => scalar(head, part, b));
  return head === 'multiply' ? summands(b).map((part) => scalar(head, a, part)) : [value];
}

const recalled = { first: 'last_first', largest: 'last_largest', smallest: 'last_smallest' } as const;

function recallCode({ summary, from }: StatementOf<'recall'>): Node {
  if (summary === 'length') return from < 0 ? scalar('last_length', HISTORY, -from) : scalar('length', HISTORY);
  if (from === -1) return scalar('latest', HISTORY);
  if (summary === 'first' && from >= 0) return scalar('recorded', HISTORY, from);
  return scalar(recalled[summary], HISTORY, from < 0 ? -from : scalar('-', scalar('length', HISTORY), from));
}

type OnStop = (reason: Halt) => Line[];

export class Statements {
  /** The procedure behind each `outlined` expression. */
  readonly outlined = new Map<Node, Procedure>();
  private readonly measures = new Map<Node, Node>();
  private readonly procedures = new Map<Statement, Line[]>();

  /** `outline` says which procedures become functions, and what is known of them. */
  constructor(
    readonly fast: Translation,
    private readonly objective: Node,
    private readonly outline: (statement: StatementOf<'procedure'>) => Partial<Procedure> | undefined,
  ) {}

  lines = (body: readonly Statement[], onStop?: OnStop): Line[] =>
    body.flatMap((statement) => readStatement(this.rules, statement, onStop));

  /** A condition as an expression, or its truth if that is known. Exported code runs in float64. */
  private condition(condition: Condition): Node | boolean {
    switch (condition.kind) {
      case 'compare': {
        const known = (side: Node): number | undefined => (side === EPSILON ? 2 ** -53 : constantValue(side));
        if (known(condition.left) !== undefined && known(condition.right) !== undefined)
          return decide(condition, known as (side: Node) => number, Number);
        const [left, right] = [condition.left, condition.right].map(this.fast.value);
        const isFiniteTest = condition.relation === '<' && headOf(left) === 'abs' && right === constant(Infinity);
        return isFiniteTest ? scalar('isfinite', left.args[0]) : scalar(condition.relation, left, right);
      }
      case 'all':
      case 'any': {
        const [parts, decisive] = [condition.parts.map((part) => this.condition(part)), condition.kind === 'any'];
        const open = parts.filter((part) => typeof part !== 'boolean');
        if (parts.includes(decisive) || open.length === 0) return parts.includes(decisive) === decisive;
        return open.reduce((a, b) => scalar(decisive ? 'or' : 'and', a, b));
      }
      case 'not': {
        const part = this.condition(condition.part);
        return typeof part === 'boolean' ? !part : scalar('not', part);
      }
      case 'longer': {
        const than = typeof condition.than === 'number' ? condition.than : sizeOf(condition.than);
        const tests = [...new Set(condition.dimensions)].map((name) => scalar('>', sizeOf(name), than));
        return tests.length > 0 && tests.reduce((a, b) => scalar('or', a, b));
      }
    }
  }

  /** The list of a scalar's summands, from a procedure that forms the residuals themselves if their expansion cancels. */
  summandsOf(node: Node): Node {
    const known = this.measures.get(node);
    if (known) return known;
    const [fast, exact] = [this.fast, this.fast.asWritten ?? this.fast].map(({ value }) =>
      scalar('list', ...summands(value(node))),
    );
    const result = literal('outlined', `${this.measures.size}`, [...new Set([...readsOf(fast), ...readsOf(exact)])]);
    const terms = sharedName(result);
    const allowed = scalar('*', MOST_ROUNDING, scalar('abs', scalar('sum_of', terms)));
    const densified = partsOf([exact])
      .filter((part) => headOf(part) === 'dense' && !partsOf([fast]).includes(part))
      .flatMap(({ args }) => readsOf(args[0]).filter(this.fast.storage.patternOf));
    const isWorthwhile = [...new Set(densified)].reduce(
      (all, matrix) => scalar('and', all, scalar('has_room', matrix)),
      scalar('>', scalar('rounding_error', terms), allowed),
    );
    const fallback = onlyIf(isWorthwhile, comment('The expansion has lost too many digits.'), set(terms, exact));
    this.outlined.set(result, {
      name: node === this.objective ? 'objective terms' : 'block terms',
      body: [set(terms, fast), ...(exact.args.length < fast.args.length ? [fallback] : [])],
    });
    this.measures.set(node, result);
    return result;
  }

  private readonly rules: StatementRules<Line[], [OnStop | undefined]> = {
    assign: ({ target, value, shown }) => [
      ...(shown ? [comment('{} ← {}', target, shown)] : []),
      ...descendants(shown ? [shown] : [])
        .filter(({ kind }) => kind === 'frozen')
        .map((weights) => comment('  where {} = {}', weights, weights.args[0])),
      set(target, filled(this.fast.cells(this.fast.prepare(value)), target.dims)),
    ],
    remark: ({ text, nodes }) => [comment(text, ...nodes)],
    measure: ({ into, of }) => {
      const terms = this.summandsOf(of);
      return [set(into.value, scalar('sum_of', terms)), set(into.error, scalar('rounding_error', terms))];
    },
    if: ({ condition: given, body, otherwise, expected, expectedIfSparse }, onStop) => {
      const condition = this.condition(given);
      if (typeof condition === 'boolean') return this.lines(condition ? body : otherwise, onStop);
      const isOpen = given.kind === 'longer' || expectedIfSparse;
      const branches = { body: this.lines(body, onStop), otherwise: this.lines(otherwise, onStop) };
      return [{ kind: 'if', condition, ...branches, expected: isOpen ? undefined : expected }];
    },
    repeat: ({ times, body }, onStop) => {
      const count = this.fast.value(times);
      const whole = Number.isInteger(constantValue(count)) ? count : scalar('count', count);
      return [{ kind: 'for', count: whole, body: this.lines(body, onStop) }];
    },
    while: ({ condition, body }, onStop) => {
      const test = this.condition(condition);
      return [
        { kind: 'while', count: typeof test === 'boolean' ? constant(+test) : test, body: this.lines(body, onStop) },
      ];
    },
    break: () => [{ kind: 'break' }],
    procedure: (statement) => {
      if (!this.procedures.has(statement)) {
        const [body, facts] = [this.lines(statement.body), this.outline(statement)];
        this.procedures.set(statement, facts ? [callOf({ name: statement.name, body, ...facts })] : body);
      }
      return this.procedures.get(statement) as Line[];
    },
    record: ({ value }) => [set(HISTORY, scalar('appended', HISTORY, this.fast.value(value)))],
    recall: (statement) => [set(statement.target, recallCode(statement))],
    rebuild: ({ graph }) => [
      set(graph, apply('neighbor_graph', graph.dims, this.fast.value(graph.recipe.points), graph.recipe.neighbors)),
    ],
    stop: ({ reason }, onStop) => onStop?.(reason) ?? [report('fail', `The fit has ${reason}.`)],
    refuse: ({ text, nodes }) => [
      report(
        'fail',
        ...text.split('{}').flatMap((words, at) => [words, ...nodes.slice(at, at + 1).map(this.fast.value)]),
      ),
    ],
  };
}
