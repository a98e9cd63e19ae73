import {
  applyKronecker,
  chainOf,
  diag,
  matmul,
  multiply,
  ones,
  rowSums,
  state,
  transpose,
} from '../language/algebra/index.js';
import { type Dims, transposedDims, UNIT } from '../language/dimensions.js';
import { isScalar, type Node } from '../language/node.js';
import { pairOf, pairsProduct } from './distribute.js';
import { materialize, reduce } from './fuse.js';
import type { Lowering, View } from './lowering.js';
import { type Op, opsUnder, type Sparsity } from './ops.js';
import { keyOf, Ordering, reversed } from './ordering.js';

export const viewOf = (op: Op): View => ({ op, transposed: false });
export const transposeView = ({ op, transposed }: View): View => ({ op, transposed: !transposed });

/** A product that is in the program already. */
export interface KnownProduct {
  readonly view: View;
  /** Its key is made of their ids, which last only while the nodes are referenced. */
  readonly factors: readonly Node[];
  usedAt: number;
}

/** A product that has gone stale costs this share, since its first user would compute it again anyway. */
export const STALE_SHARE = 0.5;

/** Lowers chains of matrix products. */
export class Products {
  constructor(
    private readonly lowering: Lowering,
    private readonly known: Map<string, KnownProduct>,
  ) {}

  private find(factors: readonly Node[]): [KnownProduct, View] | undefined {
    const [forward, backward] = [this.known.get(keyOf(factors)), this.known.get(keyOf(reversed(factors)))];
    return forward ? [forward, forward.view] : backward && [backward, transposeView(backward.view)];
  }

  isKnown = (chain: Node): boolean => this.find(chain.args) !== undefined;

  private orderingFor(whole: readonly Node[]): Ordering {
    return new Ordering(this.lowering.layout, whole, (factors) => {
      const [product] = this.find(factors) ?? [];
      if (!product) return 1;
      return this.lowering.program.isFreshSince(product.view.op, product.usedAt) ? 0 : STALE_SHARE;
    });
  }

  /** A leaf that stands for a value which is lowered already. */
  pin(view: View, dims: Dims): Node {
    return this.lowering.pin(state(`${view.op.id}${view.transposed ? 'ᵀ' : ''}`, 'lowering', dims), view);
  }

  /** The product of some factors as one node, in the cheapest order. */
  private build(factors: readonly Node[], ordering: Ordering): Node {
    if (factors.length === 1) return factors[0];
    const { program } = this.lowering;
    let [product, view] = this.find(factors) ?? [];
    if (!product || !view) {
      const { split } = ordering.of(factors);
      view = this.multiplyTwo(
        this.build(factors.slice(0, split), ordering),
        this.build(factors.slice(split), ordering),
      );
      product = { view, factors, usedAt: 0 };
      this.known.set(keyOf(factors), product);
    }
    product.usedAt = program.now;
    return this.pin(view, [factors[0].dims[0], factors[factors.length - 1].dims[1]]);
  }

  /** A chain as the product of two factors that meet in its shortest inner dimension. */
  halves(chain: Node): [Node, Node] {
    const sizes = chain.args.slice(1).map((factor) => this.lowering.layout.sizeOf(factor.dims[0]));
    const split = 1 + sizes.indexOf(Math.min(...sizes));
    return [matmul(...chain.args.slice(0, split)), matmul(...chain.args.slice(split))];
  }

  /** The value of a chain that is a matrix or a vector. */
  open(chain: Node): View {
    if (chain.dims[0] === UNIT) return transposeView(this.lowering.view(transpose(chain)));
    const factors = chain.dims[1] === UNIT ? this.contractRows(chain.args) : chain.args;
    return this.lowering.view(this.build(factors, this.orderingFor(factors)));
  }

  /** The value of a chain from one unit dimension to the next. */
  closed({ args: factors }: Node): Op {
    const { program, layout } = this.lowering;
    const total = (node: Node): Op => this.lowering.reduceAll(node, 'total');
    if (factors.every(({ kind }) => kind === 'ones')) return program.number(layout.sizeOf(factors[0].dims[1]));
    const at = factors.findIndex((factor) => this.hasGramForm(factor));
    if (at > 0 && at < factors.length - 1) {
      const [u, v] = [transpose(matmul(...factors.slice(0, at))), matmul(...factors.slice(at + 1))];
      return total(this.cutRing([...this.scaling(u), ...this.openRing(factors[at], v)], true));
    }
    const summed = factors.filter(({ kind }, index) => kind !== 'ones' || (index > 0 && index < factors.length - 1));
    if (summed.length === 1) return total(summed[0]);
    const ordering = this.orderingFor(factors);
    const { split } = ordering.of(factors);
    const [left, right] = [factors.slice(0, split), factors.slice(split)].map((half) =>
      this.build(this.contractEither(half), ordering),
    );
    return total(multiply(transpose(left), right));
  }

  private contractEither(factors: readonly Node[]): readonly Node[] {
    return factors[0].dims[0] === UNIT ? reversed(this.contractRows(reversed(factors))) : this.contractRows(factors);
  }

  private hasGramForm(factor: Node): boolean {
    const { layout, distribution } = this.lowering;
    return pairsProduct(factor) && layout.cells(factor.dims) > distribution.limits.dense / 8;
  }

  private scaling(column: Node): Node[] {
    return column.kind === 'ones' ? [] : [diag(column)];
  }

  /** (A ⊙ B) v is the diagonal of the chain A diag(v) Bᵀ. */
  private openRing(factor: Node, v: Node): Node[] {
    const [a, b] = pairOf(factor) as [Node, Node];
    return [...chainOf(a), ...this.scaling(v), ...reversed(chainOf(b))];
  }

  /**
   * The Gram form. The diagonal of a chain P Q is the row sums of P ⊙ Qᵀ wherever the chain is cut, and its trace
   * also wherever it starts. This returns P ⊙ Qᵀ for the cheapest choice, which is how ‖W H‖² becomes ⟨WᵀW, H Hᵀ⟩.
   */
  private cutRing(ring: readonly Node[], rotates: boolean): Node {
    const ordering = this.orderingFor([ones([UNIT, ring[0].dims[0]]), ...ring]);
    const [P, Q] = ordering.cheapestCut(ring, rotates);
    return multiply(this.build(P, ordering), transpose(this.build(Q, ordering)));
  }

  /** In a chain that ends in a column, replaces the tail from a factor with a Gram form on by its value. */
  private contractRows(factors: readonly Node[]): readonly Node[] {
    const at = factors.findIndex((factor) => this.hasGramForm(factor));
    if (at < 0 || at === factors.length - 1) return factors;
    const paired = this.cutRing(this.openRing(factors[at], matmul(...factors.slice(at + 1))), false);
    const column = isScalar(paired) || paired.dims[1] === UNIT ? this.lowering.view(paired) : this.sumRows(paired);
    return [...factors.slice(0, at), this.pin(column, rowSums(factors[at]).dims)];
  }

  private sumRows(node: Node): View {
    const { program, layout } = this.lowering;
    const sparsity = layout.sparsityOf(node);
    if (sparsity) return this.sparseTimes(node, sparsity, ones([node.dims[1], UNIT]));
    const stored = layout.storesTransposed(node.dims) ? transpose(node) : node;
    const reduction = stored === node ? 'rows' : 'columns';
    const [grid, shape] = [layout.shape(stored.dims), layout.shape([node.dims[0], UNIT])];
    return viewOf(reduce(program, this.lowering.cells(stored), grid, reduction, shape));
  }

  private sparseTimes(left: Node, sparsity: Sparsity, right: Node): View {
    const { program, layout } = this.lowering;
    const shape = layout.shape([left.dims[0], right.dims[1]]);
    const [values, dense] = [this.lowering.cells(left, sparsity), this.lowering.oriented(right)];
    const [numerator, sampled] = values.inputs;
    if (
      values.kind === 'cell' &&
      values.operation === 'divide' &&
      sampled.kind === 'sampledProduct' &&
      sampled.measure === 'dot' &&
      sampled.inputs[1] === dense &&
      // The fused op is what computes the sampled product, so it cannot wait for one.
      !opsUnder([numerator]).some(({ kind }) => kind === 'sampledProduct')
    ) {
      const inputs = [materialize(program, numerator, layout.shapeOn(sparsity)), ...sampled.inputs];
      return viewOf(program.emit({ kind: 'quotientProduct', sparsity, sampled }, inputs, shape));
    }
    const stored = materialize(program, values, layout.shapeOn(sparsity));
    return viewOf(program.emit({ kind: 'sparseProduct', sparsity }, [stored, dense], shape));
  }

  private multiplyTwo(left: Node, right: Node): View {
    const { layout } = this.lowering;
    const mirror = (): View => transposeView(this.multiplyTwo(transpose(right), transpose(left)));
    if (left.kind === 'diag' || right.kind === 'diag' || left.dims[1] === UNIT)
      return this.lowering.view(matmul(left, right));
    if (right.kind === 'kronecker')
      return this.lowering.view(
        applyKronecker(this.pin(this.lowering.view(left), left.dims), right.args[0], right.args[1]),
      );
    if (left.kind === 'kronecker') return mirror();
    const [sparseLeft, sparseRight] = [layout.sparsityOf(left), layout.sparsityOf(right)];
    const densifiesRight = !sparseRight || layout.cells(right.dims) <= layout.cells(left.dims);
    if (sparseLeft && densifiesRight) return this.sparseTimes(left, sparseLeft, right);
    if (sparseRight || left.dims[0] === UNIT) return mirror();
    if (right.dims[1] === UNIT && (right.kind === 'ones' || this.lowering.isEntrywise(left)))
      return this.sumRows(multiply(left, transpose(right)));
    return layout.storesTransposed([left.dims[0], right.dims[1]]) ? mirror() : this.denseProduct(left, right);
  }

  private denseProduct(left: Node, right: Node): View {
    const { program, layout } = this.lowering;
    const dims: Dims = [left.dims[0], right.dims[1]];
    const [a, b] = [this.lowering.view(left), this.lowering.view(right)];
    const product = (form: 'ab' | 'atb' | 'abt', inputs: Op[], of: Dims): View =>
      viewOf(program.emit({ kind: 'product', form }, inputs, layout.shape(of)));
    // Aᵀ Bᵀ = (B A)ᵀ
    if (a.transposed && b.transposed) return transposeView(product('ab', [b.op, a.op], transposedDims(dims)));
    return product(a.transposed ? 'atb' : b.transposed ? 'abt' : 'ab', [a.op, b.op], dims);
  }
}
