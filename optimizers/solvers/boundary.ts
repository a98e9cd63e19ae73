// How a term behaves as entries of a nonnegative variable go to zero.

import { openFormulas } from '../../core/compiler/derive/atoms.js';
import { isPosynomial } from '../../core/compiler/derive/monomials.js';
import { constantValue, summandsOf, untransposed } from '../../core/compiler/language/algebra/index.js';
import { depends, descendants, type Node, type Variable } from '../../core/compiler/language/node.js';

/** Can the node come arbitrarily close to zero? Not so 1 + W. */
const reachesZero = (node: Node): boolean => summandsOf(node).every((summand) => !((constantValue(summand) ?? 0) > 0));

/** The parts of a scalar that depend on the variable, with atoms opened. */
const partsOf = (scalar: Node, variable: Variable): Node[] =>
  variable.nonnegative
    ? descendants([openFormulas(scalar)], (node) => node.args.filter((arg) => depends(arg, variable)))
    : [];

const isLogarithm = (node: Node): boolean =>
  node.kind === 'entrywise' && node.operation === 'log' && node.args[0].nonnegative && reachesZero(node.args[0]);

/** As in W log W or kl(W H, X): the value stays finite, so nothing keeps a step off the boundary, but the derivative is −∞ there. */
export const hasEntropy = (scalar: Node, variable: Variable): boolean =>
  partsOf(scalar, variable).some(
    ({ kind, args }) =>
      kind === 'multiply' &&
      args.some((arg) => isLogarithm(arg) && depends(arg, variable)) &&
      args.filter((arg) => depends(arg, variable)).length > 1,
  );

/** As in Σ √W: the derivative is +∞ at zero, so every entry that a step puts there stays there. */
export const hasRootOfEntries = (scalar: Node, variable: Variable): boolean =>
  partsOf(scalar, variable).some(
    (node) =>
      node.kind === 'power' && node.exponent > 0 && node.exponent < 1 && untransposed(node.args[0]) === variable,
  );

/** The second derivative has no bound near zero, as in all those and in most divergences. */
export const isSingularAtBoundary = (scalar: Node, variable: Variable): boolean =>
  partsOf(scalar, variable).some(
    (node) =>
      isLogarithm(node) ||
      (node.kind === 'power' && node.exponent < 2 && isPosynomial(node.args[0], variable) && reachesZero(node.args[0])),
  );
