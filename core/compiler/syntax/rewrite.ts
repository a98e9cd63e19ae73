import { isRecord } from '../../base/checks.js';
import { Call, callOf } from '../language/calls.js';
import { leavesUnder } from '../language/constraint.js';
import { Expression } from '../language/expression.js';
import { data } from '../language/leaves.js';
import { isDynamicGraph, type Leaf } from '../language/node.js';
import { equal, minimize, type Problem } from '../language/problem.js';
import { vocabulary } from './vocabulary.js';

type Writer = (...args: unknown[]) => Expression;

const asExpression = (leaf: Leaf): Expression =>
  new Expression(leaf, [...(isDynamicGraph(leaf) ? leavesUnder(leaf.recipe.points) : []), ...leavesUnder(leaf)]);

/**
 * The expression as it would be had it been written with other leaves. Sums take their masks when they are written, so
 * the calls are made again. A leaf that an atom closes over, or that a constraint holds, stays as it is.
 */
export function replaceLeaves(
  expression: Expression,
  replacementOf: (leaf: Leaf) => Expression | undefined,
): Expression {
  if (expression.leaves.every((leaf) => (replacementOf(leaf)?.node ?? leaf) === leaf)) return expression;
  const done = new Map<Call, Expression>();
  const perform = ({ name, args, maker, leaf }: Call): Expression => {
    if (leaf) return replacementOf(leaf as Leaf) ?? asExpression(leaf as Leaf);
    return ((maker ?? vocabulary.get(name)) as Writer)(...args.map(write));
  };
  const write = (value: unknown): unknown => {
    if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, write(entry)]));
    if (!(value instanceof Call)) return value;
    if (!done.has(value)) done.set(value, perform(value));
    return done.get(value);
  };
  return write(callOf(expression) ?? expression) as Expression;
}

const isComplete = (leaf: Leaf, names: readonly string[]): boolean =>
  leaf.kind === 'data' && !leaf.traits.missing && names.includes(leaf.name);

/** The expression as it would be had the named data been declared `missing`. */
export const declareMissing = (expression: Expression, names: readonly string[]): Expression =>
  replaceLeaves(expression, (leaf) => {
    if (leaf.kind !== 'data' || !isComplete(leaf, names)) return undefined;
    const { nonnegative, symmetric } = leaf.traits;
    return data(leaf.name, leaf.dims, { nonnegative, symmetric, missing: true });
  });

export function withMissingData(problem: Problem, names: readonly string[]): Problem {
  if (!problem.leaves.some((leaf) => isComplete(leaf, names))) return problem;
  return minimize(declareMissing(problem.objective, names)).subjectTo(
    ...problem.equalities.map(({ sides }) => equal(declareMissing(sides[0], names), declareMissing(sides[1], names))),
  );
}
