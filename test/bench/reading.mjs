// Times readMatrix beside scipy.io.loadmat and numpy.loadtxt. Usage: node test/bench/reading.mjs <folder with tdt2.mat>
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRandom } from '../../dist/core/base/random.js';
import { readMatrix } from '../../dist/core/io/index.js';
import { storedValues } from '../../dist/core/numeric/matrix/matrix.js';

const [dataFolder] = process.argv.slice(2);
if (!dataFolder) throw new Error('Name the folder that holds tdt2.mat.');
const python = process.env.PYTHON ?? '/usr/bin/python3';
const peer = fileURLToPath(new URL('reading.py', import.meta.url));

async function compare(name, path, repeats, options) {
  let [best, sum] = [Number.POSITIVE_INFINITY, 0];
  for (let run = 0; run < repeats; run++) {
    const start = performance.now();
    const matrix = await readMatrix(path, options);
    best = Math.min(best, (performance.now() - start) / 1000);
    sum = storedValues(matrix).reduce((total, value) => total + value, 0);
  }
  const [peerBest, peerSum] = execFileSync(python, [peer, path, repeats]).toString().split(' ').map(Number);
  if (!(Math.abs(sum - peerSum) <= 1e-9 * peerSum)) throw new Error(`${name}: the sums differ, ${sum} and ${peerSum}.`);
  console.log(`${name}: ${best.toFixed(3)} s, Python ${peerBest.toFixed(3)} s, ratio ${(best / peerBest).toFixed(2)}`);
}

const spellings = {
  'whole numbers': (value) => String(Math.floor(256 * value)),
  '6 decimals': (value) => value.toFixed(6),
  '19 digits': (value) => value.toExponential(18),
};

await compare('tdt2.mat', join(dataFolder, 'tdt2.mat'), 7, { variable: 'fea' });
const folder = mkdtempSync(join(tmpdir(), 'partwise-'));
try {
  for (const [name, spell] of Object.entries(spellings)) {
    const [path, random] = [join(folder, `${name}.csv`), createRandom(0)];
    const line = () => `${Array.from({ length: 500 }, () => spell(random.uniform())).join()}\n`;
    const block = Array.from({ length: 200 }, line).join('');
    for (let size = 0; size < 1e8; size += block.length) appendFileSync(path, block);
    await compare(`100 MB CSV, ${name}`, path, 3);
    rmSync(path);
  }
} finally {
  rmSync(folder, { recursive: true });
}
