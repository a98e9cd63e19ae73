// What can be cut along a dimension. Streams ask it of nodes, before sizes are known; threads and MPI ask it of ops.
import { type Dims, namesIn, showDims } from '../language/dimensions.js';
import {
  isDynamicGraph,
  isIdentity,
  type Kind,
  memoized,
  type Node,
  type NodeOf,
  type Routine,
} from '../language/node.js';
import { show } from '../language/print/print.js';
import { addsUp } from './additivity.js';
import type { Op } from './ops.js';

/** How a value depends on a dimension whose entries are divided into shards. The examples are along the rows of W. */
export type Dependence =
  // The same on every shard, as H Hᵀ.
  | 'independent'
  // Each shard computes its part from its own entries, as W H.
  | 'split'
  // The sum, or the maximum, of one contribution from each shard, as Wᵀ W.
  | 'summed'
  // Split, but a shard also reads the rows that a graph's edges reach on other shards, as A W.
  | 'halo'
  // Needs its inputs in one place, as an SVD of W.
  | 'gathered'
  // Couples the entries in a way that no exchange makes up for, as a dense W Wᵀ.
  | Coupling;

export interface Coupling {
  readonly cause: string;
}

export const isCoupling = (dependence: Dependence): dependence is Coupling => typeof dependence === 'object';
export const isSquare = (dims: Dims, along: string): boolean => dims[0] === along && dims[1] === along;

/** A dimension such as 'n*k' or 'n-1', which is made from the cut one but cannot be cut at the same places. */
const derivedDimension = (dims: Dims, along: string): string | undefined =>
  dims.find((dimension) => dimension !== along && namesIn(dimension).includes(along));

/** Why no shard can hold a part of such a matrix. The cause is the predicate of a sentence. */
export function couplingInShape(dims: Dims, isSparse: boolean, along: string): Coupling | undefined {
  const derived = derivedDimension(dims, along);
  if (derived)
    return { cause: `has the dimension '${derived}', which ties entries of '${along}' that lie on different ranks` };
  return !isSparse && isSquare(dims, along) ? { cause: `needs a dense ${showDims(dims)} matrix` } : undefined;
}

/** The dimensions of an op's result, of its grid and of its pattern, and whether each is sparse. */
export const extentsOf = (op: Op): (readonly [Dims, isSparse: boolean])[] => [
  ...[op.shape, 'fused' in op ? op.fused.grid : undefined].flatMap((shape) =>
    shape ? [[shape.dims, shape.on !== undefined] as const] : [],
  ),
  ...('sparsity' in op ? [[op.sparsity.source.dims, true] as const] : []),
];

const isCut = ({ shape }: Op, along: string): boolean => shape?.dims.includes(along) ?? false;
/** The operands and the result that have the dimension. */
export const cutOperands = (op: Op, along: string): Op[] => [op, ...op.inputs].filter((part) => isCut(part, along));

type OpRule<K extends Op['kind'] = Op['kind']> = (op: Op & { readonly kind: K }, along: string) => Dependence;

const split: OpRule = () => 'split';
const contraction: OpRule = (op, along) => (isCut(op, along) ? 'split' : 'summed');
/** The op's last input is indexed by the columns of its pattern. */
const onPattern: OpRule<'sparseProduct' | 'sampledProduct' | 'quotientProduct' | 'sparseRowGrams'> = (op, along) =>
  isSquare(op.sparsity.source.dims, along) ? 'halo' : contraction(op, along);

const withinRows: OpRule = ({ shape }, along) =>
  shape?.dims[1] === along ? { cause: `sweeps across '${along}'` } : 'split';

const separableAlong = (separable: Routine['separable'], dims?: Dims): string | undefined =>
  dims && { rows: dims[0], columns: dims[1], all: undefined }[separable ?? 'all'];

/** For an op that reads or writes the dimension. */
const opRules: { readonly [K in Op['kind']]: OpRule<K> } = {
  slot: split,
  stored: split,
  number: split,
  cell: split,
  map: split,
  transpose: split,
  scatter: split,
  reduce: contraction,
  product: contraction,
  sparseProduct: onPattern,
  sampledProduct: onPattern,
  quotientProduct: onPattern,
  gather: ({ sparsity, inputs }, along) =>
    isSquare(sparsity.source.dims, along) && inputs[0].shape?.dims[1] === along ? 'halo' : 'split',
  reshape: (_, along) => ({ cause: `reshapes a matrix that has '${along}'` }),
  sweep: withinRows,
  rowSweep: withinRows,
  columnSweep: (_, along) => ({ cause: `sweeps across '${along}'` }),
  rowGrams: contraction,
  sparseRowGrams: onPattern,
  project: ({ set, shape }, along) =>
    separableAlong(set.axis, shape?.dims) === along ? 'split' : { cause: `projects across '${along}'` },
  call: ({ routine, shape }, along) =>
    separableAlong(routine.separable, shape?.dims) === along ? 'split' : 'gathered',
};

/** One op on its own: a summed input has been all-reduced, and so counts as independent. */
export function dependenceOfOp(op: Op, along: string): Dependence {
  const extents = extentsOf(op);
  const inShape = extents.map(([dims, isSparse]) => couplingInShape(dims, isSparse, along)).find(Boolean);
  if (inShape) return inShape;
  const hasDimension = extents.some(([dims]) => dims.includes(along)) || cutOperands(op, along).length > 0;
  return hasDimension ? (opRules[op.kind] as OpRule)(op, along) : 'independent';
}

/** How many different indices over the dimension a product has. A diagonal factor has the same one on both sides. */
function indicesOver({ args }: Node, along: string): number {
  const joints = [args[0].dims[0], ...args.filter(({ kind }) => kind !== 'diag').map(({ dims }) => dims[1])];
  return joints.filter((dimension) => dimension === along).length;
}

const coupling = (node: Node, predicate: string): Coupling => ({ cause: `${show(node)} ${predicate}` });
const POSITIONAL: Coupling = { cause: 'it depends on the positions of the rows' };

type NodeRule<Of extends Node = Node> = (node: Of, along: string) => Dependence;

const rowwise: NodeRule = (node, along) =>
  node.dims.includes(along) ? 'split' : coupling(node, 'is a function of all rows together');
const contracted: NodeRule = (node, along) => (node.dims.includes(along) ? 'split' : 'summed');

const ofData: NodeRule<NodeOf<'data'>> = (node) =>
  node.value ? coupling(node, 'is one fixed matrix, where each block needs its own rows as data') : 'split';
const ofProduct: NodeRule = (node, along) =>
  indicesOver(node, along) > 1 ? coupling(node, 'multiplies each row with the others') : contracted(node, along);
const ofReshape: NodeRule = (node, along) =>
  node.dims.includes(along) && node.dims.indexOf(along) !== node.args[0].dims.indexOf(along)
    ? coupling(node, 'depends on the positions of the rows')
    : rowwise(node, along);
const ofAtom: NodeRule<NodeOf<'atom'>> = (node, along) =>
  !node.dims.includes(along) && addsUp(node, along) ? 'summed' : rowwise(node, along);

/** How many of a node's arguments must be sums over the shards for it to be one too. */
const SUMMED_ARGUMENTS = { additive: (node: Node) => node.args.length, multilinear: () => 1, nonlinear: () => 0 };

/** Each primitive's linearity, and its rule where it reads or has the dimension and no argument is a sum. */
const nodeRules: { readonly [K in Kind]: readonly [keyof typeof SUMMED_ARGUMENTS, NodeRule<NodeOf<K>>] } = {
  data: ['nonlinear', ofData],
  variable: ['nonlinear', rowwise],
  parameter: ['nonlinear', rowwise],
  state: ['nonlinear', rowwise],
  ones: ['nonlinear', rowwise],
  shift: ['nonlinear', rowwise],
  observed: ['nonlinear', rowwise],
  add: ['additive', rowwise],
  multiply: ['multilinear', rowwise],
  transpose: ['multilinear', rowwise],
  diag: ['multilinear', rowwise],
  kronecker: ['multilinear', rowwise],
  power: ['nonlinear', rowwise],
  entrywise: ['nonlinear', rowwise],
  largest: ['nonlinear', rowwise],
  sweep: ['nonlinear', rowwise],
  call: ['nonlinear', rowwise],
  frozen: ['nonlinear', rowwise],
  matmul: ['multilinear', ofProduct],
  reshape: ['multilinear', ofReshape],
  distances: ['nonlinear', contracted],
  atom: ['nonlinear', ofAtom],
};

/** A whole expression, with no exchange inside it: a sum is complete only after the last shard. Causes are sentences. */
export function dependenceOfNodes(along: string): (node: Node) => Dependence {
  const dependence: (node: Node) => Dependence = memoized((node) => {
    if (node.kind === 'atom' && !node.rules.numeric) return dependence(node.rules.body(node.args));
    const ofArgs = node.args.map(dependence);
    const inherited = ofArgs.find(isCoupling);
    if (inherited) return inherited;
    const hasDimension = node.dims.includes(along);
    const isDiagonal = node.kind === 'diag' || isIdentity(node);
    if (derivedDimension(node.dims, along) || (node.kind === 'shift' && hasDimension && !isDiagonal)) return POSITIONAL;
    if (isSquare(node.dims, along) && !isDiagonal) return coupling(node, 'has a cell for each pair of rows');
    if (isDynamicGraph(node) && dependence(node.recipe.points) !== 'independent')
      return coupling(node, 'is built from all rows');
    const readsDimension = hasDimension || ofArgs.includes('split');
    const sums = node.args.filter((_, index) => ofArgs[index] === 'summed');
    const [linearity, rule] = nodeRules[node.kind];
    if (sums.length === 0) return readsDimension ? (rule as NodeRule)(node, along) : 'independent';
    if (sums.length === SUMMED_ARGUMENTS[linearity](node) && !readsDimension) return 'summed';
    return { cause: `it needs the whole of ${show(sums[0])}, a sum over all rows` };
  });
  return dependence;
}
