import { type Instruction, type OperationName, operations, type Reduction } from '../../numeric/kernels/operations.js';
import { broadcastDims, type Dims, sameDims } from '../language/dimensions.js';
import type { Fused, Op, Program, Shape } from './ops.js';

const isPending = (op: Op): boolean => op.kind === 'cell' && op.shape !== undefined;
const isCostly = (op: Op): boolean =>
  op.kind === 'cell' &&
  isPending(op) &&
  (operations[op.operation].traits.includes('costly') || op.inputs.some(isCostly));

function broadcastShape(a: Shape | undefined, b: Shape | undefined): Shape | undefined {
  if (!a || !b || sameDims(a.dims, b.dims)) return a ?? b;
  return {
    dims: broadcastDims(a.dims, b.dims) as Dims,
    rows: a.dims[0] === '1' ? b.rows : a.rows,
    columns: a.dims[1] === '1' ? b.columns : a.columns,
  };
}

/** An entrywise operation, left pending so that its user can fuse it. Costly constants are hoisted out first. */
export function cell(program: Program, operation: OperationName, ...inputs: Op[]): Op {
  const isDynamic = inputs.some((input) => input.slots.length > 0);
  const shape = inputs.map((input) => input.shape).reduce(broadcastShape);
  const operands = inputs.map((input) => {
    const isBroadcast = input.shape && shape && !sameDims(input.shape.dims, shape.dims);
    return input.shape && (isBroadcast || (isDynamic && input.slots.length === 0 && isCostly(input)))
      ? materialize(program, input, input.shape)
      : input;
  });
  return program.emit({ kind: 'cell', operation }, operands, shape);
}

/** The pending operations under a root as one chain, and the computed values that it reads. */
function fuse(root: Op, grid: Shape): [Fused, Op[]] {
  const [matrices, scalars]: Op[][] = [[], []];
  const chain: Instruction[] = [];
  const positions = new Map<Op, number>();
  const visit = (op: Op): number => {
    if (positions.has(op)) return positions.get(op) as number;
    if (op.kind === 'cell' && op.shape) {
      const [a, b] = op.inputs.map(visit);
      chain.push((b === undefined ? { op: op.operation, a } : { op: op.operation, a, b }) as Instruction);
    } else
      chain.push(
        op.shape ? { op: 'input', index: matrices.push(op) - 1 } : { op: 'scalar', index: scalars.push(op) - 1 },
      );
    positions.set(op, chain.length - 1);
    return chain.length - 1;
  };
  visit(root);
  return [{ chain, matrices: matrices.length, grid }, [...matrices, ...scalars]];
}

/** An op that holds the value in a buffer of the given shape. */
export function materialize(program: Program, op: Op, shape: Shape): Op {
  if (!isPending(op) && op.shape && sameDims(op.shape.dims, shape.dims)) return op;
  const [fused, inputs] = fuse(op, shape);
  return program.emit({ kind: 'map', fused }, inputs, shape);
}

/** A reduction over a grid, with the pending operations fused into it. `shape` is that of a sum along one axis. */
export function reduce(program: Program, op: Op, grid: Shape, reduction: Reduction, shape?: Shape): Op {
  const [fused, inputs] = fuse(op, grid);
  return program.emit({ kind: 'reduce', fused, reduction }, inputs, shape);
}
