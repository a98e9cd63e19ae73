// Compares streamed fits of TDT2 with the full fit, and the memory for its rows with that for ten times as many.
// Usage: node test/bench/streaming.mjs <folder with tdt2.mat> [closeness | memory]

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sliceRows } from '../../dist/core/numeric/matrix/take-rows.js';
import { fitStream, nmf, readMatrix, tfIdf, unitLength } from '../../dist/index.js';
import { peakMemory } from './report.mjs';

const [folder, part, copies] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder that holds tdt2.mat.');
const counts = await readMatrix(join(folder, 'tdt2.mat'), { variable: 'fea' });
const quiet = { progressBar: false };

function* blocksOf(X, repeats = 1) {
  for (let repeat = 0; repeat < repeats; repeat++)
    for (let start = 0; start < X.rows; start += 1000) yield sliceRows(X, start, Math.min(start + 1000, X.rows));
}

async function timed(work) {
  const start = performance.now();
  return [await work(), `${((performance.now() - start) / 1000).toFixed(1)} s`];
}

async function closeness(name, X, loss) {
  const model = nmf({ rank: 30, loss });
  const [full, fullTime] = await timed(() => model.fit(X, quiet));
  const excess = ({ objective }) => `${(100 * (objective / full.objective - 1)).toFixed(1)} %`;
  const [passes, passesTime] = await timed(() => fitStream(model, () => blocksOf(X), quiet));
  const [once, onceTime] = await timed(() => fitStream(model, blocksOf(X), quiet));
  const single = `${excess(await once.transform(X, quiet))}, ${onceTime}`;
  console.log(
    `| ${name} | ${fullTime} | ${excess(passes)} in ${passes.iterations} passes, ${passesTime} | ${single} |`,
  );
}

async function memory(repeats) {
  let live = 0;
  const onBlock = () => {
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    live = Math.max(live, heapUsed + external);
  };
  await fitStream(nmf({ rank: 30 }), () => blocksOf(counts, repeats), { ...quiet, maxIterations: 1, onBlock });
  const [liveMegabytes, peak] = [live, peakMemory()].map((bytes) => Math.round(bytes / 1e6));
  console.log(`${repeats * counts.rows} rows: ${liveMegabytes} MB live, ${peak} MB resident at the peak`);
}

if (copies) await memory(Number(copies));
else {
  if (part !== 'memory') {
    await closeness('counts, Frobenius', counts, 'frobenius');
    await closeness('tf-idf, Frobenius', unitLength(tfIdf(counts)), 'frobenius');
    await closeness('counts, KL', counts, 'kl');
  }
  const script = ['--expose-gc', fileURLToPath(import.meta.url), folder, 'memory'];
  if (part !== 'closeness')
    for (const repeats of ['1', '10']) execFileSync(process.execPath, [...script, repeats], { stdio: 'inherit' });
}
