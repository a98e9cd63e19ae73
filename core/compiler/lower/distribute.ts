import { backgroundOf, isBroadcast } from '../derive/background.js';
import {
  addAll,
  baseOf,
  bodyOf,
  chainOf,
  distancesAsProducts,
  factorsOf,
  matmul,
  multiply,
  scaleOf,
  summandsOf,
  termOf,
} from '../language/algebra/index.js';
import { UNIT } from '../language/dimensions.js';
import { isScalar, type Node } from '../language/node.js';
import type { Layout } from './layout.js';
import { isConstant } from './ordering.js';

/** The sizes, in cells, up to which a sum is formed as written. That is more accurate than its expansion. */
export interface DirectLimits {
  readonly dense: number;
  readonly sparse: number;
}

export const FAST: DirectLimits = { dense: 4096, sparse: 4096 };

/** The two factors of an entrywise product of exactly two matrices, or of a square. */
export function pairOf(node: Node): [Node, Node] | undefined {
  const [base, exponent] = baseOf(node);
  if (exponent === 2) return [base, base];
  return node.kind === 'multiply' && node.args.length === 2 && !node.args.some(isScalar)
    ? [node.args[0], node.args[1]]
    : undefined;
}

/** Is the node an entrywise product of two matrices, one of them a product itself? Its sums then have a Gram form. */
export const pairsProduct = (node: Node): boolean =>
  !node.dims.includes(UNIT) && (pairOf(node) ?? []).some(({ kind }) => kind === 'matmul');

/** Chooses between A (B + C) and A B + A C, for the real sizes. */
export class Distribution {
  constructor(
    private readonly layout: Layout,
    readonly limits: DirectLimits,
  ) {}

  /** Is the node a product through a dimension so short that its factors are smaller than it is? */
  isLowRank(node: Node): boolean {
    const [rows, columns] = node.dims.map(this.layout.sizeOf);
    const { cores } = factorsOf([node], node.dims);
    const inner =
      cores.length === 1
        ? chainOf(cores[0])
            .slice(1)
            .map((factor) => this.layout.sizeOf(factor.dims[0]))
        : [];
    return Math.min(...inner) * (rows + columns) < rows * columns;
  }

  /** The summands of a node that would be large and dense if it were formed, although its parts are not. */
  private heavySummands(node: Node): readonly Node[] | undefined {
    const cells = this.layout.cells(node.dims);
    if (node.dims.includes(UNIT) || this.layout.sparsityOf(node)) return undefined;
    if (node.kind === 'distances')
      return cells > this.limits.sparse || cells > this.limits.dense
        ? summandsOf(distancesAsProducts(node))
        : undefined;
    if (node.kind !== 'add') return cells > this.limits.sparse ? this.overBackground(node) : undefined;
    if (node.args.some((arg) => this.layout.sparsityOf(arg))) return cells > this.limits.sparse ? node.args : undefined;
    const isCompact = (arg: Node): boolean =>
      this.isLowRank(arg) || bodyOf(arg).kind === 'distances' || bodyOf(arg).kind === 'add';
    return cells > this.limits.dense && (node.args.some(isCompact) || node.args.every(isBroadcast))
      ? node.args
      : undefined;
  }

  /** (c + S) ⊙ A as c A + S ⊙ A, for a sparse S and a broadcast c. */
  private overBackground(node: Node): readonly Node[] | undefined {
    const factors = node.kind === 'multiply' ? node.args : [node];
    for (const [index, factor] of factors.entries()) {
      const split = backgroundOf(factor);
      if (split && this.layout.sparsityOf(split.rest))
        return [...split.parts, split.rest].map((part) => multiply(...factors.with(index, part)));
    }
    return undefined;
  }

  /** A squared or multiplied sum, multiplied out. That pays only where the result is summed along an axis. */
  private expandPair(factor: Node): readonly Node[] | undefined {
    const pair = this.layout.sparsityOf(factor) ? undefined : pairOf(factor);
    if (!pair) return undefined;
    const [first, second] = pair.map((side) => this.heavySummands(side));
    if (!first && !second) return undefined;
    return (first ?? [pair[0]]).flatMap((a) => (second ?? [pair[1]]).map((b) => multiply(a, b)));
  }

  /** A chain as a sum of chains, where that keeps sparse and low-rank factors from becoming dense. */
  distribute(chain: Node): Node | undefined {
    for (const [index, factor] of chain.args.entries()) {
      const summands = this.heavySummands(factor) ?? (chain.dims.includes(UNIT) ? this.expandPair(factor) : undefined);
      if (summands)
        return addAll(
          summands.map((summand) => matmul(...chain.args.with(index, summand))),
          chain.dims,
        );
    }
    return undefined;
  }

  /** Is the factor at one end better multiplied with its neighbour once and for all, as in X Xᵀ for a wide X? */
  private endsInSmallConstant({ args }: Node, end: number): boolean {
    const pair = end === 0 ? args.slice(0, 2) : args.slice(-2);
    const cells = this.layout.cells([pair[0].dims[0], pair[1].dims[1]]);
    return pair.every(isConstant) && cells < this.layout.stored(args.at(end) as Node);
  }

  /** X Hᵀ + E Hᵀ as (X + E) Hᵀ, and X A + X B as X (A + B), where one large product then does for several. */
  collect(sum: Node, isKnown: (chain: Node) => boolean): Node | undefined {
    const isLarge = (factor: Node): boolean =>
      this.layout.stored(factor) > Math.max(2 * this.layout.cells(sum.dims), this.limits.dense);
    const products = sum.args.filter(
      (arg) =>
        bodyOf(arg).kind === 'matmul' &&
        termOf(arg).matrices.length === 1 &&
        !(sum.dims.includes(UNIT) && bodyOf(arg).args.some(pairsProduct)) &&
        bodyOf(arg).variables.size > 0 &&
        !isKnown(bodyOf(arg)),
    );
    for (const end of [0, -1]) {
      const sharedOf = (arg: Node): Node => bodyOf(arg).args.at(end) as Node;
      const restOf = (arg: Node): Node => multiply(scaleOf(arg), matmul(...bodyOf(arg).args.toSpliced(end, 1)));
      const gains = (arg: Node): boolean =>
        (isLarge(sharedOf(arg)) && !this.endsInSmallConstant(bodyOf(arg), end)) ||
        (bodyOf(arg).args.length === 2 && isLarge(restOf(arg)) && !this.layout.sparsityOf(restOf(arg)));
      for (const shared of new Set(products.map(sharedOf))) {
        const group = products.filter((arg) => sharedOf(arg) === shared && gains(arg));
        const rest = group.length > 1 ? addAll(group.map(restOf)) : undefined;
        if (!rest || this.heavySummands(rest)) continue;
        return addAll(
          [end === 0 ? matmul(shared, rest) : matmul(rest, shared), ...sum.args.filter((arg) => !group.includes(arg))],
          sum.dims,
        );
      }
    }
    return undefined;
  }
}
