import { checkNumber, describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { type MediaBundle, typeset } from '../../base/notebook.js';
import * as algebra from './algebra/index.js';
import { written } from './calls.js';
import { broadcastDims, showDims } from './dimensions.js';
import { checkExtent } from './limits.js';
import { isScalar, type Leaf, type Node } from './node.js';
import { latex, text } from './print/notation.js';
import { print, show } from './print/print.js';

/** An expression, or a plain number for a scalar. */
export type Operand<Rows extends string = string, Columns extends string = string> = Expression<Rows, Columns> | number;
/** An expression whose value is one number. */
export type Scalar = Expression<'1', '1'>;

/** Accepts a dimension that equals the expected one, or that is only known at run time. */
export type Matches<Expected extends string, Found extends string> = string extends Expected | Found
  ? unknown
  : [Found] extends [Expected]
    ? unknown
    : { readonly 'dimensions differ': [Expected, Found] };

/** Like `Matches`, but the unit dimension fits any other. */
export type Broadcasts<A extends string, B extends string> = '1' extends A | B ? unknown : Matches<A, B>;
/** The dimension that results when a unit dimension is stretched to fit another. */
export type Broadcast<A extends string, B extends string> = A extends '1' ? B : A;

/** One summand of a scalar as the user wrote it, so that a fit can report each term's share. */
export interface Part {
  readonly node: Node;
  readonly label?: string;
  /** How the part read before a weight of zero made it vanish. */
  readonly shown?: string;
}

/** A matrix-valued formula with named dimensions. Expressions are immutable, and hold no data. */
export class Expression<Rows extends string = string, Columns extends string = string> {
  /** The names of the dimensions; `'1'` is the unit dimension of vectors and scalars. */
  readonly dims: readonly [Rows, Columns];
  /** @internal The simplified tree. */
  readonly node: Node;
  /** @internal The leaves in the order in which they were written, also those that simplify away. */
  readonly leaves: readonly Leaf[];
  /** @internal */
  readonly parts: readonly Part[];

  /** @internal */
  constructor(node: Node, leaves: readonly Leaf[], parts: readonly Part[] = [{ node }]) {
    checkExtent(node);
    this.dims = node.dims as readonly [Rows, Columns];
    this.node = node;
    this.leaves = [...new Set(leaves)];
    this.parts = parts;
  }

  /** The transpose. */
  get T(): Expression<Columns, Rows> {
    return written('T', [this], combine(algebra.transpose(this.node), this));
  }

  /** The matrix product. */
  matmul<R extends string, C extends string>(other: Expression<R, C> & Matches<Columns, R>): Expression<Rows, C> {
    const right = toExpression('matmul', other);
    if (this.dims[1] !== right.dims[0]) {
      const seen = `Cannot multiply ${showShaped(this.node)} by ${showShaped(right.node)}`;
      const rule = `the inner dimensions '${this.dims[1]}' and '${right.dims[0]}' differ`;
      throw new PartwiseError(
        'shape',
        `${seen}: ${rule}. Transpose one side with .T, or use .times for an entrywise product.`,
      );
    }
    return written('matmul', [this, other], combine(algebra.matmul(this.node, right.node), this, right));
  }

  /** The sum. Scalars, rows and columns are broadcast, here and in `minus`, `times` and `over`. */
  plus(other: number): Expression<Rows, Columns>;
  plus<R extends string = '1', C extends string = '1'>(
    other: number | (Expression<R, C> & Broadcasts<Rows, R> & Broadcasts<Columns, C>),
  ): Expression<Broadcast<Rows, R>, Broadcast<Columns, C>>;
  plus(other: Operand): Expression {
    return written('plus', [this, other], addExpressions(this, aligned('add', this, other)));
  }

  /** The entrywise difference. */
  minus(other: number): Expression<Rows, Columns>;
  minus<R extends string = '1', C extends string = '1'>(
    other: number | (Expression<R, C> & Broadcasts<Rows, R> & Broadcasts<Columns, C>),
  ): Expression<Broadcast<Rows, R>, Broadcast<Columns, C>>;
  minus(other: Operand): Expression {
    return written('minus', [this, other], addExpressions(this, aligned('subtract', this, other).times(-1)));
  }

  /** The entrywise product, or the product with a scalar. */
  times(other: number): Expression<Rows, Columns>;
  times<R extends string = '1', C extends string = '1'>(
    other: number | (Expression<R, C> & Broadcasts<Rows, R> & Broadcasts<Columns, C>),
  ): Expression<Broadcast<Rows, R>, Broadcast<Columns, C>>;
  times(other: Operand): Expression {
    return written('times', [this, other], multiplyExpressions(this, aligned('multiply entrywise', this, other)));
  }

  /** The entrywise quotient. */
  over(other: number): Expression<Rows, Columns>;
  over<R extends string = '1', C extends string = '1'>(
    other: number | (Expression<R, C> & Broadcasts<Rows, R> & Broadcasts<Columns, C>),
  ): Expression<Broadcast<Rows, R>, Broadcast<Columns, C>>;
  over(other: Operand): Expression {
    const divisor = aligned('divide', this, other);
    if (algebra.constantValue(divisor.node) === 0) {
      throw new PartwiseError('value', `Cannot divide ${show(this.node)} by zero. Check the divisor.`);
    }
    return written('over', [this, other], multiplyExpressions(this, divisor.pow(-1)));
  }

  /** The entrywise power. */
  pow(exponent: number): Expression<Rows, Columns> {
    if (typeof exponent !== 'number')
      throw new PartwiseError('value', `An exponent must be a plain number, but is ${describeOperand(exponent)}.`);
    const node = algebra.power(this.node, checkNumber('An exponent', exponent, 'finite', 'value'));
    return written('pow', [this, exponent], combine(node, this));
  }

  /** Names a term of the objective, for `fit.terms` and for messages. */
  named(name: string): Expression<Rows, Columns> {
    const part = { node: this.node, label: checkName('A term', name) };
    return written('named', [this, name], new Expression(this.node, this.leaves, [part]));
  }

  /** The formula as text. */
  toString(): string {
    return print(this.node, { notation: text });
  }

  /** The formula in LaTeX, without delimiters. */
  toLatex(): string {
    return print(this.node, { notation: latex });
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Expression (${showDims(this.dims)}) ${this}`;
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return typeset(this.toLatex(), String(this));
  }
}

export const showShaped = (node: Node): string => `${show(node)} (${showDims(node.dims)})`;
export const describeOperand = (value: unknown): string =>
  value instanceof Expression ? showShaped(value.node) : describeValue(value);

export function checkName(owner: string, name: unknown): string {
  if (typeof name === 'string' && name.trim() !== '') return name;
  throw new PartwiseError('name', `${owner} needs a name, such as 'W', but got ${describeValue(name)}.`);
}

/** The expression for a node that was built from `sources`. */
export function combine<R extends string, C extends string>(
  node: Node,
  ...sources: readonly { readonly leaves: readonly Leaf[] }[]
): Expression<R, C> {
  return new Expression<R, C>(
    node,
    sources.flatMap((source) => source.leaves),
  );
}

export function toExpression(owner: string, value: unknown): Expression {
  if (value instanceof Expression) return value;
  // JavaScript's + turns expressions into a string, and its other operators into NaN.
  if (typeof value === 'string' || Number.isNaN(value))
    throw new PartwiseError(
      'value',
      `${owner} takes an expression or a finite number, but got ${describeValue(value)}. JavaScript's operators do not work on expressions: write .plus, .minus, .times and .matmul, or formula(text, scope).`,
    );
  if (typeof value === 'number')
    return written(
      'number',
      [value],
      combine(algebra.constant(checkNumber(`A number in ${owner}`, value, 'finite', 'value'))),
    );
  const advice = 'Declare a matrix with data(name, dims), and give its values to fit or evaluate';
  throw new PartwiseError(
    'value',
    `${owner} takes an expression or a number, but got ${describeValue(value)}. ${advice}.`,
  );
}

/** `other` as an expression whose shape broadcasts against `first`. */
export function aligned(verb: string, first: Expression, other: unknown): Expression {
  const second = toExpression(verb, other);
  if (broadcastDims(first.dims, second.dims)) return second;
  const seen = `Cannot ${verb} ${showShaped(first.node)} and ${showShaped(second.node)}`;
  throw new PartwiseError(
    'shape',
    `${seen}: their dimensions differ. Both need the same named dimensions, or 1 to broadcast; a matrix product is .matmul, a transpose .T.`,
  );
}

function addExpressions(a: Expression, b: Expression): Expression {
  const node = algebra.add(a.node, b.node);
  return new Expression(node, [...a.leaves, ...b.leaves], isScalar(node) ? [...a.parts, ...b.parts] : undefined);
}

/** A weight keeps the parts and names of the terms that it scales. */
function multiplyExpressions(a: Expression, b: Expression): Expression {
  const node = algebra.multiply(a.node, b.node);
  const weightiness = (side: Expression): number =>
    side.parts.some((part) => part.label) ? 2 : Math.min(1, side.node.variables.size);
  const [scaled, weight] = weightiness(b) > weightiness(a) ? [b, a] : [a, b];
  const parts = scaled.parts.map((part) => {
    const weighted = algebra.multiply(part.node, weight.node);
    return {
      ...part,
      node: weighted,
      shown: algebra.constantValue(weighted) === 0 ? (part.shown ?? `0 ${show(part.node)}`) : undefined,
    };
  });
  return new Expression(node, [...a.leaves, ...b.leaves], isScalar(node) ? parts : undefined);
}
