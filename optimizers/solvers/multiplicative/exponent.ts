import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { degreeIn, monomialsOf } from '../../../core/compiler/derive/monomials.js';
import { type Inequality, mergePowers, type Powers, powersOf } from '../../../core/compiler/derive/powers.js';
import { isConvexQuadratic, isSemidefiniteTerm, quadraticForm } from '../../../core/compiler/derive/quadratic.js';
import { rewriter, scalarSummands, scale, state, termOf } from '../../../core/compiler/language/algebra/index.js';
import { depends, descendants, isIdentity, type Node } from '../../../core/compiler/language/node.js';
import { showExponent } from '../../../core/compiler/language/print/notation.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { subjectOf, withSurrogate } from '../quadratic-block.js';

/** The monomials of a term that hold the variable. */
export const dependentMonomials = (node: Node, variable: Node): Node[] =>
  monomialsOf(openFormulas(node), variable).filter((monomial) => depends(monomial, variable));

/** −tr(WᵀMW) is concave for a semidefinite M, so its tangent bounds it, and its power is 1 instead of 0. */
export function isDeclaredConcave(monomial: Node, variable: Node): boolean {
  const negated = scale(-1, monomial);
  const declared = descendants([monomial]).some((node) => node.kind === 'data' && node.traits.semidefinite);
  if (!declared || termOf(monomial).coefficient > 0 || !negated.nonnegative || degreeIn(monomial, variable) !== 2)
    return false;
  return quadraticForm(negated, variable)?.hessian.every(isSemidefiniteTerm) ?? false;
}

/** The recipe takes the identity as any other constant, so the WᵀW of ‖WᵀW − I‖² stays a product of two factors. */
const hideIdentities = rewriter((node) =>
  isIdentity(node) ? state('I', 'recipe', node.dims, false) : node.kind === 'frozen' ? node : undefined,
);

/** The monomials that the recipe bounds one by one. */
export const recipeMonomials = (node: Node, variable: Node): Node[] =>
  dependentMonomials(hideIdentities(openFormulas(node)), variable);

export const powersOfMonomial = (monomial: Node, variable: Node, used?: Set<Inequality>): Powers | undefined =>
  isDeclaredConcave(monomial, variable) ? { highest: -Infinity, lowest: 1 } : powersOf(monomial, variable, used);

function powersOfTerm(node: Node, variable: Node): Powers | undefined {
  const all = recipeMonomials(node, variable).map((monomial) => powersOfMonomial(monomial, variable));
  return all.every((powers) => powers !== undefined) ? mergePowers(all) : undefined;
}

/** The largest exponent that is proved to descend, or the term in the way. `quadratic` describes a block that allows 1 as such. */
export type Proof =
  { readonly exponent: number; readonly powers: Powers; readonly quadratic?: string } | { readonly obstacle: string };

export function proveExponent(terms: readonly Term[], variable: Node): Proof {
  const summands = terms.flatMap(({ name, node }) =>
    scalarSummands(node).map((summand) => ({ name, summand, powers: powersOfTerm(summand, variable) })),
  );
  const obstacle = summands.find(({ powers }) => !powers);
  if (obstacle) return { obstacle: obstacle.name };
  const powers = mergePowers(summands.map((summand) => summand.powers as Powers));
  const spread = powers.highest - powers.lowest;
  const exponent = spread > 0 ? 1 / spread : 1;
  // For a convex quadratic with Hessian M⁺ − M⁻ and K = diag(∇⁺/w), both K − M⁺ and K + M⁻ are semidefinite, so the
  // full step descends. Terms that only add to ∇⁺, with a power of at most 2, keep that true.
  const beyond = summands
    .filter(({ summand }) => !isConvexQuadratic(summand, variable))
    .map((summand) => summand.powers as Powers);
  if (exponent > 1 || beyond.some(({ highest, lowest }) => highest > 2 || lowest < Infinity))
    return { exponent, powers };
  const isLinear = summands.every(
    ({ summand }) => degreeIn(summand, variable) !== 2 || !isConvexQuadratic(summand, variable),
  );
  const rising = beyond.length > 0 ? ' plus rising terms of degree at most 2' : '';
  return { exponent: 1, powers, quadratic: `${isLinear ? 'linear' : 'a convex quadratic'}${rising}` };
}

/** Why a step with a proved exponent descends. `isFull` says that it has the largest such exponent. */
export function reasonOf(
  { powers, quadratic }: Exclude<Proof, { obstacle: string }>,
  reweighted: boolean,
  isFull: boolean,
): string {
  if (quadratic) return `${subjectOf({ reweighted })} is ${quadratic}`;
  const shown = [powers.highest, powers.lowest].filter(Number.isFinite).map((p) => showExponent(p).replace('-', '−'));
  const bound = `an upper bound with the power${shown.length > 1 ? 's' : ''} ${shown.join(' and ')}`;
  return withSurrogate(`the step ${isFull ? 'minimizes' : 'lowers'} ${bound}`, { reweighted });
}
