import { namesIn } from '../language/dimensions.js';
import { flopsOf, timeOf } from './cost.js';
import { cellsOf, type Op, type Shape, type Sparsity } from './ops.js';

const sparsityOf = (op: Op): Sparsity | undefined => ('sparsity' in op ? op.sparsity : undefined);

/** The dimensions that an op reads. */
function dimsRead(op: Op): string[] {
  const grid = 'fused' in op ? op.fused.grid.dims : [];
  return [...op.inputs.flatMap(({ shape }) => shape?.dims ?? []), ...grid, ...(sparsityOf(op)?.source.dims ?? [])];
}

export const isCut = (shape: Shape | undefined, along: string): boolean => shape?.dims.includes(along) ?? false;
const touches = (op: Op, along: string): boolean => isCut(op.shape, along) || dimsRead(op).includes(along);

/** Can the op run on a piece of the dimension? Not if it ties that dimension's entries to each other, or needs the host. */
export function canShard(op: Op, along: string): boolean {
  const shapes = [op.shape?.dims, 'fused' in op ? op.fused.grid.dims : undefined, sparsityOf(op)?.source.dims].filter(
    (dims) => dims !== undefined,
  );
  const isPlain = shapes.every(
    (dims) =>
      dims.filter((dimension) => dimension === along).length ===
        dims.flatMap(namesIn).filter((name) => name === along).length && !(dims[0] === along && dims[1] === along),
  );
  return (
    isPlain &&
    !(
      touches(op, along) &&
      (op.kind === 'call' || op.kind === 'reshape' || (op.kind === 'sweep' && op.shape?.dims[1] === along))
    )
  );
}

/** Does the op contract the dimension, so that the pieces' results must be combined? */
export const isPartial = (op: Op, along: string): boolean =>
  op.kind !== 'cell' && touches(op, along) && !isCut(op.shape, along);

export const isDivisible = (op: Op, along: string): boolean =>
  op.kind === 'sweep' && !touches(op, along) && flopsOf(op) > 4 * EXCHANGE_TIME;

/** The entries from `start` up to `end` of a dimension. */
export interface Piece {
  readonly along: string;
  readonly start: number;
  readonly end: number;
  entriesOf(sparsity: Sparsity): number;
}

/** A pass that gives each op the shape of one piece. A contraction over the dimension becomes a sum across the pieces. */
export function sharding({ along, start, end, entriesOf }: Piece): (op: Op) => Op {
  const done = new Map<Op, Op>();
  const cutSparsity = (sparsity: Sparsity): Sparsity =>
    sparsity.source.dims.includes(along) ? { ...sparsity, entries: entriesOf(sparsity) } : sparsity;
  const cut = (shape: Shape): Shape => {
    if (shape.on) return { ...shape, on: cutSparsity(shape.on), rows: cutSparsity(shape.on).entries };
    return {
      dims: shape.dims,
      rows: shape.dims[0] === along ? end - start : shape.rows,
      columns: shape.dims[1] === along ? end - start : shape.columns,
    };
  };
  const local = (op: Op): Op => {
    const known = done.get(op);
    if (known) return known;
    const slots: Op[] = [];
    const piece = {
      ...op,
      shape: op.shape && cut(op.shape),
      slots,
      partial: isPartial(op, along),
      divisible: isDivisible(op, along),
    } as Op;
    done.set(op, piece);
    slots.push(...op.slots.map(local));
    return Object.assign(piece, {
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

/** The time of an iteration in dense flops: the part that pieces divide, by sparse entries or evenly, and the rest. */
export interface Workload {
  readonly along: string;
  readonly sparse: number;
  readonly dense: number;
  readonly replicated: number;
  readonly exchanged: number;
}

export function workloadAlong(ops: readonly Op[], along: string): Workload | undefined {
  if (!ops.every((op) => canShard(op, along))) return undefined;
  const moving = ops.filter(({ slots }) => slots.length > 0);
  const time = (chosen: (op: Op) => boolean): number => moving.filter(chosen).reduce((sum, op) => sum + timeOf(op), 0);
  const isSparse = (op: Op): boolean =>
    sparsityOf(op) !== undefined || ('fused' in op && op.fused.grid.on !== undefined);
  const partial = moving.filter((op) => isPartial(op, along));
  return {
    along,
    sparse: time((op) => touches(op, along) && isSparse(op)),
    dense: time((op) => (touches(op, along) && !isSparse(op)) || isDivisible(op, along)),
    replicated: time((op) => !touches(op, along) && !isDivisible(op, along)),
    exchanged: partial.reduce((sum, op) => sum + EXCHANGE_TIME + EXCHANGED_CELL_TIME * cellsOf(op), 0),
  };
}

export const timeWith = ({ sparse, dense, replicated, exchanged }: Workload, pieces: number): number =>
  (sparse + dense) / pieces + replicated + (exchanged * (pieces > 1 ? pieces : 0)) / 2;
