import { bandHeight, transientInputs } from './bands.js';
import { cellsOf, type Op, opsUnder, type Sparsity } from './ops.js';

const width = (op: Op): number => op.shape?.columns ?? 1;

/** For each cell, in the few passes of a projection. */
const PROJECTION_FLOPS = 20;

/** The floating-point operations of one run of an op. A host routine counts as one pass over its inputs. */
export function flopsOf(op: Op): number {
  switch (op.kind) {
    case 'slot':
    case 'stored':
    case 'number':
    case 'cell':
    case 'transpose':
    case 'reshape':
    case 'gather':
    case 'scatter':
      return 0;
    case 'map':
    case 'reduce':
      return op.fused.grid.rows * op.fused.grid.columns * Math.max(1, op.fused.chain.length - op.inputs.length);
    case 'product':
      return 2 * cellsOf(op) * (op.form === 'atb' ? (op.inputs[0].shape?.rows ?? 1) : width(op.inputs[0]));
    case 'sparseProduct':
    case 'sampledProduct':
      return 2 * op.sparsity.entries * width(op.inputs[1]);
    case 'quotientProduct':
      return 4 * op.sparsity.entries * width(op);
    case 'sweep':
    case 'rowSweep':
    case 'columnSweep':
      return 2 * op.sweeps * cellsOf(op) * width(op);
    case 'rowGrams':
      return cellsOf(op.inputs[0]) * width(op);
    case 'sparseRowGrams':
      return op.sparsity.entries * width(op);
    case 'project':
      return PROJECTION_FLOPS * cellsOf(op);
    case 'call':
      return op.inputs.reduce((sum, input) => sum + cellsOf(input), 0);
  }
}

/** How many dense flops take the time of one flop of a sparse product. */
export const SPARSE_SLOWDOWN = 3;

/** The same for entrywise work, which is bound by memory. */
const CELL_SLOWDOWN = 6;

/** The time of one run of an op, in dense flops. */
export const timeOf = (op: Op): number =>
  flopsOf(op) * ('sparsity' in op ? SPARSE_SLOWDOWN : 'fused' in op ? CELL_SLOWDOWN : 1);

/** The time, in dense flops, to compute an op again after its slots have changed. */
export function timeToRefresh(op: Op): number {
  return opsUnder([op]).reduce(
    (sum, at) => sum + (at.slots.length > 0 ? flopsOf(at) * ('sparsity' in at ? SPARSE_SLOWDOWN : 1) : 0),
    0,
  );
}

/** The memory of the buffers and sparse patterns that some ops hold. */
export function bytesOf(ops: readonly Op[], bytesPerValue: number): number {
  const patterns = new Map(
    ops.flatMap((op): [unknown, Sparsity][] => ('sparsity' in op ? [[op.sparsity.source, op.sparsity]] : [])),
  );
  const indices = [...patterns.values()].reduce((sum, { entries }) => sum + 4 * entries, 0);
  const banded = new Set(ops.flatMap(transientInputs));
  for (const op of ops) for (const input of op.inputs) if (!transientInputs(op).includes(input)) banded.delete(input);
  const heldOf = (op: Op): number =>
    banded.has(op) ? Math.min(cellsOf(op), bandHeight(width(op)) * width(op)) : cellsOf(op);
  return ops.reduce((sum, op) => sum + heldOf(op) * bytesPerValue, indices);
}
