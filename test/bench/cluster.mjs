// Ranks against one single-threaded process, and the cost model of docs/clusters.md against both.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeMatrix } from '../../dist/index.js';
import { execute, mpirun } from '../e2e/mpi/launch.mjs';
import { formatMilliseconds, formatSeconds, printHead, printRow } from './report.mjs';
import { load, workloads } from './workloads.mjs';

const program = new URL('cluster-rank.mjs', import.meta.url);
const subjects = [
  { title: 'PIE', name: 'pie', copies: 1, iterations: 200 },
  { title: 'TDT2 × 10', name: 'tdt2', copies: 10, iterations: 50 },
];
/** Assumed, not measured. */
const networks = {
  '100 Gbit/s, 2 µs': { latency: 2e-6, secondsPerByte: 8 / 100e9 },
  '10 Gbit/s, 30 µs': { latency: 30e-6, secondsPerByte: 8 / 10e9 },
};
const [LARGE, MANY] = [1e9, 64];

/** What each rank has measured. With 0 ranks, one process runs without MPI. */
async function launch(ranks, { name, copies }, iterations, data, folder) {
  const args = [ranks > 0 ? 'ranks' : 'alone', name, copies, iterations, data, folder].map(String);
  const { code, output } = await (ranks > 0
    ? mpirun(ranks, program, args)
    : execute(process.execPath, [fileURLToPath(program), ...args]));
  if (code !== 0) throw new Error(output);
  return Array.from({ length: ranks || 1 }, (_, rank) => JSON.parse(readFileSync(join(folder, `${rank}.json`))));
}

const most = (results, field) => Math.max(...results.map((result) => result[field]));

async function measure(subject, { data, starts, quick }, folder) {
  if (subject.copies === 1)
    await writeMatrix(join(folder, `${subject.name}.npy`), await load(data, workloads[subject.name]));
  const runs = [[], []];
  for (let start = 0; start < starts; start++)
    for (const ranks of [0, 2])
      runs[ranks / 2].push(await launch(ranks, subject, quick ? 5 : subject.iterations, data, folder));
  const [alone, two] = runs.map((tries) => tries.reduce((a, b) => (most(b, 'seconds') < most(a, 'seconds') ? b : a)));
  return { ...subject, alone, two, four: await launch(4, subject, 3, data, folder) };
}

/** The figures of `explain`: the flops of the whole and of one rank, and what that rank exchanges. */
function costsIn(text) {
  const [whole, own] = Array.from(
    text.matchAll(/about ([\d.]+) ([GM])flops/g),
    ([, count, unit]) => count * (unit === 'G' ? 1e9 : 1e6),
  );
  const count = (pattern) => Number(pattern.exec(text)?.[1] ?? 0);
  const gathered = count(/(\d+) in factors/);
  return {
    divided: 2 * (whole - own),
    repeated: 2 * own - whole,
    bytes: count(/(\d+) bytes per/),
    gathered,
    messages: count(/(\d+) single/) + count(/(\d+) sums?/) + Number(gathered > 0) + 1,
  };
}

/** The model's seconds for computing and for exchanging, with `growth` times the rows. */
function predict({ alone, two }, ranks, growth, { latency, secondsPerByte }) {
  const { divided, repeated, bytes, gathered, messages } = costsIn(two[0].explained);
  const secondsPerFlop = alone[0].iteration / (divided + repeated);
  return [
    secondsPerFlop * ((growth * divided) / ranks + repeated),
    messages * latency * Math.log2(ranks) + (2 * bytes - gathered) * (1 - 1 / ranks) * secondsPerByte,
  ];
}

function printMeasured(results) {
  const megabytes = (ranks) => Math.round(most(ranks, 'memory') / 1e6);
  printHead([
    'Data',
    'Fit, 1 process (s)',
    '2 ranks (s)',
    'Speed-up',
    'Objectives differ by',
    'Memory, 1 process (MB)',
    'Each of 2',
    'Each of 4',
  ]);
  for (const { title, alone, two, four } of results) {
    const seconds = [alone, two].map((ranks) => most(ranks, 'seconds'));
    const gap = Math.abs(two[0].objective / alone[0].objective - 1).toExponential(0);
    printRow([
      title,
      ...seconds.map(formatSeconds),
      (seconds[0] / seconds[1]).toFixed(2),
      gap,
      ...[alone, two, four].map(megabytes),
    ]);
  }
  const [{ latency, secondsPerByte }] = results[0].two;
  console.log(
    `\nBetween two ranks here, α = ${(1e6 * latency).toFixed(1)} µs and 1/β = ${(1e-9 / secondsPerByte).toFixed(1)} GB/s.\n`,
  );
  printHead([
    'Data',
    'Exchanged (MB)',
    'Iteration, 1 process (ms)',
    '2 ranks, model (ms)',
    '2 ranks, measured (ms)',
    'Speed-up',
  ]);
  for (const result of results) {
    const [one, measured] = [result.alone[0].iteration, most(result.two, 'iteration')];
    const [computing, exchanging] = predict(result, 2, 1, results[0].two[0]);
    const megabytesSent = (costsIn(result.two[0].explained).bytes / 1e6).toFixed(2);
    printRow([
      result.title,
      megabytesSent,
      ...[one, computing + exchanging, measured].map(formatMilliseconds),
      (one / measured).toFixed(2),
    ]);
  }
}

function printPredicted(results) {
  console.log(`\nPredicted for 10⁹ entries on ${MANY} ranks:\n`);
  printHead(['More rows of', 'Network', 'Computing (ms)', 'Exchanging (ms)', 'Speed-up', 'Ranks at half efficiency']);
  for (const result of results)
    for (const [name, network] of Object.entries(networks)) {
      const at = (ranks) => predict(result, ranks, LARGE / result.alone[0].entries, network);
      let even = 2;
      while (even < 1e6 && at(1)[0] / even > (at(even)[0] + at(even)[1]) / 2) even = Math.ceil(1.02 * even);
      const [computing, exchanging] = at(MANY);
      const speedUp = (at(1)[0] / (computing + exchanging)).toFixed(0);
      printRow([
        result.title,
        name,
        ...at(MANY).map(formatMilliseconds),
        speedUp,
        even < 1e6 ? Number(even.toPrecision(2)) : 'over 10⁶',
      ]);
    }
}

export async function cluster(settings) {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-cluster-'));
  try {
    const results = [];
    for (const subject of subjects) results.push(await measure(subject, settings, folder));
    printMeasured(results);
    printPredicted(results);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
