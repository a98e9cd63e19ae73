// Writes the procedures of a program in one language.
import { constantValue } from '../../../../core/compiler/language/algebra/index.js';
import { descendants, type Node } from '../../../../core/compiler/language/node.js';
import { text } from '../../../../core/compiler/language/print/notation.js';
import { print } from '../../../../core/compiler/language/print/print.js';
import { headOf } from '../expression.js';
import { type Line, type LineOf, type Procedure, sharedValue } from '../program/lines.js';
import type { Signature } from '../program/liveness.js';
import { type Dialect, joined, printable } from './dialect.js';
import { Expressions } from './expressions.js';
import type { Names } from './names.js';
import { WIDTH, wrapCode, wrapWords } from './wrap.js';

/** Data first, then the variables, the solvers' slots and shared values. */
const precedenceOf = (name: Node): number =>
  sharedValue(name) ? 5 : ['data', 'observed', 'parameter', 'variable', 'state'].indexOf(name.kind);

/** The constant that a line assigns. Neighbours with the same one are joined. */
const fillingOf = (line: Line | undefined): Node | undefined =>
  line?.kind === 'assign' && (constantValue(line.value) !== undefined || headOf(line.value) === 'zeros')
    ? line.value
    : undefined;

export class Writer {
  readonly expressions: Expressions;
  /** The procedures that have been called, in that order. */
  readonly called = new Set<Procedure>();
  private readonly weights = new Map<Node, string>();

  /** `order` lists the names as they are first assigned. */
  constructor(
    private readonly dialect: Dialect,
    private readonly names: Names,
    private readonly signatures: ReadonlyMap<Procedure, Signature>,
    private readonly order: readonly Node[],
    private readonly withOperators: (expression: Node) => Node,
  ) {
    this.expressions = new Expressions(dialect, names);
  }

  private write = (node: Node): string => this.expressions.write(this.withOperators(node));

  private list = (names: Iterable<Node>): string[] =>
    [...names]
      .sort((a, b) => precedenceOf(a) - precedenceOf(b) || this.order.indexOf(a) - this.order.indexOf(b))
      .map((name) => this.names.of(name));

  private comment({ text: words, nodes }: LineOf<'comment'>, width: number): string[] {
    const slots = new Map<Node, string>();
    for (const node of descendants(nodes)) {
      if (node.kind === 'state' && node.owner !== 'backend') slots.set(node, this.names.of(node));
      if (node.kind !== 'frozen' || this.weights.has(node)) continue;
      const alike = [...this.weights.keys()].filter((other) => other.kind === 'frozen' && other.name === node.name);
      this.weights.set(node, alike.length > 0 ? `${node.name}${alike.length + 1}` : node.name);
    }
    const formulas = nodes.map((node) =>
      print(node, { notation: text, aliases: new Map([...slots, ...this.weights]) }),
    );
    const whole = printable(words.replaceAll('{}', () => formulas.shift() ?? '{}'));
    return wrapWords(whole, width).map((line) => `${this.dialect.comment} ${line}`);
  }

  /** `results` are those of the procedure that the lines belong to. */
  lines(lines: readonly Line[], results: readonly string[], depth = 1): string[] {
    const { dialect, write } = this;
    const block = (opening: string, body: readonly Line[]): string[] => [
      opening,
      ...this.lines(body, results, depth + 1),
      ...(body.every(({ kind }) => kind === 'comment') ? dialect.empty.map((line) => dialect.indent + line) : []),
    ];
    const targets: string[] = [];
    const textsOf = (line: Line, at: number): readonly string[] => {
      switch (line.kind) {
        case 'assign': {
          if (['appended', 'amended'].includes(headOf(line.value) ?? ''))
            return [dialect.statement([], write(line.value))];
          targets.push(this.names.of(line.target));
          if (fillingOf(line) && fillingOf(line) === fillingOf(lines[at + 1])) return [];
          return [dialect.fill(targets.splice(0), write(line.value).replace(/^-?\d+$/, `$&${dialect.point}`))];
        }
        case 'effect':
          return [dialect.statement([], write(line.value))];
        case 'comment':
          return this.comment(line, WIDTH - 6 - depth * dialect.indent.length);
        case 'if': {
          const first = block(dialect.opening('if', write(line.condition)), line.body);
          return [
            ...first,
            ...(line.otherwise.length > 0 ? block(dialect.opening('else'), line.otherwise) : []),
            ...dialect.end,
          ];
        }
        case 'for':
        case 'while':
          return [...block(dialect.opening(line.kind, write(line.count)), line.body), ...dialect.end];
        case 'break':
          return ['break'];
        case 'return':
          return [dialect.leave(results)];
        case 'call': {
          const own = this.signatures.get(line.procedure) as Signature;
          this.called.add(line.procedure);
          const call = `${this.names.of(line.procedure)}(${joined(this.list(own.parameters))})`;
          return [dialect.statement(this.list(own.results), call)];
        }
      }
    };
    return lines.flatMap(textsOf).map((line) => dialect.indent + line);
  }

  text = (lines: readonly string[]): string => lines.flatMap((line) => wrapCode(line, this.dialect)).join('\n');

  procedure(procedure: Procedure): string {
    const { dialect } = this;
    const signature = this.signatures.get(procedure) as Signature;
    const [parameters, results] = [signature.parameters, signature.results].map(this.list);
    return this.text([
      ...dialect.heading(this.names.of(procedure), parameters, results, procedure.purpose ? [procedure.purpose] : []),
      ...this.lines(signature.body, results),
      ...dialect.closing(results),
    ]);
  }
}
