import { operations } from '../../numeric/kernels/operations.js';
import { identity, scaledCores, transpose } from '../language/algebra/index.js';
import { type Dims, sameDims, transposedDims, UNIT } from '../language/dimensions.js';
import {
  dispatch,
  forKinds,
  isScalar,
  isZero,
  type Leaf,
  memoized,
  type Node,
  OPAQUE,
  type Rules,
} from '../language/node.js';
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

/** A product is zero wherever one of its factors is. */
function sparsest(factors: readonly Node[], dims: Dims, layout: Layout): Sparsity | undefined {
  const patterns = factors.flatMap((factor) => (sameDims(factor.dims, dims) ? (layout.sparsityOf(factor) ?? []) : []));
  return patterns.sort((a, b) => a.entries - b.entries)[0];
}

const sparsityRules: Rules<Sparsity | undefined, [Layout]> = {
  ...forKinds([...OPAQUE, 'kronecker', 'reshape', 'distances', 'atom'], () => undefined),
  data: (node, { extent }) => {
    const entries = extent.entriesOf(node.name);
    return entries === undefined ? undefined : { source: node, entries };
  },
  shift: (node, { sizeOf }) => {
    const [rows, columns] = node.dims.map(sizeOf);
    const entries = Math.max(0, Math.min(rows, columns - node.offset) - Math.max(0, -node.offset));
    return node.dims.includes(UNIT) ? undefined : { source: node, entries };
  },
  transpose: ({ args }, { sparsityOf }) => {
    const inner = sparsityOf(args[0]);
    return inner && { source: transpose(inner.source), entries: inner.entries };
  },
  observed: ({ args }, { sparsityOf }) => sparsityOf(args[0]),
  diag: ({ dims }, { sparsityOf }) => sparsityOf(identity(dims[0])),
  power: ({ args, exponent }, { sparsityOf }) => (exponent > 0 ? sparsityOf(args[0]) : undefined),
  multiply: ({ args, dims }, layout) => sparsest(args, dims, layout),
  matmul: (node, layout) => sparsest(scaledCores(node), node.dims, layout),
  add: ({ args }, { sparsityOf }) =>
    args.every((arg) => sparsityOf(arg)?.source === sparsityOf(args[0])?.source) ? sparsityOf(args[0]) : undefined,
  entrywise: ({ operation, args, dims }, layout) => {
    const { zero } = operations[operation];
    if (zero === 'ifAny') return sparsest(args, dims, layout);
    const keepsZero = zero === 'ifFirst' || (zero === 'ifAll' && args.slice(1).every(isZero));
    return keepsZero ? sparsest([args[0]], dims, layout) : undefined;
  },
};

/** Decides how values lie in memory: which way round, and whether on a sparse pattern. */
export class Layout {
  private readonly asGiven = new Set<string>();

  constructor(readonly extent: Extent) {
    const variableShapes = extent.leaves
      .filter(({ kind }) => kind === 'variable')
      .flatMap(({ dims }) => [dims.join(), transposedDims(dims).join()]);
    for (const { kind, dims } of extent.leaves) {
      if (kind === 'data' && !variableShapes.includes(dims.join()) && !this.asGiven.has(transposedDims(dims).join()))
        this.asGiven.add(dims.join());
    }
  }

  sizeOf = (dimension: string): number => this.extent.sizeOf(dimension);
  /** No process can hold a dense matrix that has the partitioned dimension on both sides, so it counts as huge at any size. */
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
    isScalar(node) ? undefined : dispatch(sparsityRules, node, this),
  );

  /** The number of cells that hold a node. */
  stored = (node: Node): number => this.sparsityOf(node)?.entries ?? this.cells(node.dims);
}
