import { type Dims, namesIn, showDims } from '../language/dimensions.js';
import type { Leaf } from '../language/node.js';
import { cellsOf, type Op, type OpOf, type Shape, type Sparsity } from './ops.js';
import { isCut, isDivisible, isPartial } from './shard.js';

export const isSquare = (dims: Dims, along: string): boolean => dims[0] === along && dims[1] === along;

/** For an op on a graph over the cut dimension, the input that the graph's columns index. */
export function haloInput(op: Op, along: string): number | undefined {
  if (!('sparsity' in op) || !isSquare(op.sparsity.source.dims, along)) return undefined;
  if (op.kind === 'gather') return op.inputs[0].shape?.dims[1] === along ? 0 : undefined;
  return op.kind === 'stored' || op.kind === 'scatter' ? undefined : op.inputs.length - 1;
}

const cutShapes = (op: Op, along: string): Shape[] =>
  [op, ...op.inputs].flatMap(({ shape }) => (shape && isCut(shape, along) ? [shape] : []));

/** Does a routine tie the entries of the cut dimension together, so that it needs its inputs whole? */
export function gathers(op: OpOf<'call'>, along: string): boolean {
  const { separable } = op.routine;
  const lines = op.shape && { rows: op.shape.dims[0], columns: op.shape.dims[1], all: undefined }[separable ?? 'all'];
  return cutShapes(op, along).length > 0 && lines !== along;
}

/** Is a matrix as large as data is, and not as a factor? */
function isDataSized(dims: Dims, along: string, leaves: readonly Leaf[]): boolean {
  const beside = leaves.flatMap((leaf) => (leaf.kind === 'data' && leaf.dims.includes(along) ? leaf.dims : []));
  const other = dims[0] === along ? dims[1] : dims[0];
  return dims.includes(along) && namesIn(other).some((name) => beside.flatMap(namesIn).includes(name));
}

/** Why ranks cannot hold a matrix of these dimensions. */
export function obstacleInShape(dims: Dims, isSparse: boolean, along: string): string | undefined {
  const mixed = dims.find((dimension) => dimension !== along && namesIn(dimension).includes(along));
  if (mixed) return `has the dimension '${mixed}', which ties entries of '${along}' that lie on different ranks`;
  return !isSparse && isSquare(dims, along) ? `needs a dense ${showDims(dims)} matrix` : undefined;
}

/** Why some ops cannot run on ranks that each hold a part of a dimension, as the rest of a sentence. */
export function obstacleIn(ops: readonly Op[], along: string, leaves: readonly Leaf[]): string | undefined {
  for (const op of ops) {
    for (const shape of [op.shape, 'fused' in op ? op.fused.grid : undefined]) {
      const obstacle = shape && obstacleInShape(shape.dims, shape.on !== undefined, along);
      if (obstacle) return obstacle;
    }
    const cut = cutShapes(op, along);
    if (op.kind === 'reshape' && cut.length > 0) return `reshapes a matrix that has '${along}'`;
    const large = op.kind === 'call' && gathers(op, along) && cut.find(({ dims }) => isDataSized(dims, along, leaves));
    if (large) return `needs a whole ${showDims(large.dims)} matrix in one place`;
  }
  return undefined;
}

/** Routines run on the host, which gathers their inputs in float64. */
const HOST_BYTES = 8;

/** What travels in an iteration, in bytes. */
export interface Traffic {
  /** The arrays that are summed across the ranks. */
  readonly summed: readonly { readonly dims: Dims; readonly bytes: number }[];
  /** How many single numbers are combined. */
  readonly numbers: number;
  /** The whole factors that routines need, and those whose sweep the ranks divide. */
  readonly gathered: number;
  /** For each fetch of the rows that a graph's edges reach, the graph and the size of a row. */
  readonly halos: readonly { readonly graph: Sparsity; readonly bytes: number }[];
}

/** `runs` are the ops of an iteration, each as often as it is computed. */
export function trafficOf(runs: readonly Op[], along: string, bytesPerValue: number): Traffic {
  const partial = runs.filter((op) => op.kind !== 'call' && isPartial(op, along));
  const gatheredBy = (op: Op): number[] => {
    if (isDivisible(op, along)) return [bytesPerValue * cellsOf(op)];
    if (op.kind !== 'call' || !gathers(op, along)) return [];
    return op.inputs.filter(({ shape }) => isCut(shape, along)).map((input) => HOST_BYTES * cellsOf(input));
  };
  // Rows are fetched again only once they have changed, also from one iteration to the next.
  const fetched = new Map<Op, Set<unknown>>();
  const pass = (): Traffic['halos'] =>
    runs.flatMap((op) => {
      fetched.delete(op);
      const input = op.inputs[haloInput(op, along) ?? -1];
      if (!input || !('sparsity' in op) || fetched.get(input)?.has(op.sparsity.source)) return [];
      fetched.set(input, new Set(fetched.get(input)).add(op.sparsity.source));
      return [
        { graph: op.sparsity, bytes: bytesPerValue * (op.kind === 'gather' ? 1 : (input.shape as Shape).columns) },
      ];
    });
  pass();
  return {
    summed: partial.flatMap((op) => (op.shape ? [{ dims: op.shape.dims, bytes: bytesPerValue * cellsOf(op) }] : [])),
    numbers: partial.filter(({ shape }) => !shape).length,
    gathered: runs.flatMap(gatheredBy).reduce((a, b) => a + b, 0),
    halos: pass(),
  };
}
