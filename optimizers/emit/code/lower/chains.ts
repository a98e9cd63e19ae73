// Chains of matrix products: their order, their Gram forms, and the products that they share.
import {
  applyKronecker,
  chainOf,
  diag,
  matmul,
  multiply,
  ones,
  transpose,
} from '../../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { pairOf, pairsProduct } from '../../../../core/compiler/lower/distribute.js';
import { keyOf, Ordering, reversed } from '../../../../core/compiler/lower/ordering.js';
import { STALE_SHARE } from '../../../../core/compiler/lower/products.js';
import { apply, readsOf, scalar, sizeOf } from '../expression.js';
import type { Translation } from './translation.js';

const scaling = (column: Node): Node[] => (column.kind === 'ones' ? [] : [diag(column)]);

/** (A ⊙ B) v is the diagonal of the chain A diag(v) Bᵀ. */
function ringOf(pair: Node, v: Node): Node[] {
  const [a, b] = (pairOf(pair) as Node[]).map(chainOf);
  return [...a, ...scaling(v), ...reversed(b)];
}

export class Chains {
  /** A key is made of ids, which last only while the factors are referenced. */
  private readonly known = new Map<string, { value: Node; factors: readonly Node[] }>();
  private readonly fresh = new Set<Node>();

  constructor(private readonly translation: Translation) {}

  noteAssignment(target: Node): void {
    for (const value of this.fresh) if (readsOf(value).includes(target)) this.fresh.delete(value);
  }

  private find(factors: readonly Node[]): Node | undefined {
    return this.known.get(keyOf(factors))?.value;
  }

  isKnown = (chain: Node): boolean => this.find(chain.args) !== undefined;

  private orderingFor(whole: readonly Node[]): Ordering {
    return new Ordering(this.translation.storage.layout, whole, (factors) => {
      const value = this.find(factors);
      return !value ? 1 : this.fresh.has(value) ? 0 : STALE_SHARE;
    });
  }

  /** The product of several factors as an expression. A single factor stays as it is. */
  private build(factors: readonly Node[], ordering: Ordering): Node {
    if (factors.length === 1) return factors[0];
    let value = this.find(factors);
    if (!value) {
      const { split } = ordering.of(factors);
      value = this.multiplyTwo(
        this.build(factors.slice(0, split), ordering),
        this.build(factors.slice(split), ordering),
      );
      const mirror = reversed(factors);
      this.known.set(keyOf(mirror), { value: transpose(value), factors: mirror });
      this.known.set(keyOf(factors), { value, factors });
    }
    this.fresh.add(value).add(transpose(value));
    return value;
  }

  private multiplyTwo(left: Node, right: Node): Node {
    const { translation } = this;
    const mirrored = (): Node => transpose(this.multiplyTwo(transpose(right), transpose(left)));
    if (left.kind === 'diag' || right.kind === 'diag' || left.dims[1] === UNIT)
      return translation.whole(matmul(left, right));
    if (right.kind === 'kronecker')
      return translation.whole(applyKronecker(translation.whole(left), right.args[0], right.args[1]));
    if (right.kind === 'ones') {
      const matrix = translation.operand(left);
      if (matrix.kind !== 'transpose') return apply('row_sums', [left.dims[0], UNIT], matrix);
      return transpose(apply('column_sums', [UNIT, left.dims[0]], matrix.args[0]));
    }
    if (left.kind === 'kronecker' || left.kind === 'ones') return mirrored();
    const product = apply('@', [left.dims[0], right.dims[1]], translation.operand(left), translation.operand(right));
    return [left, right].every(translation.storage.patternOf) ? apply('dense', product.dims, product) : product;
  }

  private hasGramForm = (factor: Node): boolean =>
    pairsProduct(factor) &&
    this.translation.storage.isLarge(factor) &&
    !(pairOf(factor) as Node[]).some((side) => side.kind === 'matmul' && this.isKnown(side));

  /** The matrix whose row sums are the diagonal of a chain; if it `rotates`, one whose total is the trace. */
  private gramForm(ring: readonly Node[], rotates: boolean): Node {
    const ordering = this.orderingFor([ones([UNIT, ring[0].dims[0]]), ...ring]);
    const [P, Q] = ordering.cheapestCut(ring, rotates);
    return multiply(this.build(P, ordering), transpose(this.build(Q, ordering)));
  }

  /** A chain that is a matrix or a vector. */
  open(chain: readonly Node[]): Node {
    if (chain[0].dims[0] === UNIT && chain.slice(1).some(this.hasGramForm))
      return transpose(this.open(reversed(chain)));
    const at = chain[chain.length - 1].dims[1] === UNIT ? chain.slice(0, -1).findIndex(this.hasGramForm) : -1;
    if (at < 0) return this.translation.whole(this.build(chain, this.orderingFor(chain)));
    const paired = this.gramForm(ringOf(chain[at], matmul(...chain.slice(at + 1))), false);
    const isColumn = isScalar(paired) || paired.dims[1] === UNIT;
    const column = isColumn ? paired : this.multiplyTwo(paired, ones([paired.dims[1], UNIT]));
    return this.open([...chain.slice(0, at), this.translation.whole(column)]);
  }

  /** A chain from one unit dimension to the next. */
  closed(chain: readonly Node[]): Node {
    const { translation } = this;
    const inside = chain.filter(({ kind }, at) => kind !== 'ones' || (at > 0 && at < chain.length - 1));
    if (inside.length === 0) return sizeOf(chain[0].dims[1]);
    const picker = chain.length === 2 ? chain.find(({ kind }) => kind === 'shift') : undefined;
    if (picker?.kind === 'shift')
      return scalar('entry', translation.whole(chain[chain[0] === picker ? 1 : 0]), Math.abs(picker.offset));
    const at = chain.findIndex(this.hasGramForm);
    if (at >= 0) {
      const [u, v] = [transpose(matmul(...chain.slice(0, at))), matmul(...chain.slice(at + 1))];
      return translation.reduce('total', this.gramForm([...scaling(u), ...ringOf(chain[at], v)], true));
    }
    if (inside.length === 1) return translation.reduce('total', inside[0]);
    const { split } = this.orderingFor(chain).of(chain);
    const [row, column] = [chain.slice(0, split), chain.slice(split)].map((half) =>
      half.length === 1 ? half[0] : this.open(half),
    );
    return translation.reduce('total', multiply(transpose(row), column));
  }

  /** Two factors that meet in the chain's shortest inner dimension. */
  halves({ args }: Node): Node[] {
    const inner = args.slice(1).map(({ dims }) => this.translation.storage.layout.sizeOf(dims[0]));
    const split = 1 + inner.indexOf(Math.min(...inner));
    return [args.slice(0, split), args.slice(split)].map((half) => this.translation.whole(matmul(...half)));
  }
}
