import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { separateNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import { isConvexQuadratic } from '../../../core/compiler/derive/quadratic.js';
import { scalarSummands, summandsOf } from '../../../core/compiler/language/algebra/index.js';
import { depends, descendants, type Node } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';

/** Is the expression affine in these variables together? */
export const isAffine = (node: Node, variables: readonly Node[]): boolean =>
  summandsOf(node).every(
    (summand) => variables.reduce((degree, variable) => degree + degreeIn(summand, variable), 0) <= 1,
  );

/** Are the terms known to be convex in these variables together: norms and squares of affine expressions? */
export function isConvex(terms: readonly Term[], variables: readonly Node[]): boolean {
  const isDependent = (node: Node): boolean => variables.some((variable) => depends(node, variable));
  return terms.every(({ node }) => {
    const { rest, nonsmooth } = separateNonsmooth(node, isDependent);
    const isSquareOfAffine = (summand: Node): boolean =>
      descendants([summand]).every((at) => at.kind !== 'power' || isAffine(at.args[0], variables));
    const isConvexSummand = (summand: Node): boolean =>
      variables.every((variable) => isConvexQuadratic(summand, variable)) && isSquareOfAffine(summand);
    return (
      nonsmooth.every(({ argument }) => isAffine(argument, variables)) && scalarSummands(rest).every(isConvexSummand)
    );
  });
}
