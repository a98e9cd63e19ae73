// The benchmark's command line. It measures dist, so build first.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { cluster } from './cluster.mjs';
import { cold } from './cold.mjs';
import { exported } from './exported.mjs';
import { extraTerms, lateIterations, threads } from './iterations.mjs';
import { requirePython } from './peer.mjs';
import { preparation } from './preparation.mjs';
import { otherSets, race } from './race.mjs';
import { ratings } from './ratings.mjs';
import { Missing } from './report.mjs';
import { scaling } from './scaling.mjs';
import { solvers } from './solvers.mjs';
import { dataPath, workloadNamed, workloads } from './workloads.mjs';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

/** `fenced` is for a script that prints plain lines and not Markdown. */
function runScript(name, args, { fenced = false } = {}) {
  if (fenced) console.log('```text');
  if (spawnSync(process.execPath, [beside(name), ...args], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  if (fenced) console.log('```');
}

const sections = {
  'other-sets': otherSets,
  variants: async (settings) => (await import('./variants.mjs')).usersVariants(settings),
  ratings,
  exported,
  threads,
  'extra-terms': extraTerms,
  'late-iterations': lateIterations,
  scaling,
  compiling: async () => (await import('./compiling.mjs')).compiling(),
  preparation,
  cluster,
  restarts: () => runScript('restarts.mjs', [], { fenced: true }),
  streaming: ({ data }) => runScript('streaming.mjs', [data], { fenced: true }),
  solvers,
  'linear-algebra': ({ quick }) => {
    requirePython('scipy');
    runScript('linear-algebra.mjs', quick ? ['200'] : []);
  },
  kernels: () => runScript('kernels.mjs', [], { fenced: true }),
  reading: ({ data }) => {
    dataPath(data, workloads.tdt2);
    requirePython('scipy');
    runScript('reading.mjs', [data], { fenced: true });
  },
  cold,
  // Loaded on use, so that the other sections find tfjs as a user's program would.
  tfjs: async (settings) => (await import('./tfjs.mjs')).handWritten(settings),
};

const usage = `Usage: npm run bench -- [--data folder] [--only name,name] [--starts 3] [--quick]
Workloads, all run by default: ${Object.keys(workloads).join(', ')}; any set at any rank, as in orl:40 or orl:40:kl
Further sections: ${Object.keys(sections).join(', ')}`;

function readSettings() {
  const text = { type: 'string' };
  const options = { data: text, only: { ...text, multiple: true }, starts: text, quick: { type: 'boolean' } };
  const { data, only, quick = false, starts = quick ? '1' : '3' } = parseArgs({ options }).values;
  const names = only?.flatMap((list) => list.split(',')) ?? Object.keys(workloads);
  const unknown = names.find((name) => !workloadNamed(name) && !Object.hasOwn(sections, name));
  if (unknown !== undefined) throw new Error(`There is no workload or section '${unknown}'.`);
  if (!/^[1-9]\d*$/.test(starts)) throw new Error(`--starts must be a whole number from 1 up, but is '${starts}'.`);
  const folder = data ? resolve(process.env.INIT_CWD ?? '.', data) : beside('../../../shared/data');
  return { data: folder, names, starts: Number(starts), quick };
}

async function run(settings) {
  console.log(`Node ${process.versions.node} on ${cpus()[0]?.model}, ${availableParallelism()} cores.`);
  const raced = settings.names.filter(workloadNamed);
  if (raced.length > 0) {
    console.log('\n## Beside scikit-learn\n');
    await race(raced, settings);
  }
  for (const name of settings.names.filter((name) => name in sections)) {
    console.log(`\n## ${name}\n`);
    await sections[name](settings);
  }
}

let settings;
try {
  settings = readSettings();
  await run(settings);
} catch (error) {
  if (settings && !(error instanceof Missing)) throw error;
  console.error(settings ? error.message : `${error.message}\n${usage}`);
  process.exitCode = 1;
}
