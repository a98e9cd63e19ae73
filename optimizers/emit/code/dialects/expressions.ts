import { constantValue } from '../../../../core/compiler/language/algebra/index.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { contentOf, type Head, headOf, type Infix, isName, text } from '../expression.js';
import { type FunctionName, isDefinition, library } from '../library/index.js';
import { BREAK, type Dialect, joined } from './dialect.js';
import type { Names } from './names.js';

/** How tightly a text binds. Both languages agree on these. */
const [LAMBDA, OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, CLOSED] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

const bindings: Record<Infix, number> = {
  or: OR,
  and: AND,
  '<': COMPARISON,
  '<=': COMPARISON,
  '==': COMPARISON,
  '>=': COMPARISON,
  '>': COMPARISON,
  '+': SUM,
  '-': SUM,
  '*': PRODUCT,
  '/': PRODUCT,
  '@': PRODUCT,
  '^': POWER,
};

const isInfix = (head: Head | undefined): head is Infix => head !== undefined && head in bindings;

type Written = readonly [code: string, binding: number];

export class Expressions {
  /** The library's functions that have been written. */
  readonly called = new Set<FunctionName>();

  constructor(
    private readonly dialect: Dialect,
    private readonly names: Names,
  ) {}

  /** The text of an expression, in parentheses if it binds less than it must. */
  write(node: Node, least = LAMBDA): string {
    const [code, binding] = this.written(node);
    return binding < least ? `(${code})` : code;
  }

  private number(value: number): Written {
    const size = Math.abs(value);
    const [plain, scientific] = [String(size), size.toExponential().replace('+', '')];
    const finite = plain.length > scientific.length + 1 ? scientific : plain;
    const digits = Number.isNaN(size) ? this.dialect.nan : size === Infinity ? this.dialect.infinity : finite;
    return value < 0 ? [`-${digits}`, PRODUCT] : [digits, CLOSED];
  }

  private infix(node: Node, operator: Infix): Written {
    const [[a, b], binding] = [node.args, bindings[operator]];
    // For the reader's sake, a matrix product beside an entrywise one gets parentheses, and so does `and` beside `or`.
    const isMixed = binding === PRODUCT && !node.args.some(isScalar) && (headOf(a) === '@') !== (operator === '@');
    const isChained = binding !== POWER && binding !== COMPARISON && !isMixed;
    const tight = operator === 'or' ? NOT : binding + 1;
    const left = this.write(a, isChained && headOf(a) !== 'and' ? binding : operator === 'and' ? AND : tight);
    return [`${left}${BREAK}${this.dialect.infix(operator, node.args.map(isScalar))} ${this.write(b, tight)}`, binding];
  }

  private call(name: FunctionName, args: readonly Node[]): Written {
    const form = library[name][this.dialect.language];
    if (form === '$0') return this.written(args[0]);
    this.called.add(name);
    const all = (): string => joined(args.map((arg) => this.write(arg)));
    if (isDefinition(form)) return [args.length > 0 ? `${name}(${all()})` : name, CLOSED];
    const code = form.replace(/([$#])([\d*])/g, (_, sign, at) =>
      at === '*' ? all() : this.write(args[at], sign === '#' ? CLOSED : LAMBDA),
    );
    // A form with an operator before any bracket is a sum or a product.
    return [code, /^[^([]* [+*] /.test(form) ? SUM : CLOSED];
  }

  private written(node: Node): Written {
    const { dialect, names } = this;
    const [head, args] = [headOf(node), node.args];
    if (isName(node)) return [names.of(node), CLOSED];
    if (isInfix(head)) return this.infix(node, head);
    switch (head) {
      case undefined:
        return node.kind === 'transpose'
          ? [this.write(args[0], CLOSED) + dialect.transposed, CLOSED]
          : this.number(constantValue(node) as number);
      case 'not':
        return [dialect.not + this.write(args[0], CLOSED), NOT];
      case 'negative':
        return [`-${this.write(args[0], POWER)}`, PRODUCT];
      case 'text':
        return [dialect.string(contentOf(node)), CLOSED];
      case 'key':
        return [dialect.string(names.keyOf(contentOf(node))), CLOSED];
      case 'record':
        return [
          dialect.record(args.flatMap((arg, at) => (at % 2 ? [] : [[this.write(arg), this.write(args[at + 1])]]))),
          CLOSED,
        ];
      case 'lambda':
        return [
          dialect.lambda(
            args.slice(1).map((name) => names.of(name)),
            this.write(args[0]),
          ),
          LAMBDA,
        ];
      case 'outlined':
        throw new Error('An outlined value is always read under its name.');
      case 'renamed':
      case 'aliased': {
        const changed = args.slice(1).filter((arg) => names.keyOf(contentOf(arg)) !== contentOf(arg));
        const pairs = changed.flatMap((arg) => [text(contentOf(arg)), arg]);
        return changed.length > 0 ? this.call(head, [args[0], ...pairs]) : this.written(args[0]);
      }
      default:
        return this.call(head, args);
    }
  }
}
