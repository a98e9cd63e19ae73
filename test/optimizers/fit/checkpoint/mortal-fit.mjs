// A fit that is killed in iteration 8, or halfway through writing its checkpoint of iteration 10. If it lives, it prints its result.
import { open } from 'node:fs/promises';
import { createRandom } from '../../../../dist/core/base/random.js';
import { DenseMatrix, nmf } from '../../../../dist/index.js';

const [solver, threads, fate, path] = process.argv.slice(2);
const die = () => process.kill(process.pid, 'SIGKILL');
const steps = [];

const handle = await open(new URL(import.meta.url));
const handles = Object.getPrototypeOf(handle);
await handle.close();
const { writeFile } = handles;
handles.writeFile = async function (bytes) {
  const dies = fate === 'writing' && steps.at(-1) === 10;
  await writeFile.call(this, dies ? bytes.subarray(0, bytes.length >> 1) : bytes);
  if (dies) die();
};

const { codes, components, history } = await nmf({ rank: 4 }).fit(DenseMatrix.from(120, 80, createRandom(1).uniform), {
  solver,
  threads: Number(threads),
  checkpoint: path && { path, every: 5 },
  maxIterations: 16,
  tolerance: 0,
  onProgress: ({ iteration }) => steps.push(iteration) && fate === 'iterating' && iteration === 8 && die(),
});
console.log(JSON.stringify({ first: steps[0], result: [codes.to2DArray(), components.to2DArray(), history] }));
