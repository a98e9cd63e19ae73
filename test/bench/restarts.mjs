// Restarts in turn and side by side, and the time to save and load a fit. `node test/bench/restarts.mjs [quick]`
import { availableParallelism } from 'node:os';
import { createRandom } from '../../dist/core/base/random.js';
import { DenseMatrix, encodeFit, loadFit, nmf } from '../../dist/index.js';

const isQuick = process.argv[2] === 'quick';
const random = createRandom(1);
const uniform = (rows, columns) => DenseMatrix.from(rows, columns, () => random.uniform());

async function milliseconds(action) {
  const times = [];
  for (let run = 0; run < (isQuick ? 1 : 5); run++) {
    const began = performance.now();
    await action();
    times.push(performance.now() - began);
  }
  return times.sort((a, b) => a - b)[times.length >> 1].toFixed(0);
}

console.log(`| 8 restarts of nmf | 1 thread, ms | by default, ${availableParallelism()} cores, ms |\n|---|---|---|`);
for (const [rows, columns, rank, maxIterations] of [
  [30, 20, 3, 50],
  [400, 300, 10, isQuick ? 100 : 1000],
  [2000, 1000, 20, isQuick ? 5 : 100],
]) {
  const [model, X] = [nmf({ rank }), uniform(rows, columns)];
  const run = (options) => model.fit(X, { restarts: 8, maxIterations, tolerance: 0, progressBar: false, ...options });
  await run({ maxIterations: 2, threads: 1 });
  const times = [await milliseconds(() => run({ threads: 1 })), await milliseconds(run)];
  console.log(`| ${rows} × ${columns}, rank ${rank}, ${maxIterations} iterations | ${times.join(' | ')} |`);
}

const large = await nmf({ rank: 20 }).fit(uniform(isQuick ? 10_000 : 200_000, 30), { maxIterations: 1 });
const bytes = await encodeFit(large);
const [saving, loading] = [await milliseconds(() => encodeFit(large)), await milliseconds(() => loadFit(bytes))];
console.log(`\nA fit of ${(bytes.length / 1e6).toFixed(1)} MB is encoded in ${saving} ms and loaded in ${loading} ms.`);
