import {
  addAll,
  bodyOf,
  chainOf,
  constant,
  isMultilinear,
  isWholePower,
  multiply,
  positivePart,
  rebuild,
  scale,
  termOf,
} from '../language/algebra/index.js';
import type { Dims } from '../language/dimensions.js';
import { depends, isScalar, isZero, type Node } from '../language/node.js';
import { gradient } from './gradient.js';
import { isPosynomial, monomialsOf, runsOf } from './monomials.js';

/** Two nonnegative expressions whose difference is the node. */
export interface Sides {
  readonly positive: Node;
  readonly negative: Node;
}

const swapped = ({ positive, negative }: Sides): Sides => ({ positive: negative, negative: positive });

const summed = (parts: readonly Sides[], dims: Dims): Sides => ({
  positive: addAll(
    parts.map((part) => part.positive),
    dims,
  ),
  negative: addAll(
    parts.map((part) => part.negative),
    dims,
  ),
});

/** (a⁺ − a⁻)(b⁺ − b⁻)…, multiplied out and sorted by the number of minus signs. */
function splitProduct(factors: readonly Sides[], join: (factors: readonly Node[]) => Node, dims: Dims): Sides {
  let products: { factors: Node[]; negated: boolean }[] = [{ factors: [], negated: false }];
  for (const { positive, negative } of factors) {
    products = products.flatMap((product) => [
      ...(isZero(positive) ? [] : [{ factors: [...product.factors, positive], negated: product.negated }]),
      ...(isZero(negative) ? [] : [{ factors: [...product.factors, negative], negated: !product.negated }]),
    ]);
  }
  const side = (negated: boolean): Node =>
    addAll(
      products.filter((product) => product.negated === negated).map((product) => join(product.factors)),
      dims,
    );
  return { positive: side(false), negative: side(true) };
}

/**
 * Splits a node by sign. A constant of mixed sign is split into its positive and negative parts, as one matrix for each
 * run of constant factors. A product that holds the variable is multiplied out instead, as the proof of descent needs.
 */
function splitBySign(node: Node, variable: Node): Sides {
  const whole = { positive: node, negative: constant(0, node.dims) };
  const splitAll = (nodes: readonly Node[]): Sides[] => nodes.map((part) => splitBySign(part, variable));
  const moves = depends(node, variable);
  if (isPosynomial(node, variable)) return whole;
  if (node.kind === 'add') return summed(splitAll(node.args), node.dims);
  if (node.kind === 'multiply' && node.coefficient < 0) return swapped(splitBySign(scale(-1, node), variable));
  const isScaled =
    node.kind === 'multiply' && (node.coefficient !== 1 || (!isScalar(node) && node.args.some(isScalar)));
  if ((node.kind === 'multiply' && (moves || isScaled)) || (node.kind === 'matmul' && moves)) {
    const { factors, join } = runsOf(node, variable);
    return splitProduct(splitAll(factors), join, node.dims);
  }
  if (moves && isMultilinear(node)) return splitProduct(splitAll(node.args), (args) => rebuild(node, args), node.dims);
  if (moves && node.kind === 'power' && isWholePower(node) && node.exponent <= 4) {
    return splitProduct(
      splitAll(Array(node.exponent).fill(node.args[0])),
      (factors) => multiply(...factors),
      node.dims,
    );
  }
  return node.nonnegative ? whole : { positive: positivePart(node), negative: positivePart(scale(-1, node)) };
}

/** ∇⁺ and ∇⁻ of a sum of monomials. Each monomial is differentiated on its own, so nothing cancels between the sides. */
export function splitGradient(monomials: readonly Node[], variable: Node): Sides {
  const pieces = monomials.flatMap((monomial) => monomialsOf(gradient(monomial, variable), variable));
  // Parts of factors that change sign with the variable would mostly cancel between the sides, and damp the step.
  // No proof covers them anyway, so a product with a constant of mixed sign, such as L log W, is split as a whole.
  const wavering = pieces.filter((piece) =>
    chainOf(bodyOf(piece)).some(
      (factor) => factor.kind === 'entrywise' && !factor.nonnegative && depends(factor, variable),
    ),
  );
  const signs = new Set(wavering.map((piece) => Math.sign(termOf(piece).coefficient)));
  // Likewise the constant part is one matrix once any of it has mixed signs. It is linear, so the proof still holds.
  const constants = pieces.filter((piece) => !depends(piece, variable));
  const isMixed =
    constants.length > 1 && constants.some((piece) => !piece.nonnegative && !scale(-1, piece).nonnegative);
  const pools = [signs.size > 1 ? wavering : [], isMixed ? constants : []];
  const wholes = pools
    .map((pool) => addAll(pool, variable.dims))
    .map((whole) => ({ positive: positivePart(whole), negative: positivePart(scale(-1, whole)) }));
  const single = pieces.filter((piece) => !pools.some((pool) => pool.includes(piece)));
  return summed([...single.map((piece) => splitBySign(piece, variable)), ...wholes], variable.dims);
}

/** ∇⁺ and ∇⁻ of several terms, each given as its monomials. */
export const splitGradients = (terms: readonly (readonly Node[])[], variable: Node): Sides =>
  summed(
    terms.map((monomials) => splitGradient(monomials, variable)),
    variable.dims,
  );
