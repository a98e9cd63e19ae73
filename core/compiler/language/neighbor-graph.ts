import { checkInteger, checkOptions } from '../../base/checks.js';
import { declared } from './calls.js';
import { checkName, Expression, toExpression } from './expression.js';
import { make } from './intern.js';
import { plainTraits } from './node.js';

/**
 * The 0/1 nearest-neighbour graph of the rows of an expression. It counts as constant under differentiation, and is
 * rebuilt once in every iteration: where its name stands in the option `order`, or else at the end. That voids all guarantees.
 */
export function neighborGraph<N extends string>(
  name: string,
  points: Expression<N, string>,
  options: { readonly neighbors?: number } = {},
): Expression<N, N> {
  checkName('neighborGraph', name);
  checkOptions(`The graph ${name}`, options, ['neighbors']);
  const { node, leaves } = toExpression('neighborGraph', points);
  const traits = { ...plainTraits, nonnegative: true, symmetric: true, graph: true };
  const recipe = {
    points: node,
    neighbors: checkInteger(`The option neighbors of ${name}`, options.neighbors ?? 5, 1),
  };
  const leaf = make({ kind: 'data', name, traits, recipe }, [node.dims[0], node.dims[0]]);
  const args = [name, points, { neighbors: recipe.neighbors }];
  return declared('neighborGraph', args, new Expression(leaf, [...leaves, leaf]));
}
