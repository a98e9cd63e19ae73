// Plain NMF beside scikit-learn, from the same start to the same error.
import { nmf } from '../../dist/index.js';
import { peerVersions, runPeer } from './peer.mjs';
import { formatExcess, formatSeconds, median, printHead, printRow, timed } from './report.mjs';
import { dataPath, errorOf, load, randomStart, workloads } from './workloads.mjs';

const MARGIN = 0.002;
/** Our own objective is rounded, so the error may need a few more iterations than it suggests. */
const SPARE_ITERATIONS = 5;

/** One fit finds the number of iterations. A second, with a new model and nothing watching it, is timed. */
async function timeOurs(X, init, { rank, loss }, target, threads) {
  const solve = (options) => nmf({ rank, loss }).fit(X, { init, threads, progressBar: false, ...options });
  const goal = loss === 'kl' ? target : target ** 2;
  const controller = new AbortController();
  const onProgress = ({ objective }) => objective <= goal && controller.abort();
  const search = await solve({ signal: controller.signal, onProgress });
  let error = errorOf(X, search.factors, loss);
  for (let spare = 0; controller.signal.aborted && spare <= SPARE_ITERATIONS; spare++) {
    const { result, seconds } = await timed(() => solve({ maxIterations: search.iterations + spare }));
    error = errorOf(X, result.factors, loss);
    if (error <= target) return { seconds, iterations: result.iterations, error };
  }
  return { seconds: Infinity, iterations: search.iterations, error };
}

async function raceOnce(X, workload, seed, quick) {
  const { rank, loss, budget } = workload;
  const start = randomStart(X, rank, seed);
  const variants = quick
    ? { precisions: ['float64'], threads: [1] }
    : { precisions: ['float64', 'float32'], threads: [1, 2] };
  const { startError, target, runs } = runPeer(X, start, { loss, budget, margin: MARGIN, ...variants });
  const ourStartError = errorOf(X, start, loss);
  if (!(Math.abs(ourStartError / startError - 1) < 1e-6))
    throw new Error(`The two sides disagree on the error at the start: ${ourStartError} and ${startError}.`);
  const best = runs.reduce((fastest, run) => (run.seconds < fastest.seconds ? run : fastest));
  return {
    plain: runs[0],
    best,
    target,
    ours: await timeOurs(X, start, workload, target),
    single: await timeOurs(X, start, workload, target, 1),
  };
}

function summarize(races, quick) {
  const middle = (pick) => median(races.map(pick));
  const side = (name) => [formatSeconds(middle((race) => race[name].seconds)), middle((race) => race[name].iterations)];
  const ratios = (name) => races.map((race) => race[name].seconds / race[name === 'plain' ? 'single' : 'ours'].seconds);
  const lead = (name) => {
    const each =
      races.length > 1
        ? ` (${ratios(name)
            .map((ratio) => ratio.toFixed(1))
            .join(', ')})`
        : '';
    return `${median(ratios(name)).toFixed(1)}×${each}`;
  };
  const worst = formatExcess(Math.max(...races.map(({ ours, target }) => ours.error / target)));
  const cells = [...side('ours'), worst, side('single')[0], ...side('plain'), lead('plain')];
  if (quick) return cells;
  const winners = new Set(races.map(({ best }) => `${best.precision} × ${best.threads}`));
  return [...cells, side('best')[0], [...winners].join(', '), lead('best')];
}

export async function race(names, { data, starts, quick }) {
  for (const name of names) dataPath(data, workloads[name]);
  console.log(`Peer: ${peerVersions()}.

The target is the error, ‖X − W H‖ or the KL divergence, of scikit-learn after 200 iterations of \`cd\` (under KL, 50 of
\`mu\`), plus ${100 * MARGIN} %. Times to that error are in seconds, and ours include compilation and upload. Figures are medians
over ${starts} start${starts === 1 ? '' : 's'}, and a start from which we miss the target counts as a lead of 0.\n`);
  const titles = [
    'workload',
    'Partwise',
    'iterations',
    'worst error against target',
    'Partwise, 1 thread',
    'scikit-learn, float64, 1 thread',
    'iterations',
    'lead with 1 thread each',
  ];
  printHead(quick ? titles : [...titles, "scikit-learn's best", 'precision × threads', 'lead']);
  for (const name of names) {
    const workload = workloads[name];
    const X = await load(data, workload);
    const races = [];
    for (let seed = 0; seed < starts; seed++) races.push(await raceOnce(X, workload, seed, quick));
    printRow([`${name}, rank ${workload.rank}`, ...summarize(races, quick)]);
  }
}
