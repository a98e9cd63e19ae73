// One process of the cluster benchmark: a rank, or with 'alone' a fit without MPI. It writes what it measures as JSON.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mpi } from '../../dist/core/runtime/parallel/mpi/index.js';
import { nmf, readMatrix, SparseMatrix } from '../../dist/index.js';
import { median, peakMemory, timed } from './report.mjs';
import { load, workloads } from './workloads.mjs';

const [mode, name, copies, iterations, data, folder] = process.argv.slice(2);
const communicator = mode === 'alone' ? undefined : await mpi();
const { rank = 0, size = 1 } = communicator ?? {};

/** This rank's rows of a sparse matrix that is stacked on itself. */
function stackedShare({ rows, columns, rowStarts, columnIndices, values }) {
  const [first, end] = [rank, rank + 1].map((piece) => Math.floor((piece * copies * rows) / size));
  const starts = new Int32Array(end - first + 1);
  for (let i = first; i < end; i++)
    starts[i - first + 1] = starts[i - first] + rowStarts[(i % rows) + 1] - rowStarts[i % rows];
  const stacked = (entries) => {
    const own = new entries.constructor(starts.at(-1));
    for (let i = first; i < end; i++)
      own.set(entries.subarray(rowStarts[i % rows], rowStarts[(i % rows) + 1]), starts[i - first]);
    return own;
  };
  return SparseMatrix.wrap({
    rows: end - first,
    columns,
    rowStarts: starts,
    columnIndices: stacked(columnIndices),
    values: stacked(values),
  });
}

/** The time of an all-reduce of some bytes, with its announcement. */
function exchangeSeconds(bytes) {
  const cells = new Float32Array(bytes / 4);
  const once = () => {
    const began = performance.now();
    communicator.group.allReduce(cells, 'total');
    return (performance.now() - began) / 1000;
  };
  return median(Array.from({ length: bytes > 4 ? 21 : 501 }, once));
}

const model = nmf({ rank: workloads[name].rank });
const options = { tolerance: 0, threads: 1, shard: communicator && { along: 'n', communicator } };
await model.fit(
  [
    [1, 2],
    [3, 4],
  ],
  { ...options, maxIterations: 2 },
);
const idle = peakMemory();
const X =
  copies === '1'
    ? await readMatrix(join(folder, `${name}.npy`), { rows: { piece: rank, pieces: size } })
    : stackedShare(await load(data, workloads[name]));
communicator?.group.wait();
const clock = [];
const onProgress = ({ seconds }) => clock.push(seconds);
const { result, seconds } = await timed(() =>
  model.fit(X, { ...options, maxIterations: Number(iterations), onProgress }),
);
const memory = peakMemory() - idle;
const measured = {
  seconds,
  memory,
  iteration: median(clock.slice(1).map((time, at) => time - clock[at])),
  objective: result.objective,
  entries: (X.values ?? X.data).length,
  explained: model.plan.explain(await model.values(X), { shard: options.shard }),
  ...(size === 2 && { latency: exchangeSeconds(4), secondsPerByte: exchangeSeconds(2 ** 22) / 2 ** 22 }),
};
writeFileSync(join(folder, `${rank}.json`), JSON.stringify(measured));
