// The routines that engines have kernels for. All others, and those that would tie the processes of a cluster together, run on the host.
import type { LineSet, LineShape } from '../../numeric/engines/engine.js';
import { columnSweepOnGrams, inPairs } from '../algorithm/routines/sweeps.js';
import { type Constraint, lineSetOf } from '../language/constraint.js';
import { productDimension } from '../language/dimensions.js';
import type { Node, NodeOf } from '../language/node.js';
import { cell, materialize } from './fuse.js';
import type { Lowering, View } from './lowering.js';
import type { Instruction, Op } from './ops.js';
import { viewOf } from './products.js';

type Rule = (lowering: Lowering, node: NodeOf<'call'>, attributes: never) => View | undefined;

const otherAxis = { rows: 'columns', columns: 'rows', all: 'all' } as const;

function tiesProcesses({ layout }: Lowering, { dims }: Node, axis: LineSet['axis']): boolean {
  const tied = { rows: [dims[1]], columns: [dims[0]], all: dims }[axis];
  return tied.some((dimension) => dimension === layout.extent.partition?.along);
}

function project(lowering: Lowering, node: NodeOf<'call'>, [constraints]: [Constraint[]]): View | undefined {
  const own = lineSetOf(constraints);
  if (!own || tiesProcesses(lowering, node, own.axis)) return undefined;
  const { op, transposed } = lowering.view(node.args[0]);
  const set = transposed ? { ...own, axis: otherAxis[own.axis] } : own;
  return { op: lowering.program.emit({ kind: 'project', set }, [op], op.shape), transposed };
}

/** V, G and b in buffers, then two operands that may be broadcast. */
export const sweepInputs = (lowering: Lowering, args: readonly Node[]): Op[] => [
  ...args.slice(0, 3).map((arg) => lowering.oriented(arg)),
  ...args.slice(3, 5).map((arg) => {
    const op = lowering.cells(arg);
    return op.shape ? materialize(lowering.program, op, op.shape) : op;
  }),
];

function rowGrams(lowering: Lowering, weights: Node, basis: Node): Op {
  const { program, layout } = lowering;
  const shape = layout.shape([weights.dims[0], productDimension(basis.dims[1], basis.dims[1])]);
  const sparsity = layout.sparsityOf(weights);
  const inputs = [
    sparsity ? lowering.valuesOn(weights, sparsity) : lowering.oriented(weights),
    lowering.oriented(basis),
  ];
  return program.emit(sparsity ? { kind: 'sparseRowGrams', sparsity } : { kind: 'rowGrams' }, inputs, shape);
}

/** The inputs of any sweep, and the sum of the rows' own Gram matrices if they have any. */
function weightedInputs(lowering: Lowering, args: readonly Node[]): Op[] {
  const { program } = lowering;
  const inputs = sweepInputs(lowering, args);
  const grams = inPairs(args.slice(5)).map(([weights, basis]) => rowGrams(lowering, weights, basis));
  const sum = grams.length > 0 ? grams.reduce((a, b) => cell(program, 'add', a, b)) : undefined;
  return sum?.shape ? [...inputs, materialize(program, sum, sum.shape)] : inputs;
}

function rowSweep(
  lowering: Lowering,
  { args, dims }: NodeOf<'call'>,
  [lower, upper, sumsToOne, sweeps]: [number, number, boolean, number],
): View {
  const [inputs, shape] = [weightedInputs(lowering, args), lowering.layout.shape(dims)];
  return viewOf(lowering.program.emit({ kind: 'rowSweep', lower, upper, sumsToOne, sweeps }, inputs, shape));
}

/** Across processes it gathers the rows' Gram matrices, and not the weights that they come from. */
function columnSweep(lowering: Lowering, node: NodeOf<'call'>, [set, sweeps]: [LineShape, number]): View {
  const instruction: Instruction = tiesProcesses(lowering, node, 'columns')
    ? { kind: 'call', routine: columnSweepOnGrams(set, sweeps) }
    : { kind: 'columnSweep', set, sweeps };
  return viewOf(
    lowering.program.emit(instruction, weightedInputs(lowering, node.args), lowering.layout.shape(node.dims)),
  );
}

const rules: Readonly<Record<string, Rule>> = { project, rowSweep, columnSweep };

/** The kernel's result, if there is one for this call. */
export function lowerRoutine(lowering: Lowering, node: NodeOf<'call'>): View | undefined {
  const { name, attributes } = node.routine;
  return attributes && rules[name]?.(lowering, node, attributes as never);
}
