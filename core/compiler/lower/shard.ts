import { type Dims, namesIn, showDims } from '../language/dimensions.js';
import type { Leaf } from '../language/node.js';
import { flopsOf, timeOf } from './cost.js';
import { cutOperands, dependenceOfOp, extentsOf, isCoupling, isSquare } from './dependence.js';
import { cellsOf, exchanges, type Op, type Shape, type Sparsity } from './ops.js';

/** Threads only all-reduce. They hold no rows of a graph over the dimension, and only the main one has the routines. */
export function runsOnThreads(op: Op, along: string): boolean {
  const dependence = dependenceOfOp(op, along);
  if (dependence !== 'split' && dependence !== 'summed') return dependence === 'independent';
  return op.kind !== 'call' && !extentsOf(op).some(([dims]) => isSquare(dims, along));
}

/** Is a matrix as large as data is, and not as a factor? */
function isDataSized(dims: Dims, along: string, leaves: readonly Leaf[]): boolean {
  const beside = leaves.flatMap((leaf) => (leaf.kind === 'data' && leaf.dims.includes(along) ? leaf.dims : []));
  const other = dims[0] === along ? dims[1] : dims[0];
  return dims.includes(along) && namesIn(other).some((name) => beside.flatMap(namesIn).includes(name));
}

/** Why MPI cannot run some ops, as the predicate of a sentence. It fetches halos, and gathers factors but not data. */
export function obstacleIn(ops: readonly Op[], along: string, leaves: readonly Leaf[]): string | undefined {
  for (const op of ops) {
    const dependence = dependenceOfOp(op, along);
    if (isCoupling(dependence)) return dependence.cause;
    const gathered = dependence === 'gathered' ? cutOperands(op, along).map(({ shape }) => shape as Shape) : [];
    const large = gathered.find(({ dims }) => isDataSized(dims, along, leaves));
    if (large) return `needs a whole ${showDims(large.dims)} matrix in one place`;
  }
  return undefined;
}

/** Is it a sweep that every shard would repeat, and long enough to be worth dividing by rows? */
export const isDivisible = (op: Op, along: string): boolean =>
  (op.kind === 'sweep' || op.kind === 'rowSweep') &&
  dependenceOfOp(op, along) === 'independent' &&
  flopsOf(op) > 4 * EXCHANGE_TIME;

/** How much of a dimension one shard has. */
export interface ShardSize {
  readonly along: string;
  readonly length: number;
  entriesOf(sparsity: Sparsity): number;
}

/** A pass that gives each op the shape of one shard. A contraction over the dimension is marked for an all-reduce. */
export function sharding({ along, length, entriesOf }: ShardSize): (op: Op) => Op {
  const done = new Map<Op, Op>();
  const cutSparsity = (sparsity: Sparsity): Sparsity =>
    sparsity.source.dims.includes(along) ? { ...sparsity, entries: entriesOf(sparsity) } : sparsity;
  const cut = (shape: Shape): Shape => {
    if (shape.on) return { ...shape, on: cutSparsity(shape.on), rows: cutSparsity(shape.on).entries };
    return {
      dims: shape.dims,
      rows: shape.dims[0] === along ? length : shape.rows,
      columns: shape.dims[1] === along ? length : shape.columns,
    };
  };
  const local = (op: Op): Op => {
    const known = done.get(op);
    if (known) return known;
    const slots: Op[] = [];
    const shard = {
      ...op,
      shape: op.shape && cut(op.shape),
      slots,
      exchange: exchanges.find((kind) => kind === dependenceOfOp(op, along)),
      divisible: isDivisible(op, along),
    } as Op;
    done.set(op, shard);
    slots.push(...op.slots.map(local));
    return Object.assign(shard, {
      inputs: op.inputs.map(local),
      ...('fused' in op && { fused: { ...op.fused, grid: cut(op.fused.grid) } }),
      ...('sparsity' in op && { sparsity: cutSparsity(op.sparsity) }),
      ...(op.kind === 'quotientProduct' && { sampled: local(op.sampled) }),
    });
  };
  return local;
}

/** An exchange is bound by memory and by waiting: these are their times in dense flops. */
const [EXCHANGED_CELL_TIME, EXCHANGE_TIME] = [60, 1e6];

/** The time of an iteration in dense flops: the part that shards divide, the part that each repeats, and their exchanges. */
export interface Workload {
  readonly along: string;
  readonly divided: number;
  readonly replicated: number;
  readonly exchanged: number;
}

export function workloadAlong(ops: readonly Op[], along: string): Workload | undefined {
  if (!ops.every((op) => runsOnThreads(op, along))) return undefined;
  const dynamic = ops.filter(({ slots }) => slots.length > 0);
  const time = (chosen: (op: Op) => boolean): number => dynamic.filter(chosen).reduce((sum, op) => sum + timeOf(op), 0);
  const isDivided = (op: Op): boolean => dependenceOfOp(op, along) !== 'independent' || isDivisible(op, along);
  const partial = dynamic.filter((op) => dependenceOfOp(op, along) === 'summed');
  return {
    along,
    divided: time(isDivided),
    replicated: time((op) => !isDivided(op)),
    exchanged: partial.reduce((sum, op) => sum + EXCHANGE_TIME + EXCHANGED_CELL_TIME * cellsOf(op), 0),
  };
}

export const timeWith = ({ divided, replicated, exchanged }: Workload, shards: number): number =>
  divided / shards + replicated + (exchanged * (shards > 1 ? shards : 0)) / 2;
