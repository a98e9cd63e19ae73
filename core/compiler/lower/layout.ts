import { operations } from '../../numeric/kernels/operations.js';
import { factorsOf, identity, transpose } from '../language/algebra/index.js';
import { type Dims, transposedDims, UNIT } from '../language/dimensions.js';
import { isScalar, isZero, type Leaf, memoized, type Node } from '../language/node.js';
import type { Shape, Sparsity } from './ops.js';

/** What lowering knows of the real problem. */
export interface Extent {
  readonly leaves: readonly Leaf[];
  /** The dimension of which each process of a cluster holds a part. */
  readonly partition?: { readonly along: string };
  sizeOf(dimension: string): number;
  /** The number of stored cells of a data matrix, if it is sparse. */
  entriesOf(name: string): number | undefined;
}

/** Sizes to choose methods by. A dimension that processes divide counts as long, so nothing is factorized densely along it. */
export const planningSizes = (extent: Extent): Pick<Extent, 'sizeOf'> => ({
  sizeOf: (dimension) => (dimension === extent.partition?.along ? 2 ** 40 : extent.sizeOf(dimension)),
});

/** Decides how values lie in memory: which way round, and whether on a sparse pattern. */
export class Layout {
  private readonly asGiven = new Set<string>();

  constructor(readonly extent: Extent) {
    const dynamic = extent.leaves
      .filter(({ kind }) => kind === 'variable')
      .flatMap(({ dims }) => [dims.join(), transposedDims(dims).join()]);
    for (const { kind, dims } of extent.leaves) {
      if (kind === 'data' && !dynamic.includes(dims.join()) && !this.asGiven.has(transposedDims(dims).join()))
        this.asGiven.add(dims.join());
    }
  }

  sizeOf = (dimension: string): number => this.extent.sizeOf(dimension);
  /** No process can hold a dense matrix that has the cut dimension on both sides, so it counts as huge at any size. */
  cells = (dims: Dims): number =>
    dims[0] === dims[1] && dims[0] === this.extent.partition?.along
      ? 2 ** 80
      : this.sizeOf(dims[0]) * this.sizeOf(dims[1]);
  shape = (dims: Dims): Shape => ({ dims, rows: this.sizeOf(dims[0]), columns: this.sizeOf(dims[1]) });
  shapeOn = (on: Sparsity): Shape => ({ dims: on.source.dims, rows: on.entries, columns: 1, on });

  /** Is a matrix of this shape stored as its transpose? Data stays as it is given; all else is stored tall, so that factors have short, contiguous rows. */
  storesTransposed(dims: Dims): boolean {
    if (dims.includes(UNIT)) return dims[1] !== UNIT;
    if (this.asGiven.has(dims.join()) || this.asGiven.has(transposedDims(dims).join()))
      return !this.asGiven.has(dims.join());
    const [rows, columns] = dims.map(this.sizeOf);
    return rows === columns ? dims[0] < dims[1] : rows < columns;
  }

  /** The sparse pattern outside of which a node is zero, if there is one. */
  sparsityOf: (node: Node) => Sparsity | undefined = memoized((node) =>
    isScalar(node) ? undefined : this.findSparsity(node),
  );

  /** The number of cells that hold a node. */
  stored = (node: Node): number => this.sparsityOf(node)?.entries ?? this.cells(node.dims);

  private sparsest(nodes: readonly Node[], dims: Dims): Sparsity | undefined {
    const patterns = nodes.flatMap((node) => (node.dims.join() === dims.join() ? (this.sparsityOf(node) ?? []) : []));
    return patterns.sort((a, b) => a.entries - b.entries)[0];
  }

  private findSparsity(node: Node): Sparsity | undefined {
    const [first] = node.args;
    switch (node.kind) {
      case 'data': {
        const entries = this.extent.entriesOf(node.name);
        return entries === undefined ? undefined : { source: node, entries };
      }
      case 'shift': {
        const [rows, columns] = node.dims.map(this.sizeOf);
        return node.dims.includes(UNIT)
          ? undefined
          : { source: node, entries: Math.max(0, Math.min(rows, columns - node.offset) - Math.max(0, -node.offset)) };
      }
      case 'transpose': {
        const inner = this.sparsityOf(first);
        return inner && { source: transpose(inner.source), entries: inner.entries };
      }
      case 'observed':
        return this.sparsityOf(first);
      case 'diag':
        return this.sparsityOf(identity(node.dims[0]));
      case 'power':
        return node.exponent > 0 ? this.sparsityOf(first) : undefined;
      case 'multiply':
        return this.sparsest(node.args, node.dims);
      case 'matmul':
        return this.sparsest(
          factorsOf([node], node.dims).cores.filter((core) => core !== node),
          node.dims,
        );
      case 'add':
        return node.args.every((arg) => this.sparsityOf(arg)?.source === this.sparsityOf(first)?.source)
          ? this.sparsityOf(first)
          : undefined;
      case 'entrywise': {
        const { zero } = operations[node.operation];
        if (zero === 'ifAny') return this.sparsest(node.args, node.dims);
        const keepsZero = zero === 'ifFirst' || (zero === 'ifAll' && node.args.slice(1).every(isZero));
        return keepsZero ? this.sparsest([first], node.dims) : undefined;
      }
      default:
        return undefined;
    }
  }
}
