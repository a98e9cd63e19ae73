import { showDims } from '../../../core/compiler/language/dimensions.js';
import { bytesOf, flopsOf } from '../../../core/compiler/lower/cost.js';
import { dependenceOfOp } from '../../../core/compiler/lower/dependence.js';
import type { Estimate } from '../../../core/compiler/lower/estimate.js';
import { cellsOf, type Op } from '../../../core/compiler/lower/ops.js';
import { isDivisible } from '../../../core/compiler/lower/shard.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { Halo } from '../../../core/runtime/parallel/mpi/halo.js';
import type { Partition } from '../../../core/runtime/parallel/mpi/partition.js';
import { localShapes } from '../../../core/runtime/parallel/mpi/runner.js';

/** The bytes of a value in an engine, and on the host, which gathers a routine's inputs in float64. */
const [SINGLE, DOUBLE] = [4, 8];

const sumOf = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** The whole factors that a routine needs, or the one whose sweep the processes divide. */
function gatheredBytes(op: Op, along: string): number {
  if (isDivisible(op, along)) return SINGLE * cellsOf(op);
  if (dependenceOfOp(op, along) !== 'gathered') return 0;
  return DOUBLE * sumOf(op.inputs.filter(({ shape }) => shape?.dims.includes(along)).map(cellsOf));
}

/** A halo is fetched again only once its rows have changed, so a first pass finds those that an iteration inherits. */
function haloBytes(runs: readonly Op[], bindings: Bindings, partition: Partition): number {
  const fetched = new Map<Op, Set<unknown>>();
  const halos = new Map<unknown, Halo>();
  const bytesFor = (op: Op): number => {
    fetched.delete(op);
    if (!('sparsity' in op) || dependenceOfOp(op, partition.along) !== 'halo') return 0;
    const [input, graph] = [op.inputs[op.inputs.length - 1], op.sparsity.source];
    if (fetched.get(input)?.has(graph)) return 0;
    fetched.set(input, new Set(fetched.get(input)).add(graph));
    const halo = halos.get(graph) ?? new Halo(bindings.patternOf(op.sparsity), partition);
    halos.set(graph, halo);
    return SINGLE * halo.foreign * (op.kind === 'gather' ? 1 : (input.shape?.columns ?? 1));
  };
  runs.forEach(bytesFor);
  return sumOf(runs.map(bytesFor));
}

/** One process's share of an iteration, and a sentence on what it exchanges with the others. */
export function estimateOnProcess({ ops, runs }: Estimate, bindings: Bindings, partition: Partition) {
  const local = localShapes(bindings, partition);
  const reduced = runs.filter((op) => dependenceOfOp(op, partition.along) === 'summed');
  const summed = reduced.flatMap(({ shape }) => shape ?? []);
  const numbers = reduced.length - summed.length;
  const sums = SINGLE * sumOf(summed.map(({ rows, columns }) => rows * columns));
  const fetched = haloBytes(runs, bindings, partition);
  const gathered = sumOf(runs.map((op) => gatheredBytes(op, partition.along)));
  const shapes = [...new Set(summed.map(({ dims }) => showDims(dims)))].join(', ');
  const parts = [
    [sums, `in ${summed.length} sum${summed.length === 1 ? '' : 's'} across the ranks (${shapes})`],
    [fetched, "in other ranks' rows that a graph's edges reach"],
    [gathered, 'in factors that are gathered whole'],
  ] as const;
  const listed = parts.filter(([bytes]) => bytes > 0).map(([bytes, what]) => `${bytes} ${what}`);
  const total = sums + fetched + gathered;
  const singles = numbers === 0 ? '' : `${numbers} single number${numbers === 1 ? '' : 's'} and `;
  return {
    flops: runs.map(local).reduce((sum, op) => sum + flopsOf(op) / (op.divisible ? partition.group.size : 1), 0),
    bytes: bytesOf(ops.map(local), SINGLE),
    traffic: `It exchanges ${singles}${total} bytes per iteration in float32${total > 0 ? ': ' : ''}${listed.join('; ')}.`,
  };
}
