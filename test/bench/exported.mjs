// Exported NumPy code for plain NMF beside scikit-learn, in one process, from the same start to the same error.
import { nmf } from '../../dist/index.js';
import { askPeer, peerVersions } from './peer.mjs';
import { MARGIN } from './race.mjs';
import { formatSeconds, median, printHead, printRow } from './report.mjs';
import { dataPath, load, randomStart, workloads } from './workloads.mjs';

const fastest = (runs) => runs.reduce((best, run) => (run.seconds < best.seconds ? run : best), { seconds: Infinity });

/** `--quick` races on PIE alone. */
export async function exported({ data, starts, quick }) {
  const names = quick ? ['pie'] : ['pie', 'coil20', 'tdt2'];
  for (const name of names) dataPath(data, workloads[name]);
  console.log(`Peer: ${peerVersions()}.

Seconds to the error of the first table, as medians over ${starts} start${starts === 1 ? '' : 's'}. Each side has the better of one and two threads.
The exported code runs in float64, and scikit-learn in the better of float32 and float64. The last column compares the
processor time of the runs on one thread, which other work on the machine disturbs less.\n`);
  printHead([
    'workload',
    'exported',
    'iterations',
    'scikit-learn',
    'iterations',
    'lead',
    'each start',
    'by processor time',
  ]);
  for (const name of names) {
    const { rank, loss, budget } = workloads[name];
    const [X, code] = [await load(data, workloads[name]), nmf({ rank, loss }).plan.toCode('numpy')];
    const settings = { code, loss, budget, margin: MARGIN, precisions: ['float64', 'float32'], threads: [1, 2] };
    const races = Array.from({ length: starts }, (_, seed) =>
      askPeer('exported', X, randomStart(X, rank, seed), settings),
    );
    const sides = (pick) => [
      races.map(({ ours }) => fastest(pick(ours))),
      races.map(({ runs }) => fastest(pick(runs))),
    ];
    const leadsOf = ([ours, theirs]) => ours.map(({ seconds }, at) => theirs[at].seconds / seconds);
    const best = sides((runs) => runs);
    const alone = sides((runs) => runs.flatMap((run) => (run.threads === 1 ? { seconds: run.processorSeconds } : [])));
    printRow([
      `${name}, rank ${rank}`,
      ...best.flatMap((runs) => [
        formatSeconds(median(runs.map(({ seconds }) => seconds))),
        median(runs.map(({ iterations = Infinity }) => iterations)),
      ]),
      `${median(leadsOf(best)).toFixed(1)}×`,
      leadsOf(best)
        .map((lead) => lead.toFixed(1))
        .join(', '),
      `${median(leadsOf(alone)).toFixed(1)}×`,
    ]);
  }
}
