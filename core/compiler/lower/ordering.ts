import { transpose } from '../language/algebra/index.js';
import { UNIT } from '../language/dimensions.js';
import { descendants, isDynamicGraph, memoized, type Node } from '../language/node.js';
import { SPARSE_SLOWDOWN } from './cost.js';
import type { Layout } from './layout.js';

/** A constant product is computed once; it is charged as if a fit had this many iterations. */
const TYPICAL_ITERATIONS = 50;
/** The charge for each cell of an intermediate result that is larger than all that goes in and comes out. */
const OVERSIZE_CHARGE = 1e4;

export const keyOf = (factors: readonly Node[]): string => factors.map((factor) => factor.id).join();
export const reversed = (factors: readonly Node[]): Node[] => factors.map(transpose).reverse();

export const isConstant = memoized((node) =>
  descendants([node]).every((at) => at.kind !== 'variable' && at.kind !== 'state' && !isDynamicGraph(at)),
);

export interface Order {
  readonly cost: number;
  /** The last multiplication joins the factors before this position with those from it on. */
  readonly split: number;
}

/** The cheapest way to multiply chains, by dynamic programming over their stretches. */
export class Ordering {
  private readonly orders = new Map<string, Order>();
  private readonly largest: number;

  /** `share` is the part of its cost that a product still has: 0 if its value is at hand. */
  constructor(
    private readonly layout: Layout,
    whole: readonly Node[],
    private readonly share: (factors: readonly Node[]) => number,
  ) {
    const ends = layout.cells([whole[0].dims[0], whole[whole.length - 1].dims[1]]);
    this.largest = Math.max(ends, ...whole.map((factor) => (factor.kind === 'kronecker' ? 0 : layout.stored(factor))));
  }

  private stepCost(left: readonly Node[], right: readonly Node[]): number {
    const { sizeOf, sparsityOf, cells } = this.layout;
    const [rows, inner, columns] = [left[0].dims[0], right[0].dims[0], right[right.length - 1].dims[1]].map(sizeOf);
    const costOfApplying = (side: readonly Node[], others: number): number => {
      if (side.length > 1) return Infinity;
      const [factor] = side;
      if (factor.kind === 'diag') return rows * columns;
      if (factor.kind === 'kronecker')
        return (
          2 *
          others *
          (cells(factor.args[0].dims) * sizeOf(factor.args[1].dims[1]) +
            cells(factor.args[1].dims) * sizeOf(factor.args[0].dims[0]))
        );
      return 2 * SPARSE_SLOWDOWN * others * (sparsityOf(factor)?.entries ?? Infinity);
    };
    const structured = Math.min(costOfApplying(left, columns), costOfApplying(right, rows));
    const isCompact = (side: readonly Node[]): boolean => costOfApplying(side, 1) < Infinity;
    // Of two compact factors, one has to be made dense.
    const densified = isCompact(left) && isCompact(right) ? inner * Math.min(rows, columns) : 0;
    return (structured < Infinity ? structured : 2 * rows * inner * columns) + this.oversize(densified);
  }

  private oversize(cells: number): number {
    return cells > this.largest ? OVERSIZE_CHARGE * cells : 0;
  }

  /** The chains P and Q that make P ⊙ Qᵀ cheapest, where P Q is the ring or, if it `rotates`, any rotation of it. */
  cheapestCut(ring: readonly Node[], rotates: boolean): [Node[], Node[]] {
    let best: { cost: number; halves: [Node[], Node[]] } | undefined;
    for (let start = 0; start < (rotates ? ring.length : 1); start++) {
      const rotated = [...ring.slice(start), ...ring.slice(0, start)];
      for (let cut = 1; cut < ring.length; cut++) {
        const [P, Q] = [rotated.slice(0, cut), rotated.slice(cut)];
        const cells = this.layout.cells([P[0].dims[0], Q[0].dims[0]]);
        const cost = this.of(P).cost + this.of(Q).cost + 2 * cells + this.oversize(cells);
        if (!best || cost < best.cost) best = { cost, halves: [P, Q] };
      }
    }
    return best?.halves as [Node[], Node[]];
  }

  of(factors: readonly Node[]): Order {
    if (factors.length === 1) return { cost: 0, split: 0 };
    const key = keyOf(factors);
    let best = this.orders.get(key);
    if (best) return best;
    const share = this.share(factors) / (factors.every(isConstant) ? TYPICAL_ITERATIONS : 1);
    const cells = this.layout.cells([factors[0].dims[0], factors[factors.length - 1].dims[1]]);
    for (let split = 1; split < factors.length; split++) {
      const [left, right] = [factors.slice(0, split), factors.slice(split)];
      const isOuter = right[0].dims[0] === UNIT;
      const cost = this.of(left).cost + this.of(right).cost + (isOuter ? cells : this.stepCost(left, right));
      if (!best || cost < best.cost) best = { cost, split };
    }
    const { cost, split } = best as Order;
    const order = { split, cost: share * cost + (share > 0 ? this.oversize(cells) : 0) };
    this.orders.set(key, order);
    return order;
  }
}
