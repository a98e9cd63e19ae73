import { type Either, left, right } from 'fp-ts/lib/Either.js';
import { openFormulas } from '../../core/compiler/derive/atoms.js';
import { degreeIn } from '../../core/compiler/derive/monomials.js';
import { isNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import {
  type HessianTerm,
  hessianTermOf,
  isConvexQuadratic,
  type QuadraticForm,
  quadraticForm,
  type TwoSidedProduct,
} from '../../core/compiler/derive/quadratic.js';
import { reweight } from '../../core/compiler/derive/reweight.js';
import { type WeightedProduct, weightedProductOf } from '../../core/compiler/derive/weighted-products.js';
import {
  addAll,
  chainOf,
  dividedBy,
  leadingCoefficient,
  multiply,
  scalarSummands,
  transpose,
} from '../../core/compiler/language/algebra/index.js';
import { transposedDims } from '../../core/compiler/language/dimensions.js';
import { descendants, isIdentity, type Node, type Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { type Block, type Refusal, totalOf } from './step.js';

/** A block that is a quadratic, or is majorized by one (IRLS). */
export interface QuadraticBlock extends QuadraticForm {
  /** The terms, after any reweighting. */
  readonly terms: readonly Term[];
  readonly convex: boolean;
  readonly reweighted: boolean;
}

export function asQuadratic(terms: readonly Term[], variable: Variable): Either<Refusal, QuadraticBlock> {
  const bounds = terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'all') }));
  const beyond = bounds.find(({ node }) => degreeIn(node, variable) > 2);
  if (beyond) {
    const flaw = isNonsmooth(beyond.node, variable, () => true) ? 'not differentiable' : 'not quadratic';
    return left({ term: beyond.name, rule: `it is ${flaw} in ${variable.name}` });
  }
  const total = totalOf(bounds);
  const form = quadraticForm(openFormulas(total), variable) as QuadraticForm;
  const convex = bounds.every(({ node }) =>
    scalarSummands(node).every((summand) => isConvexQuadratic(summand, variable)),
  );
  return right({
    ...form,
    terms: bounds,
    convex,
    reweighted: descendants([total]).some(({ kind }) => kind === 'frozen'),
  });
}

/** A quadratic block seen by rows, or by columns through its transpose. */
export interface Orientation {
  /** The identity, or the transpose. */
  orient(node: Node): Node;
  readonly isTransposed: boolean;
  readonly dims: readonly [string, string];
  twoSided(term: HessianTerm): TwoSidedProduct | undefined;
}

export function orientations({ dims }: Variable): [Orientation, Orientation] {
  return [
    { orient: (node) => node, isTransposed: false, dims, twoSided: (term) => term.twoSided },
    {
      orient: transpose,
      isTransposed: true,
      dims: transposedDims(dims),
      twoSided: ({ twoSided }) =>
        twoSided && { weight: twoSided.weight, left: transpose(twoSided.right), right: transpose(twoSided.left) },
    },
  ];
}

/** The term as a weighted product, if the rows in this orientation are short enough for a Gram matrix each. */
export const weightedProductIn = (
  { variable, ranks }: Block,
  { monomial }: HessianTerm,
  { orient, dims }: Orientation,
): WeightedProduct | undefined =>
  ranks.has(dims[1]) ? weightedProductOf(orient(monomial), orient(variable)) : undefined;

/** Is it reasonable to hold this side of a Hessian as a dense matrix? Not so a graph, or differences between neighbours. */
export function isFormable(side: Node, { ranks }: Block): boolean {
  if (ranks.has(side.dims[0])) return true;
  const isGraphLike = (factor: Node): boolean =>
    factor.dims[0] === factor.dims[1] || factor.kind === 'shift' || factor.kind === 'ones';
  return !isIdentity(side) && !chainOf(side).every(isGraphLike);
}

/** Σ weight · right over some two-sided products. */
export const rightSum = (products: readonly TwoSidedProduct[], dimension: string): Node =>
  addAll(
    products.map(({ weight, right: side }) => multiply(weight, side)),
    [dimension, dimension],
  );

/** Its gradient is `divisor` times that of its form. */
export type ScaledBlock = QuadraticBlock & { readonly divisor: number };

/** The same block divided by the leading coefficient of one Hessian term, as a person would cancel the 2 of a square. */
export function normalized(form: QuadraticBlock, variable: Variable): ScaledBlock {
  const leading = form.hessian.find(({ cellwise }) => !cellwise) ?? form.hessian[0];
  const divisor = leading ? leadingCoefficient(leading.monomial) : 1;
  return {
    ...form,
    divisor,
    linear: dividedBy(divisor, form.linear),
    hessian: form.hessian.map(({ monomial }) => hessianTermOf(dividedBy(divisor, monomial), variable)),
  };
}

export const withSurrogate = (reason: string, { reweighted }: { readonly reweighted: boolean }): string =>
  reweighted ? `${reason}, for a reweighted bound that touches the objective` : reason;

/** What a solver's statements are true of. */
export const subjectOf = ({ reweighted }: { readonly reweighted: boolean }): string =>
  reweighted ? 'a reweighted bound of the block' : 'the block';
