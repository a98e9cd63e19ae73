import { runsOnDevice } from '../../core/compiler/algorithm/routines/index.js';
import { isDynamicGraph } from '../../core/compiler/language/node.js';
import { estimate, plannedWork } from '../../core/compiler/lower/estimate.js';
import { planningSizes } from '../../core/compiler/lower/layout.js';
import { cellsOf, type Op } from '../../core/compiler/lower/ops.js';
import type { Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { formatBytes } from '../../core/runtime/machine.js';
import type { Shard } from '../../core/runtime/parallel/mpi/communicator.js';
import type { Algorithm } from '../compile/algorithm.js';
import { explainAsText } from '../emit/text.js';
import { readFitOptions } from './options.js';
import { bindData } from './screen.js';
import { bindSharded } from './sharding/bind.js';
import { checkSteps } from './sharding/refusals.js';
import { estimateOnProcess } from './sharding/traffic.js';
import { chooseStorage } from './storage.js';

const formatFlops = (flops: number): string =>
  flops >= 1e9
    ? `${(flops / 1e9).toFixed(2)} Gflops`
    : flops >= 1e6
      ? `${(flops / 1e6).toFixed(1)} Mflops`
      : `${Math.round(flops)} flops`;

/** What a GPU has no kernel for, each with the size of its largest input. */
function hostWork(runs: readonly Op[], { leaves }: Bindings): string[] {
  const calls = runs.flatMap((op) => {
    if (op.kind !== 'call' || runsOnDevice(op.routine)) return [];
    const { shape } = op.inputs.reduce((a, b) => (cellsOf(b) > cellsOf(a) ? b : a));
    return `${op.routine.name} of ${shape?.rows ?? 1} × ${shape?.columns ?? 1}`;
  });
  const all = new Set([...calls, ...leaves.filter(isDynamicGraph).map(({ name }) => `the neighbours in ${name}`)]);
  return all.size > 0 ? [`On a GPU, these run on the host: ${[...all].join(', ')}.`] : [];
}

function explainBound(algorithm: Algorithm, bindings: Bindings): string {
  const { partition } = bindings;
  const { sizeOf } = planningSizes(bindings);
  chooseStorage(algorithm.iteration, bindings);
  const work = plannedWork(algorithm.iteration, bindings);
  const sizes = [...bindings.sizes].map(([name, size]) => `${name} = ${size}`).join(', ');
  const takes = ({ flops, bytes }: { flops: number; bytes: number }): string =>
    `takes about ${formatFlops(flops)} and ${formatBytes(bytes)} of memory in float32.`;
  const whole = estimate(work, bindings);
  const footer = [`With ${sizes}, an iteration ${takes(whole)}`, ...hostWork(whole.runs, bindings)];
  if (!partition) return explainAsText(algorithm, footer, sizeOf);
  const { along, count, group } = partition;
  checkSteps(algorithm, work, bindings, along);
  const own = estimateOnProcess(whole, bindings, partition);
  const share = `Rank ${group.index} of ${group.size} holds ${count} entries of ${along}, and ${takes(own)}`;
  return explainAsText(algorithm, [...footer, share, own.traffic], sizeOf);
}

/** The steps at the real sizes, with what an iteration costs. */
export function explainWithCost(algorithm: Algorithm, values: Values, shard: Shard | undefined): string {
  const settings = readFitOptions({ shard });
  if (!shard) return explainBound(algorithm, bindData(algorithm.problem, values));
  const { group } = shard.communicator;
  try {
    const text = explainBound(algorithm, bindSharded(algorithm, values, settings, shard).bindings);
    group.wait();
    return text;
  } catch (error) {
    throw group.share(error);
  }
}
