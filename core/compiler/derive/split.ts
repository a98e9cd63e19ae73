import {
  addAll,
  bodyOf,
  chainOf,
  constant,
  HIGHEST_EXPANDED_POWER,
  isWholePower,
  multiply,
  positivePart,
  rebuild,
  scale,
  termOf,
} from '../language/algebra/index.js';
import type { Dims } from '../language/dimensions.js';
import {
  depends,
  dispatch,
  forKinds,
  isScalar,
  isZero,
  MULTILINEAR,
  type Node,
  OPAQUE,
  type Rules,
} from '../language/node.js';
import { gradient } from './gradient.js';
import type { GroupedProduct } from './monomials.js';
import { groupConstantFactors, isPosynomial, monomialsOf } from './monomials.js';

/** Two nonnegative expressions whose difference is the node. */
export interface SignSplit {
  readonly positive: Node;
  readonly negative: Node;
}

const swapped = ({ positive, negative }: SignSplit): SignSplit => ({ positive: negative, negative: positive });

function summed(parts: readonly SignSplit[], dims: Dims): SignSplit {
  const [positives, negatives] = [parts.map((part) => part.positive), parts.map((part) => part.negative)];
  return { positive: addAll(positives, dims), negative: addAll(negatives, dims) };
}

/** A = max(A, 0) − max(−A, 0). */
const clipped = (node: Node): SignSplit => ({ positive: positivePart(node), negative: positivePart(scale(-1, node)) });
const splitAsWhole = (node: Node): SignSplit =>
  node.nonnegative ? { positive: node, negative: constant(0, node.dims) } : clipped(node);

/** (a⁺ − a⁻)(b⁺ − b⁻)…, multiplied out and sorted by the number of minus signs. */
function splitProduct({ factors, join }: GroupedProduct, dims: Dims, variable: Node): SignSplit {
  let products: { factors: Node[]; negated: boolean }[] = [{ factors: [], negated: false }];
  for (const { positive, negative } of splitAll(factors, variable)) {
    products = products.flatMap((product) => [
      ...(isZero(positive) ? [] : [{ factors: [...product.factors, positive], negated: product.negated }]),
      ...(isZero(negative) ? [] : [{ factors: [...product.factors, negative], negated: !product.negated }]),
    ]);
  }
  const terms = (negated: boolean): Node[] =>
    products.filter((product) => product.negated === negated).map((product) => join(product.factors));
  return { positive: addAll(terms(false), dims), negative: addAll(terms(true), dims) };
}

const splitMultilinear = (node: Node, variable: Node): SignSplit =>
  depends(node, variable)
    ? splitProduct({ factors: node.args, join: (args) => rebuild(node, args) }, node.dims, variable)
    : splitAsWhole(node);

/**
 * A product that depends on the variable is split factor by factor, as the auxiliary function needs. Adjacent constant
 * factors count as one matrix, which is split into its positive and negative parts.
 */
const splitRules: Rules<SignSplit, [variable: Node]> = {
  ...forKinds([...OPAQUE, 'entrywise', 'distances', 'atom'], splitAsWhole),
  ...forKinds(MULTILINEAR, splitMultilinear),
  add: (node, variable) => summed(splitAll(node.args, variable), node.dims),
  multiply: (node, variable) => {
    if (node.coefficient < 0) return swapped(splitBySign(scale(-1, node), variable));
    const isScaled = node.coefficient !== 1 || (!isScalar(node) && node.args.some(isScalar));
    if (!isScaled && !depends(node, variable)) return splitAsWhole(node);
    return splitProduct(groupConstantFactors(node, variable), node.dims, variable);
  },
  matmul: (node, variable) =>
    depends(node, variable)
      ? splitProduct(groupConstantFactors(node, variable), node.dims, variable)
      : splitAsWhole(node),
  power: (node, variable) => {
    if (!depends(node, variable) || !isWholePower(node) || node.exponent > HIGHEST_EXPANDED_POWER)
      return splitAsWhole(node);
    const factors = Array(node.exponent).fill(node.args[0]);
    return splitProduct({ factors, join: (parts) => multiply(...parts) }, node.dims, variable);
  },
};

const splitBySign = (node: Node, variable: Node): SignSplit =>
  isPosynomial(node, variable) ? splitAsWhole(node) : dispatch(splitRules, node, variable);
const splitAll = (nodes: readonly Node[], variable: Node): SignSplit[] =>
  nodes.map((node) => splitBySign(node, variable));

/** ∇⁺ and ∇⁻ of a sum of monomials. Each monomial is differentiated on its own, so nothing cancels between the sides. */
export function splitGradient(monomials: readonly Node[], variable: Node): SignSplit {
  const terms = monomials.flatMap((monomial) => monomialsOf(gradient(monomial, variable), variable));
  // In L log W with L = D − A, the factor log W changes sign with W. Splitting D log W and A log W apart would add much
  // the same to ∇⁺ and ∇⁻, which damps the step. No auxiliary function covers such terms, so their sum is split instead.
  const changesSign = (factor: Node): boolean =>
    factor.kind === 'entrywise' && !factor.nonnegative && depends(factor, variable);
  const indefinite = terms.filter((term) => chainOf(bodyOf(term)).some(changesSign));
  const signs = new Set(indefinite.map((term) => Math.sign(termOf(term).coefficient)));
  // So is the sum of the constant terms, if one has mixed signs. They come from linear terms, so descent still holds.
  const constants = terms.filter((term) => !depends(term, variable));
  const isMixed = constants.length > 1 && constants.some((term) => !term.nonnegative && !scale(-1, term).nonnegative);
  const pools = [signs.size > 1 ? indefinite : [], isMixed ? constants : []];
  const others = terms.filter((term) => !pools.some((pool) => pool.includes(term)));
  const pooled = pools.map((pool) => clipped(addAll(pool, variable.dims)));
  return summed([...splitAll(others, variable), ...pooled], variable.dims);
}

/** ∇⁺ and ∇⁻ of several terms, each given as its monomials. */
export function splitGradients(terms: readonly (readonly Node[])[], variable: Node): SignSplit {
  const parts = terms.map((monomials) => splitGradient(monomials, variable));
  return summed(parts, variable.dims);
}
