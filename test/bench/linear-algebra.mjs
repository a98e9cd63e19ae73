// Times the dense decompositions beside SciPy's, on the same matrices and one thread each.
// Usage, after a build: node test/bench/linear-algebra.mjs [size]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { createRandom } from '../../dist/core/base/random.js';
import { cholesky, multiply, svd, symmetricEigen, truncatedSvd } from '../../dist/core/numeric/linalg/index.js';
import { DenseMatrix } from '../../dist/core/numeric/matrix/dense.js';

const size = Number(process.argv[2] ?? 1000);
const rank = 20;
const repeats = 3;

// Independent columns of slowly falling length, so that the spectrum decays as that of data does.
const random = createRandom(0);
const general = DenseMatrix.from(size, size, (_, j) => random.normal() / Math.sqrt(1 + j));
const positive = multiply(general, general, 'abt');
for (let i = 0; i < size; i++) positive.data[i * size + i] += 1;

const sum = (values) => values.reduce((total, value) => total + value, 0);
/** Each task returns a number that the two sides should agree on. */
const tasks = {
  Cholesky: () => cholesky(positive).data.at(-1),
  'symmetric eigenvectors': () => symmetricEigen(positive).values.at(-1),
  'truncated SVD': () => sum(truncatedSvd(general, rank).values),
  'full SVD': () => sum(svd(general).values),
};

function timeOurs(task) {
  let [seconds, check] = [Number.POSITIVE_INFINITY, 0];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const start = performance.now();
    check = task();
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  return { seconds, check };
}

function timeScipy() {
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...environment } = process.env;
  const script = fileURLToPath(new URL('linear-algebra.py', import.meta.url));
  const peer = spawnSync('/usr/bin/python3', [script, size, rank, repeats], {
    input: Buffer.concat([general, positive].map(({ data }) => Buffer.from(data.buffer))),
    env: { ...environment, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' },
  });
  if (peer.status === 0) return JSON.parse(peer.stdout);
  throw new Error(`The SciPy peer failed; it needs Debian's python3-scipy.\n${peer.stderr ?? peer.error}`);
}

const scipy = timeScipy();
console.log(`n = ${size}, truncated to rank ${rank}, best of ${repeats}\n`);
console.log('| task | Partwise (ms) | SciPy (ms) | ratio | relative difference |\n|---|--:|--:|--:|--:|');
for (const [name, task] of Object.entries(tasks)) {
  const [ours, theirs] = [timeOurs(task), scipy[name]];
  const times = [ours, theirs].map(({ seconds }) => (1000 * seconds).toFixed(0));
  const difference = Math.abs(ours.check / theirs.check - 1).toExponential(0);
  console.log(`| ${[name, ...times, (ours.seconds / theirs.seconds).toFixed(1), difference].join(' | ')} |`);
}
