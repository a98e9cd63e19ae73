import { applyKronecker, bodyOf, broadcast, identity, SWEEP_LIMIT, transpose } from '../language/algebra/index.js';
import { transposedDims } from '../language/dimensions.js';
import { dispatch, isScalar, type Node, type NodeOf, type Rules, type Slot } from '../language/node.js';
import { isScaling, lowerCells } from './cells.js';
import { timeToRefresh } from './cost.js';
import { type DirectLimits, Distribution } from './distribute.js';
import { materialize, reduce } from './fuse.js';
import { type Layout, planningSizes } from './layout.js';
import { cellsOf, type Op, type Program, type Shape, type Sparsity } from './ops.js';
import { preparer } from './prepare.js';
import { type KnownProduct, Products, transposeView, viewOf } from './products.js';
import { lowerRoutine, sweepInputs } from './routines.js';
import { SAMPLE } from './sampling.js';

/** An op that holds a value, or its transpose. */
export interface View {
  readonly op: Op;
  readonly transposed: boolean;
}

/** Inner sweeps may cost this share of the products that they reuse (Gillis and Glineur, 2012). */
const SWEEP_BUDGET = 0.5;
const [MOST_SWEEPS, CHEAP_SWEEPS] = [5, 8];
/** A sweep of fewer multiplications costs no more than calling it. */
const CHEAP_SWEEP_SIZE = 5e4;

/** Turns expressions into the ops of one program. */
export class Lowering {
  readonly distribution: Distribution;
  readonly products: Products;
  private readonly prepare: (node: Node) => Node;
  private readonly views = new Map<Node, View>();
  private readonly pinned = new Map<Node, View>();
  private readonly pending = new Map<Node | undefined, Map<Node, Op>>();

  constructor(
    readonly program: Program,
    readonly layout: Layout,
    limits: DirectLimits,
    known = new Map<string, KnownProduct>(),
  ) {
    this.distribution = new Distribution(layout, limits);
    this.products = new Products(this, known);
    this.prepare = preparer(planningSizes(layout.extent).sizeOf);
  }

  /** The op that computes a node, in the orientation in which a slot of its shape is stored. */
  lower(node: Node): Op {
    const prepared = this.prepare(node);
    if (isScalar(node)) return this.cells(prepared);
    return this.oriented(this.layout.storesTransposed(node.dims) ? transpose(prepared) : prepared);
  }

  /** The slot, and the op whose value goes into it. */
  lowerAssignment(target: Slot, value: Node): [Op, Op] {
    const ops: [Op, Op] = [this.lower(target), this.lower(broadcast(value, target.dims))];
    this.program.noteAssignment(ops[0]);
    return ops;
  }

  pin(node: Node, view: View): Node {
    this.pinned.set(node, view);
    return node;
  }

  collect(sum: Node): Node | undefined {
    return isScalar(sum) ? undefined : this.distribution.collect(sum, this.products.isKnown);
  }

  isEntrywise(node: Node): boolean {
    return ['add', 'multiply', 'power', 'entrywise'].includes(node.kind) || isScaling(node);
  }

  /** The node as pending entrywise operations, which its user fuses. */
  cells(node: Node, pattern?: Sparsity): Op {
    const on = isScalar(node) ? undefined : pattern;
    const lowered = this.pending.get(on?.source) ?? new Map<Node, Op>();
    this.pending.set(on?.source, lowered);
    if (!lowered.has(node))
      lowered.set(node, !on && this.layout.sparsityOf(node) ? this.oriented(node) : lowerCells(this, node, on));
    return lowered.get(node) as Op;
  }

  /** The node in a dense buffer, whichever way round comes at no cost. */
  view(node: Node): View {
    let view = this.pinned.get(node) ?? this.views.get(node);
    if (!view) {
      const sparsity = this.layout.sparsityOf(node);
      view = sparsity ? this.scatter(node, sparsity) : dispatch(this.viewRules, node);
      this.views.set(node, view);
    }
    return view;
  }

  /** The node in a dense buffer, row by row. */
  oriented(node: Node): Op {
    const { op, transposed } = this.view(node);
    return transposed && transpose(node) !== node
      ? this.program.emit({ kind: 'transpose' }, [op], this.layout.shape(node.dims))
      : op;
  }

  reduceAll(node: Node, reduction: 'total' | 'largest'): Op {
    if (isScalar(node)) return this.cells(node);
    const own = this.layout.sparsityOf(node);
    const sparsity = reduction === 'total' || node.nonnegative ? own : undefined;
    // R ⊙ Rᵀ can lie on the transposed pattern either way round.
    const isTransposed = (of: Node): boolean => this.layout.sparsityOf(of)?.source.kind === 'transpose';
    if (
      (sparsity && isTransposed(node) && !isTransposed(transpose(node))) ||
      (!sparsity && this.layout.storesTransposed(node.dims))
    )
      return this.reduceAll(transpose(node), reduction);
    if (sparsity?.entries === 0) return this.program.number(0);
    const grid = sparsity ? this.layout.shapeOn(sparsity) : this.layout.shape(node.dims);
    return reduce(this.program, this.cells(node, sparsity), grid, reduction);
  }

  /** A number that is not an entrywise function of other numbers. */
  scalarPrimitive(node: Node): Op {
    if (node.kind === 'matmul') return this.products.closed(node);
    if (node.kind === 'largest') return this.reduceAll(node.args[0], 'largest');
    if (node.kind === 'call') return this.call(node);
    if (node.kind === 'reshape') return this.reduceAll(node.args[0], 'total');
    if (node.kind === 'sweep') return reduce(this.program, this.sweep(node).op, this.layout.shape(node.dims), 'total');
    return this.program.emit({ kind: 'slot', source: node }, []);
  }

  valuesOn(node: Node, sparsity: Sparsity): Op {
    return materialize(this.program, this.cells(node, sparsity), this.layout.shapeOn(sparsity));
  }

  private scatter(node: Node, sparsity: Sparsity): View {
    if (this.layout.storesTransposed(node.dims)) return transposeView(this.view(transpose(node)));
    const values = this.valuesOn(node, sparsity);
    return viewOf(this.program.emit({ kind: 'scatter', sparsity }, [values], this.layout.shape(node.dims)));
  }

  private call(node: NodeOf<'call'>, shape?: Shape): Op {
    if (node.routine === SAMPLE)
      return this.valuesOn(node.args[0], { source: node.args[1], entries: this.layout.sizeOf(node.dims[0]) });
    const inputs = node.args.map((arg) => (isScalar(arg) ? this.cells(arg) : this.oriented(arg)));
    return this.program.emit({ kind: 'call', routine: node.routine }, inputs, shape);
  }

  private sweep({ args, dims, lower, upper, sweeps }: NodeOf<'sweep'>): View {
    const inputs = sweepInputs(this, args);
    const [start, gram, linear] = inputs;
    const shape = this.layout.shape(dims);
    const affordable =
      1 +
      Math.floor((SWEEP_BUDGET * (timeToRefresh(linear) + timeToRefresh(gram))) / (2 * cellsOf(start) * shape.columns));
    const fixed = sweeps ?? (cellsOf(start) * shape.columns < CHEAP_SWEEP_SIZE ? CHEAP_SWEEPS : undefined);
    return viewOf(
      this.program.emit(
        { kind: 'sweep', lower, upper, sweeps: fixed ?? Math.min(MOST_SWEEPS, Math.max(2, affordable)) },
        [...inputs, ...(fixed ? [] : [this.cells(SWEEP_LIMIT)])],
        shape,
      ),
    );
  }

  private readonly slot = (node: Node): View => {
    if (isScalar(node)) return this.fused(node);
    const transposed = this.layout.storesTransposed(node.dims);
    const shape = this.layout.shape(transposed ? transposedDims(node.dims) : node.dims);
    const source = transposed ? transpose(node) : node;
    return { op: this.program.emit({ kind: 'slot', source }, [], shape), transposed };
  };

  private readonly fused = (node: Node): View =>
    this.layout.storesTransposed(node.dims)
      ? transposeView(this.view(transpose(node)))
      : viewOf(materialize(this.program, this.cells(node), this.layout.shape(node.dims)));

  private readonly viewRules: Rules<View> = {
    data: this.slot,
    variable: this.slot,
    parameter: this.slot,
    state: this.slot,
    observed: this.slot,
    shift: this.slot,
    ones: this.fused,
    add: this.fused,
    multiply: this.fused,
    power: this.fused,
    entrywise: this.fused,
    diag: this.fused,
    largest: this.fused,
    distances: this.fused,
    frozen: (node) => this.view(this.prepare(node)),
    atom: (node) => this.view(this.prepare(node)),
    transpose: (node) => transposeView(this.view(node.args[0])),
    matmul: (node) =>
      isScalar(node) || isScaling(node) || this.distribution.distribute(node)
        ? this.fused(node)
        : this.products.open(bodyOf(node)),
    kronecker: (node) => this.view(applyKronecker(this.pinIdentity(node.dims[0]), node.args[0], node.args[1])),
    reshape: (node) => {
      const swap = node.swap && ([this.layout.sizeOf(node.swap[0]), this.layout.sizeOf(node.swap[1])] as const);
      return viewOf(
        this.program.emit({ kind: 'reshape', swap }, [this.oriented(node.args[0])], this.layout.shape(node.dims)),
      );
    },
    sweep: (node) => this.sweep(node),
    call: (node) =>
      isScalar(node)
        ? this.fused(node)
        : (lowerRoutine(this, node) ?? viewOf(this.call(node, this.layout.shape(node.dims)))),
  };

  private pinIdentity(dimension: string): Node {
    return this.products.pin(this.view(identity(dimension)), [dimension, dimension]);
  }
}
