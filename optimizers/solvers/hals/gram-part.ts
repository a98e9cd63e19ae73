import {
  type HessianTerm,
  hessianTermOf,
  isSemidefinite,
  type TwoSidedProduct,
} from '../../../core/compiler/derive/quadratic.js';
import { splitWeights, type WeightedProduct } from '../../../core/compiler/derive/weighted-products.js';
import { abs, multiply, rowSums, transpose } from '../../../core/compiler/language/algebra/index.js';
import { isIdentity, type Node } from '../../../core/compiler/language/node.js';
import {
  isFormable,
  type Orientation,
  orientations,
  type QuadraticBlock,
  rightSum,
  weightedProductIn,
} from '../quadratic-block.js';
import type { Block } from '../step.js';

/** The Hessian terms that give the Gram matrices: row i has the Hessian weightsᵢ · gram, plus that of each weighted product. */
export interface GramPart {
  readonly orientation: Orientation;
  /** The terms in `gram`. */
  readonly hessian: readonly HessianTerm[];
  readonly gram: Node;
  readonly weights?: Node;
  /** The rows are coupled, and `weights` majorizes that coupling. */
  readonly isMajorized: boolean;
  readonly weighted: readonly (WeightedProduct & { readonly term: HessianTerm })[];
}

function weightedIn(block: Block, term: HessianTerm, orientation: Orientation): GramPart['weighted'] {
  const product = weightedProductIn(block, term, orientation);
  return product ? [{ ...product, term }] : [];
}

/** The same form, in which the constant part of any weights has a term of its own. */
export function withWeightsSplit<Form extends QuadraticBlock>(block: Block, form: Form): Form {
  const split = (term: HessianTerm): HessianTerm[] =>
    orientations(block.variable).flatMap((orientation) =>
      weightedIn(block, term, orientation)
        .flatMap((product) => splitWeights(product, orientation.orient(block.variable)) ?? [])
        .map((monomial) => hessianTermOf(orientation.orient(monomial), block.variable)),
    );
  const parts = form.hessian.map(split);
  return { ...form, hessian: form.hessian.flatMap((term, at) => (parts[at].length > 0 ? parts[at] : term)) };
}

function gramPart(block: Block, form: QuadraticBlock, orientation: Orientation): GramPart | undefined {
  const twoSidedOf = (term: HessianTerm): TwoSidedProduct => orientation.twoSided(term) as TwoSidedProduct;
  const weighted = form.hessian.flatMap((term) => weightedIn(block, term, orientation));
  const candidates = form.hessian.filter(
    (term) => term.twoSided && !term.cellwise && isFormable(twoSidedOf(term).right, block),
  );
  const withIdentityLeft = candidates.filter((term) => isIdentity(twoSidedOf(term).left));
  const usable = candidates.filter(
    (term) =>
      twoSidedOf(term).weight.nonnegative &&
      isSemidefinite(twoSidedOf(term).right) &&
      transpose(twoSidedOf(term).left) === twoSidedOf(term).left,
  );
  const scaled = usable.find((term) => twoSidedOf(term).left.kind === 'diag');
  const shared = withIdentityLeft.length > 0 ? undefined : (scaled ?? (weighted.length > 0 ? undefined : usable[0]));
  if (!shared) {
    const gram = rightSum(withIdentityLeft.map(twoSidedOf), orientation.dims[1]);
    const part = { orientation, hessian: withIdentityLeft, gram, isMajorized: false, weighted };
    return withIdentityLeft.length + weighted.length > 0 ? part : undefined;
  }
  const { weight, left: rows, right: gram } = twoSidedOf(shared);
  return {
    orientation,
    hessian: [shared],
    gram,
    weights: multiply(weight, rowSums(abs(rows))),
    isMajorized: rows.kind !== 'diag' || !rows.nonnegative,
    weighted,
  };
}

/**
 * Sweeps run along rows or columns. Best is an exact Gram matrix, and then a small one. But where one side of A W B must be
 * majorized, 'auto' takes the short side for that, since the bound loosens with the side's order.
 */
export function chooseGramPart(block: Block, form: QuadraticBlock): GramPart | undefined {
  const merit = (part: GramPart): number =>
    (part.isMajorized ? 0 : 2) +
    Number(block.ranks.has(part.orientation.dims[block.automatic && part.isMajorized ? 0 : 1]));
  return orientations(block.variable)
    .flatMap((orientation) => gramPart(block, form, orientation) ?? [])
    .sort((a, b) => merit(b) - merit(a))[0];
}

/** The Hessian terms that give no Gram matrix. */
export const termsBeside = ({ hessian }: QuadraticBlock, part: GramPart | undefined): HessianTerm[] =>
  hessian.filter((term) => !part?.hessian.includes(term) && !part?.weighted.some((own) => own.term === term));
