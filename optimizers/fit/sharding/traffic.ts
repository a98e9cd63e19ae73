import { showDims } from '../../../core/compiler/language/dimensions.js';
import { bytesOf, flopsOf } from '../../../core/compiler/lower/cost.js';
import type { Estimate } from '../../../core/compiler/lower/estimate.js';
import { trafficOf } from '../../../core/compiler/lower/ranks.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { Halo } from '../../../core/runtime/parallel/mpi/halo.js';
import type { Partition } from '../../../core/runtime/parallel/mpi/partition.js';
import { localShapes } from '../../../core/runtime/parallel/mpi/runner.js';

const SINGLE = 4;

/** One rank's share of an iteration, and a sentence on what it exchanges with the others. */
export function estimateOnRank({ ops, runs }: Estimate, bindings: Bindings, partition: Partition) {
  const local = localShapes(bindings, partition);
  const { summed, numbers, gathered, halos } = trafficOf(runs, partition.along, SINGLE);
  const foreign = new Map<unknown, number>();
  for (const { graph } of halos)
    if (!foreign.has(graph.source)) foreign.set(graph.source, new Halo(bindings.patternOf(graph), partition).foreign);
  const sums = summed.reduce((sum, { bytes }) => sum + bytes, 0);
  const fetched = halos.reduce((sum, { graph, bytes }) => sum + bytes * (foreign.get(graph.source) ?? 0), 0);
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
