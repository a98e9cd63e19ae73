import { checkChoice, checkOptions, describeValue, isRecord } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { DenseMatrix } from '../../numeric/matrix/dense.js';
import { type MatrixLike, toDense, toMatrix } from '../../numeric/matrix/matrix.js';
import { atom, call } from './algebra/index.js';
import { defined, written } from './calls.js';
import { SCALAR } from './dimensions.js';
import { checkName, combine, Expression, type Operand, type Scalar, toExpression } from './expression.js';
import { skipMissing } from './missing.js';
import { type AtomRules, isScalar, type Node, type Routine } from './node.js';
import { latex, latexText, plain } from './print/notation.js';
import { show } from './print/print.js';

/** The arguments as numeric rules receive them: a matrix expression as its values, a scalar as a number. */
export type Evaluated<Args extends readonly unknown[]> = {
  [Index in keyof Args]: number extends Args[Index]
    ? number
    : Args[Index] extends Expression
      ? DenseMatrix
      : Args[Index];
};

/** A part of an atom's arguments that must be nonnegative, or positive, wherever `weights` is not zero. */
export interface DomainRule {
  readonly of: Operand;
  readonly need: 'nonnegative' | 'positive';
  readonly weights?: Operand;
}

/** A loss or regularizer: a `formula`, or a `value` with its `gradient` or `prox`. The other fields are optional facts. */
export interface AtomDefinition<Args extends readonly unknown[], Result extends Expression = Scalar> {
  /** For printing and messages. */
  readonly name: string;
  /** The atom in terms of other expressions. Gradients, signs and proofs are derived from it. */
  readonly formula?: (...args: Args) => Result;
  /** The atom on numbers, in place of a `formula`. */
  readonly value?: (...args: Evaluated<Args>) => number;
  /** The gradient of `value` by the first argument, or a list with one function for each argument that can move. */
  readonly gradient?:
    | ((...args: Evaluated<Args>) => MatrixLike)
    | readonly (((...args: Evaluated<Args>) => MatrixLike) | undefined)[];
  /** The x that minimizes step · atom(x, …) + ½‖x − v‖², where v is the first of `args`. */
  readonly prox?: (step: number, ...args: Evaluated<Args>) => MatrixLike;
  /** An upper bound that touches the atom where its first argument equals `at`, up to a constant. */
  readonly majorizer?: (at: Expression, ...args: Args) => Scalar;
  /** What the arguments must meet. It is checked before a fit. */
  readonly domain?: (...args: Args) => readonly DomainRule[];
  /** In the first argument. */
  readonly curvature?: 'convex' | 'concave';
  /** The value is never negative. */
  readonly nonnegative?: boolean;
  /** The formula is differentiable although it contains `abs`, `min` or `max`. */
  readonly smooth?: boolean;
  /** The value is a positive semidefinite matrix whenever the arguments are symmetric and nonnegative. */
  readonly semidefinite?: boolean;
  /** Typesets the atom from its typeset arguments. */
  readonly latex?: (...args: string[]) => string;
}

type AnyDefinition = AtomDefinition<unknown[], Expression>;
type NumericFunction = (...args: unknown[]) => unknown;
const fields = [
  'name',
  'formula',
  'value',
  'gradient',
  'prox',
  'majorizer',
  'domain',
  'curvature',
  'nonnegative',
  'smooth',
  'semidefinite',
  'latex',
];

/** Replaces each expression among the arguments, or among the options of one, by its position in `found`. */
function toTemplate(name: string, value: unknown, found: Expression[], nested = false): unknown {
  if (value instanceof Expression) return { arg: found.push(value) - 1 };
  if (value === undefined || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)) return value;
  if (nested || !isRecord(value) || 'rows' in value) return toExpression(name, value);
  return {
    options: Object.fromEntries(
      Object.entries(value).map(([key, option]) => [key, toTemplate(name, option, found, true)]),
    ),
  };
}

function fill(template: unknown, argument: (index: number) => unknown): unknown {
  if (!isRecord(template)) return template;
  if ('arg' in template) return argument(template.arg as number);
  return Object.fromEntries(
    Object.entries(template.options as object).map(([key, option]) => [key, fill(option, argument)]),
  );
}

function printAtom(
  definition: AnyDefinition,
  template: readonly unknown[],
  args: readonly string[],
  inLatex: boolean,
): string {
  const notation = inLatex ? latex : plain;
  const word = (value: unknown): string =>
    typeof value === 'number' ? notation.number(value) : inLatex ? latexText(String(value)) : String(value);
  const shown = template.flatMap((entry): string[] => {
    if (!isRecord(entry)) return entry === undefined ? [] : [word(entry)];
    if ('arg' in entry) return [args[entry.arg as number]];
    const options = Object.entries(entry.options as object).filter(([, option]) => option !== undefined);
    return options.map(
      ([key, option]) => `${word(key)}: ${isRecord(option) ? args[option.arg as number] : word(option)}`,
    );
  });
  const typeset = inLatex && definition.latex?.length === shown.length ? definition.latex(...shown) : undefined;
  return typeset ?? notation.apply(definition.name, shown);
}

function createRules(definition: AnyDefinition, template: readonly unknown[], scalars: readonly boolean[]): AtomRules {
  const { name, formula, value, gradient, prox, majorizer, domain } = definition;
  const symbolic = (args: readonly Node[]): unknown[] =>
    template.map((entry) => fill(entry, (index) => combine(args[index])));
  const numeric = (inputs: readonly DenseMatrix[]): unknown[] =>
    template.map((entry) => fill(entry, (index) => (scalars[index] ? inputs[index].data[0] : inputs[index])));
  const print = (args: readonly string[], inLatex: boolean): string => printAtom(definition, template, args, inLatex);
  const shaped = (rule: string, result: unknown, like: DenseMatrix): DenseMatrix => {
    const matrix = toDense(toMatrix(`The ${rule} of ${name}`, typeof result === 'number' ? [[result]] : result));
    if (matrix.rows === like.rows && matrix.columns === like.columns) return matrix;
    throw new PartwiseError(
      'shape',
      `The ${rule} of ${name} is ${matrix.rows} × ${matrix.columns}, but must have its argument's shape, ${like.rows} × ${like.columns}.`,
    );
  };
  const valueRoutine: Routine = {
    name,
    numeric: { definition, rule: 'value', template },
    print,
    run: (inputs) => {
      const result = (value as NumericFunction)(...numeric(inputs));
      if (typeof result === 'number') return result;
      throw new PartwiseError('value', `The value of ${name} must be a number, but is ${describeValue(result)}.`);
    },
  };
  const gradients = scalars.map((_, index): Routine | undefined => {
    const position = template.findIndex((entry) => isRecord(entry) && entry.arg === index);
    const rule = (Array.isArray(gradient) ? gradient : [gradient])[position] as NumericFunction | undefined;
    return (
      rule && {
        name: `∇${name}`,
        numeric: { definition, rule: `gradient${position > 0 ? position + 1 : ''}`, template },
        run: (inputs) => shaped('gradient', rule(...numeric(inputs)), inputs[index]),
      }
    );
  });
  const proxRoutine: Routine = {
    name: `prox ${name}`,
    numeric: { definition, rule: 'prox', template },
    run: ([step, ...inputs]) => shaped('prox', (prox as NumericFunction)(step.data[0], ...numeric(inputs)), inputs[0]),
  };
  const bodies = new WeakMap<readonly Node[], Node>();
  const body = (args: readonly Node[]): Node =>
    formula
      ? toExpression(`The formula of ${name}`, formula(...symbolic(args))).node
      : call(valueRoutine, SCALAR, args, !definition.nonnegative);
  return {
    ...definition,
    template,
    print,
    numeric: !formula,
    body: (args) => bodies.get(args) ?? (bodies.set(args, body(args)).get(args) as Node),
    gradient: gradient && ((args, index) => gradients[index] && call(gradients[index], args[index].dims, args)),
    prox: prox && ((args, point, step) => call(proxRoutine, point.dims, [step, ...args.with(0, point)])),
    majorizer: majorizer && ((args, at) => majorizer(combine(at), ...symbolic(args)).node),
    requirements:
      domain &&
      ((args) =>
        domain(...symbolic(args)).map((rule) => ({
          node: toExpression(name, rule.of).node,
          need: rule.need,
          weights: rule.weights === undefined ? undefined : toExpression(name, rule.weights).node,
        }))),
  };
}

function checkDefinition(definition: AnyDefinition): void {
  checkOptions('defineAtom', definition, fields);
  const { name, formula, value, gradient, prox, curvature } = definition;
  checkName('defineAtom', name);
  if (curvature !== undefined) checkChoice(`The curvature of ${name}`, curvature, ['convex', 'concave']);
  if (formula ? value || gradient : typeof value !== 'function' || !(gradient || prox)) {
    throw new PartwiseError('option', `The atom ${name} needs either a formula, or a value with its gradient or prox.`);
  }
}

/** The formula on the user's own arguments, so that a fault in them is reported under the atom's name. */
function applyFormula({ name, formula }: AnyDefinition, args: readonly unknown[]): Expression {
  try {
    return toExpression('its formula', formula?.(...args));
  } catch (error) {
    const code = error instanceof PartwiseError ? error.code : 'value';
    const shown = args.map((arg) => (arg instanceof Expression ? show(arg.node) : describeValue(arg)));
    const advice =
      'these are not the arguments that it takes. Check their number and order, and that each matrix is an expression.';
    const reason = error instanceof TypeError ? advice : (error as Error).message;
    throw new PartwiseError(code, `In ${name}(${shown.join(', ')}): ${reason}`, { cause: error });
  }
}

/** Makes a loss or regularizer that can be used like the built-in ones. `checkAtom` tests a definition. */
export function defineAtom<Args extends readonly unknown[] = [Expression], Result extends Expression = Scalar>(
  definition: AtomDefinition<Args, Result>,
): (...args: Args) => Result {
  const general = definition as unknown as AnyDefinition;
  checkDefinition(general);
  const known = new Map<string, WeakRef<AtomRules>>();
  const maker = (...args: Args): Result => {
    const found: Expression[] = [];
    const template = args.map((arg) => toTemplate(definition.name, arg, found));
    if (found.length === 0)
      throw new PartwiseError(
        'value',
        `${definition.name} takes an expression, but got ${args.map(describeValue).join(', ') || 'nothing'}.`,
      );
    const scalars = found.map(({ node }) => isScalar(node));
    const key = JSON.stringify([template, scalars]);
    const rules = known.get(key)?.deref() ?? createRules(general, template, scalars);
    known.set(key, new WeakRef(rules));
    const nodes = found.map(({ node }) => (rules.numeric ? skipMissing(node) : node));
    // A formula may bring leaves of its own, such as a parameter that it closes over.
    const own = general.formula ? [applyFormula(general, args)] : [];
    return written(definition.name, args, combine(atom(rules, nodes), ...found, ...own) as Result, maker);
  };
  return defined('atom', definition, maker);
}
