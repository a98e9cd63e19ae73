import { describeValue, suggest } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { Expression, showShaped, toExpression } from '../language/expression.js';
import { isScalar } from '../language/node.js';
import { FormulaError, type Token, tokenize } from './tokens.js';

const LONGEST_FORMULA = 20_000;
const DEEPEST_NESTING = 100;
/** Each operation may go through all the terms before it, so the time grows with the square of their number. */
const MOST_OPERATIONS = 1000;

type Callable = (...args: unknown[]) => unknown;

const operand = (value: unknown): Expression => toExpression('An operator', value);
const isPlainScalar = (value: unknown): boolean => isScalar(operand(value).node);

function onlyForScalar(sign: string, value: unknown, meaning: string): void {
  if (!isPlainScalar(value))
    throw new PartwiseError(
      'shape',
      `'${sign}' needs a scalar here, but got ${showShaped(operand(value).node)}. Write '.${sign}' for ${meaning}.`,
    );
}

const numeric: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
};

function applyOperator(sign: string, a: unknown, b: unknown): unknown {
  const bare = sign.slice(-1);
  if (typeof a === 'number' && typeof b === 'number') {
    if (Number.isFinite(numeric[bare](a, b))) return numeric[bare](a, b);
    throw new PartwiseError('value', `${a} ${sign} ${b} is not a finite number.`);
  }
  if (sign === '/') onlyForScalar(sign, b, 'the entrywise quotient');
  if (sign === '^') onlyForScalar(sign, a, 'the entrywise power');
  if (bare === '^') return operand(a).pow(b as number);
  if (sign === '*' && !isPlainScalar(a) && !isPlainScalar(b)) return operand(a).matmul(operand(b));
  const method = ({ '+': 'plus', '-': 'minus', '*': 'times', '/': 'over' } as const)[bare as '+'];
  return operand(a)[method](operand(b));
}

/** Recursive descent with MATLAB's precedence. Names are only ever looked up in `names`. */
class Parser {
  private readonly tokens: Token[];
  private next = 0;
  private depth = 0;
  private operations = 0;

  constructor(
    private readonly source: string,
    private readonly names: ReadonlyMap<string, unknown>,
  ) {
    this.tokens = tokenize(source);
  }

  private take(...signs: string[]): Token | undefined {
    const token = this.tokens[this.next];
    return token.kind === 'sign' && signs.includes(token.text) ? this.tokens[this.next++] : undefined;
  }

  private unexpected(wanted: string): FormulaError {
    const { kind, text, at } = this.tokens[this.next];
    return new FormulaError(
      'syntax',
      `Expected ${wanted}, but ${kind === 'end' ? 'the formula ends' : `found '${text}'`}.`,
      this.source,
      at,
    );
  }

  /** Runs a step of building the tree, and marks the place of any fault. */
  private at<Result>({ at }: Token, build: () => Result): Result {
    try {
      if (++this.operations > MOST_OPERATIONS)
        throw new PartwiseError(
          'limit',
          `A formula may have ${MOST_OPERATIONS} operators and calls. Build its parts one by one.`,
        );
      return build();
    } catch (error) {
      if (error instanceof FormulaError) throw error;
      throw new FormulaError(
        error instanceof PartwiseError ? error.code : 'value',
        (error as Error).message.replace('with .T', "with '").replace('use .times', 'use .*'),
        this.source,
        at,
      );
    }
  }

  private nested<Result>(parse: () => Result): Result {
    if (++this.depth > DEEPEST_NESTING)
      throw new FormulaError(
        'limit',
        `A formula may nest ${DEEPEST_NESTING} deep. Build its parts one by one.`,
        this.source,
        this.tokens[this.next].at,
      );
    const result = parse();
    this.depth--;
    return result;
  }

  private chain(signs: string[], parseOperand: () => unknown): unknown {
    let value = parseOperand();
    for (let sign = this.take(...signs); sign; sign = this.take(...signs)) {
      const [left, right, { text }] = [value, parseOperand(), sign];
      value = this.at(sign, () => applyOperator(text, left, right));
    }
    return value;
  }

  private sum = (): unknown =>
    this.nested(() =>
      this.chain(['+', '-'], () => this.chain(['*', '/', '.*', './'], () => this.signed(this.postfix))),
    );

  private signed(parseOperand: () => unknown): unknown {
    const sign = this.take('-', '+');
    if (!sign) return parseOperand();
    const value = this.nested(() => this.signed(parseOperand));
    return this.at(sign, () => applyOperator('*', sign.text === '-' ? -1 : 1, value));
  }

  private postfix = (): unknown => {
    let value = this.primary();
    for (let sign = this.take("'", ".'", '^', '.^'); sign; sign = this.take("'", ".'", '^', '.^')) {
      const [base, { text }] = [value, sign];
      const exponent = text.endsWith('^') ? this.signed(this.primary) : undefined;
      value = this.at(sign, () =>
        exponent === undefined
          ? typeof base === 'number'
            ? base
            : operand(base).T
          : applyOperator(text, base, exponent),
      );
    }
    return value;
  };

  private list<Item>(closing: string, parseItem: () => Item): Item[] {
    const items: Item[] = [];
    if (this.take(closing)) return items;
    do items.push(parseItem());
    while (this.take(','));
    if (!this.take(closing)) throw this.unexpected(`',' or '${closing}'`);
    return items;
  }

  private option = (): [string, unknown] => {
    const key = this.tokens[this.next];
    if (key.kind !== 'name') throw this.unexpected('the name of an option');
    this.next++;
    return [key.text, this.take(':') ? this.sum() : this.lookUp(key)];
  };

  private lookUp({ text, at }: Token): unknown {
    if (this.names.has(text)) return this.names.get(text);
    throw new FormulaError(
      'name',
      `The formula's scope has no '${text}'. ${suggest(text, [...this.names.keys()])}`,
      this.source,
      at,
    );
  }

  private primary = (): unknown => {
    if (this.take('[')) return this.list(']', this.sum);
    if (this.take('{')) return Object.fromEntries(this.list('}', this.option));
    if (this.take('(')) {
      const inner = this.sum();
      if (!this.take(')')) throw this.unexpected("an operator or ')'");
      return inner;
    }
    const token = this.tokens[this.next];
    if (token.text === "'") throw this.unexpected(`a name, a number, '(' or a string in double quotes`);
    if (token.kind === 'sign' || token.kind === 'end') throw this.unexpected("a name, a number or '('");
    this.next++;
    if (token.kind !== 'name') return token.kind === 'number' ? Number(token.text) : token.text.slice(1, -1);
    const value = this.lookUp(token);
    const isCalled = this.take('(') !== undefined;
    if (isCalled !== (typeof value === 'function')) {
      const advice = isCalled
        ? `is no function. For a product write ${token.text}*(…)`
        : `is a function. Call it as ${token.text}(…)`;
      throw new FormulaError('syntax', `'${token.text}' ${advice}.`, this.source, token.at);
    }
    const args = isCalled ? this.list(')', this.sum) : undefined;
    return args ? this.at(token, () => (value as Callable)(...args)) : value;
  };

  parse(): Expression {
    const value = this.sum();
    if (this.tokens[this.next].kind !== 'end') throw this.unexpected("an operator, such as '*' for a product");
    return value instanceof Expression ? value : this.at(this.tokens[0], () => toExpression('A formula', value));
  }
}

export function parseFormula(source: string, names: ReadonlyMap<string, unknown>): Expression {
  if (typeof source !== 'string')
    throw new PartwiseError('value', `A formula is a string, but this is ${describeValue(source)}.`);
  if (source.length > LONGEST_FORMULA)
    throw new PartwiseError(
      'limit',
      `A formula may have ${LONGEST_FORMULA} characters, but this one has ${source.length}. Build its parts one by one.`,
    );
  return new Parser(source, names).parse();
}
