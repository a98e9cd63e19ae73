// Plain NMF beside scikit-learn, from the same start to the same error.
import { nmf } from '../../dist/index.js';
import { askPeer, askRcppMl, peerVersions } from './peer.mjs';
import { formatSeconds, median, printHead, printRow, timed } from './report.mjs';
import { dataPath, errorOf, load, randomStart, sets, workloadNamed, workloads } from './workloads.mjs';

export const MARGIN = 0.002;
/** Our own objective is rounded, so the error may need a few more iterations than it suggests. */
const SPARE_ITERATIONS = 5;

/** One fit finds the number of iterations. A second, with a new model and nothing watching it, is timed. */
async function timeOurs(X, init, { rank, loss }, target) {
  const solve = (options) => nmf({ rank, loss }).fit(X, { init, progressBar: false, ...options });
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

async function raceOnce(X, workload, seed, precisions) {
  const { rank, loss, budget } = workload;
  const start = randomStart(X, rank, seed);
  const settings = { loss, budget, margin: MARGIN, precisions, threads: [1, 2] };
  const { startError, target, runs } = askPeer('compare', X, start, settings);
  const ourStartError = errorOf(X, start, loss);
  if (!(Math.abs(ourStartError / startError - 1) < 1e-6))
    throw new Error(`The two sides disagree on the error at the start: ${ourStartError} and ${startError}.`);
  const best = runs.reduce((fastest, run) => (run.seconds < fastest.seconds ? run : fastest));
  const ours = await timeOurs(X, start, workload, target);
  return { start, target, best, ours, lead: best.seconds / ours.seconds };
}

function rcppMlCell(X, { loss }, { start, target }) {
  const run = loss === 'kl' ? undefined : askRcppMl(X, start, target);
  return run ? `${run.reached ? '' : 'over '}${formatSeconds(run.seconds)} (${run.version})` : '';
}

export async function race(names, { data, starts, quick }) {
  for (const name of names) dataPath(data, workloadNamed(name));
  console.log(`Peer: ${peerVersions()}.

The target is the error, ‖X − W H‖ or the KL divergence, of scikit-learn after 200 iterations of \`cd\` (under KL, 50 of
\`mu\`), plus ${100 * MARGIN} %. Times to that error are in seconds, and ours include compilation and upload. Figures are medians
over ${starts} start${starts === 1 ? '' : 's'}, and a start from which we miss the target counts as a lead of 0.\n`);
  printHead([
    'workload',
    'Partwise',
    'iterations',
    'scikit-learn',
    'iterations',
    'its best setting',
    'lead',
    'each start',
    'RcppML',
  ]);
  for (const name of names) {
    const workload = workloadNamed(name);
    const X = await load(data, workload);
    const races = [];
    for (let seed = 0; seed < starts; seed++)
      races.push(await raceOnce(X, workload, seed, quick ? ['float32'] : ['float64', 'float32']));
    const middle = (pick) => median(races.map(pick));
    printRow([
      `${name}, rank ${workload.rank}`,
      ...['ours', 'best'].flatMap((side) => [
        formatSeconds(middle((each) => each[side].seconds)),
        middle((each) => each[side].iterations),
      ]),
      [...new Set(races.map(({ best }) => `${best.precision} × ${best.threads}`))].join(', '),
      `${middle(({ lead }) => lead).toFixed(1)}×`,
      races.map(({ lead }) => lead.toFixed(1)).join(', '),
      quick ? '' : rcppMlCell(X, workload, races[0]),
    ]);
  }
}

/** Below this many seconds for scikit-learn, nobody waits. */
const NOTICEABLE = 0.2;
const RANKS = [5, 30, 100];

/** The lead on every other set, with scikit-learn in float32. */
export async function otherSets({ data, starts }) {
  console.log(`The median lead over ${starts} starts, in brackets where scikit-learn needs under ${NOTICEABLE} s.\n`);
  printHead(['set', 'shape', ...RANKS.map((rank) => `rank ${rank}`)]);
  for (const name of Object.keys(sets).filter((set) => !Object.hasOwn(workloads, set))) {
    const [X, cells] = [await load(data, sets[name]), []];
    for (const rank of RANKS) {
      const races = [];
      for (let seed = 0; seed < starts; seed++)
        races.push(await raceOnce(X, workloadNamed(`${name}:${rank}`), seed, ['float32']));
      const lead = `${median(races.map((each) => each.lead)).toFixed(1)}×`;
      cells.push(median(races.map(({ best }) => best.seconds)) > NOTICEABLE ? lead : `(${lead})`);
    }
    printRow([name, `${X.rows} × ${X.columns}`, ...cells]);
  }
}
