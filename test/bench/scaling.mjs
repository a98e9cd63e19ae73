// Time and memory as rows and stored entries grow. Each size runs in a process of its own, for its peak memory.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { createRandom } from '../../dist/core/base/random.js';
import { DenseMatrix, nmf, SparseMatrix } from '../../dist/index.js';
import { iterationTimes } from './iterations.mjs';
import { formatMilliseconds, median, peakMemory, printHead, printRow } from './report.mjs';

/** One entry in each of `perRow` equal stretches of a row, so that nothing has to be sorted. */
function generate({ rows, columns, perRow }) {
  const random = createRandom(0);
  if (!perRow) return DenseMatrix.from(rows, columns, random.uniform);
  const stretch = columns / perRow;
  return SparseMatrix.wrap({
    rows,
    columns,
    rowStarts: new Int32Array(rows + 1).map((_, i) => i * perRow),
    columnIndices: new Int32Array(rows * perRow).map((_, at) => (at % perRow) * stretch + random.index(stretch)),
    values: new Float64Array(rows * perRow).map(() => 1 + random.index(5)),
  });
}

async function measure(size) {
  await nmf({ rank: 1 }).fit([[1]], { threads: 1 });
  const before = process.memoryUsage.rss();
  const values = { X: generate(size), k: 32 };
  const times = await iterationTimes(nmf({ rank: 32, loss: size.loss }).plan, values, {
    maxIterations: 8,
    threads: size.threads,
  });
  const peak = peakMemory();
  return { seconds: median(times), peak, grown: peak - before };
}

const sizes = [
  { rows: 4e3, columns: 1e3, threads: 1 },
  { rows: 4e4, columns: 1e3, threads: 1 },
  { rows: 2e4, columns: 1e4, perRow: 100, threads: 1 },
  { rows: 2e5, columns: 1e4, perRow: 100, threads: 1 },
  { rows: 2e4, columns: 1e4, perRow: 1000, threads: 1 },
  { rows: 5e5, columns: 3e4, perRow: 100 },
  { rows: 5e5, columns: 3e4, perRow: 100, loss: 'kl' },
];

const script = fileURLToPath(import.meta.url);

export function scaling() {
  console.log('NMF at rank 32. Memory is the peak of the whole process, with the input in it.\n');
  printHead(['shape', 'entries', 'loss', 'threads', 'an iteration (ms)', 'memory (MB)', 'above an idle process']);
  for (const size of sizes) {
    const { rows, columns, perRow, loss = 'frobenius', threads = 'default' } = size;
    const { seconds, peak, grown } = JSON.parse(execFileSync(process.execPath, [script, JSON.stringify(size)]));
    const megabytes = [peak, grown].map((bytes) => (bytes / 1e6).toFixed(0));
    const entries = perRow ? (rows * perRow).toExponential() : 'dense';
    printRow([`${rows} × ${columns}`, entries, loss, threads, formatMilliseconds(seconds), ...megabytes]);
  }
}

if (process.argv[1] === script) console.log(JSON.stringify(await measure(JSON.parse(process.argv[2]))));
