import * as constraints from '../atoms/constraints/index.js';
import * as atoms from '../atoms/index.js';
import { gradient } from '../derive/public-gradient.js';
import { Expression, toExpression } from '../language/expression.js';
import * as functions from '../language/functions.js';
import { data, graph, identity, observed, ones, parameter, variable } from '../language/leaves.js';
import { neighborGraph } from '../language/neighbor-graph.js';
import { minimize } from '../language/problem.js';

type Callable = (...args: unknown[]) => unknown;

const methods = (['matmul', 'plus', 'minus', 'times', 'over', 'pow', 'named'] as const).map((name) => [
  name,
  (first: unknown, second: unknown) => (Expression.prototype[name] as Callable).call(toExpression(name, first), second),
]);

/** Every call that a file can name, and all that loading one can run. A name keeps its meaning in every release. */
export const vocabulary: ReadonlyMap<string, Callable> = new Map(
  Object.entries({
    ...atoms,
    ...constraints,
    ...functions,
    ...Object.fromEntries(methods),
    data,
    gradient,
    graph,
    variable,
    parameter,
    neighborGraph,
    identity,
    observed,
    ones,
    T: (e: unknown) => toExpression('T', e).T,
    number: (value: unknown) => toExpression('number', value),
    objective: (...terms: Expression[]) => minimize(...terms).objective,
  }),
);
