// Faults, and what only a job of several processes can show. `run` goes on every process, and `check` gets all their results.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as p from '../../../dist/index.js';
import {
  A,
  boundsOf,
  dense,
  FEATURES,
  graph,
  H,
  mapCells,
  planted,
  RANK,
  rowsOf,
  SAMPLES,
  sparse,
  squares,
  W,
  X,
} from './inputs.mjs';

const [nmf, gnmf] = [p.minimize(squares), p.minimize(squares, p.smoothness(W, A))];
const isLast = ({ rank, size }) => rank === size - 1;
const own = (matrix, communicator) => rowsOf(matrix, boundsOf(communicator));

/** A small fit of this process's rows. */
function fitOwn(communicator, { problem = nmf, solver, values, ...options } = {}) {
  const shard = { along: 'n', communicator };
  const settings = { backend: 'float64', maxIterations: 8, tolerance: 0, progressBar: false, shard, ...options };
  return p.compile(problem, { solver }).fit({ X: own(dense, communicator), k: RANK, ...values }, settings);
}

const refused = (name, code, message, run) => ({
  name: `refuses ${name} on every rank`,
  run: async (...args) => ({ objective: (await run(...args)).objective }),
  check: (results) => {
    for (const { error } of results) {
      assert.match(error?.message ?? 'no error', message);
      assert.equal(error.code, code);
    }
  },
});
/** The last process alone changes its call. */
const spoiled = (name, code, message, change) =>
  refused(name, code, message, (c) => fitOwn(c, isLast(c) ? change(own(dense, c)) : {}));
const withCell = (value) => (rows) => ({
  values: { X: mapCells(rows, (cell, i, j) => (i === 2 && j === 3 ? value : cell)) },
});
const unshardable = (name, message, term, values) =>
  refused(name, 'unsupported', message, (c) =>
    fitOwn(c, { problem: p.minimize(squares, term.named('culprit')), values: values?.(c) }),
  );
const modelFit = (model, communicator, options) =>
  model.fit(own(dense, communicator), { shard: { along: 'n', communicator }, ...options });
const Z = p.variable('Z', ['n', 'n']);

const featureNames = Array.from({ length: FEATURES }, (_, j) => `feature ${j}`);
const namesOnEmptyRanks = {
  name: 'a rank without rows gets the names of the features',
  run: async (c) => {
    const values = { X: isLast(c) ? [] : { ...dense, columnNames: featureNames } };
    return (await fitOwn(c, { values })).factors.H.columnNames;
  },
  check: (results) => {
    for (const names of results) assert.deepEqual(names, featureNames);
  },
};

const faults = [
  spoiled('NaN', 'value', /^On rank \d of \d: X has NaN at row 2, column 3/, withCell(Number.NaN)),
  spoiled('a negative cell', 'value', /^On rank \d of \d: X has -1 at row 2/, withCell(-1)),
  spoiled('a ragged shard', 'shape', /X is ragged/, () => ({ values: { X: [[1, 2], [3]] } })),
  spoiled('other columns', 'shape', /70 columns on rank 0 and 2 on rank/, () => ({ values: { X: [[1, 2]] } })),
  spoiled('absent data', 'name', /differ in the value of X/, () => ({ values: { X: undefined } })),
  spoiled('another rank k', 'value', /differ in the dimension k \(3 and 4\)/, () => ({ values: { k: 4 } })),
  spoiled('another seed', 'option', /differ in the option seed \(0 and 1\)/, () => ({ seed: 1 })),
  spoiled('other restarts', 'option', /differ in the option restarts \(1 and 2\)/, () => ({ restarts: 2 })),
  spoiled('another solver', 'option', /differ in the solvers/, () => ({ solver: 'gradient' })),
  spoiled('a misspelt option', 'option', /no option 'tolerence'/, () => ({ tolerence: 0 })),
  spoiled('threads', 'option', /one thread in each rank/, () => ({ threads: 2 })),
  spoiled('a watcher that fails', 'value', /On rank \d of \d: enough/, () => ({
    onProgress: ({ iteration }) => {
      if (iteration === 3) throw new p.PartwiseError('value', 'enough');
    },
  })),
  refused('a zero outside the domain', 'domain', /On rank \d.*needs X to be positive/, (c) =>
    fitOwn(c, { problem: p.minimize(p.itakuraSaito(X, W.matmul(H))), ...(isLast(c) && withCell(0)(own(dense, c))) }),
  ),
  refused('a second fit at once', 'option', /Another sharded fit is still running/, async (c) => {
    const [, second] = await Promise.allSettled([fitOwn(c), fitOwn(c)]);
    throw second.reason;
  }),
  refused('no rows at all', 'shape', /X is empty on every rank/, (c) => fitOwn(c, { values: { X: [] } })),
  refused('an unknown dimension', 'option', /Did you mean 'n'/, (c) =>
    fitOwn(c, { shard: { along: 'N', communicator: c } }),
  ),
  refused('a whole start', 'shape', /W is 90 × 3, but this rank holds/, (c) =>
    fitOwn(c, { init: { W: planted(SAMPLES, RANK, 1) } }),
  ),
  refused('starts that differ', 'value', /differ in the start of H/, (c) =>
    fitOwn(c, { init: { H: planted(RANK, FEATURES, c.rank) } }),
  ),
  refused("a graph of a rank's own rows", 'shape', /a column for each entry of 'n' on all ranks/, (c) =>
    fitOwn(c, { problem: gnmf, values: { A: own(dense, c).rows > 0 ? p.knnGraph(own(dense, c)) : [] } }),
  ),
  refused('a graph that is not symmetric across ranks', 'value', /A must be symmetric.*row 1, column 88/, (c) =>
    fitOwn(c, {
      problem: gnmf,
      values: {
        A: own(
          mapCells(graph, (cell, i, j) => (i === 1 && j === 88 ? 7 : cell)),
          c,
        ),
      },
    }),
  ),
  refused('an objective that runs off', 'diverged', /runs off to −∞/, (c) =>
    fitOwn(c, { problem: p.minimize(squares, p.sumSquares(W).times(-1e3)), maxIterations: 200 }),
  ),
  unshardable(
    'self-expression',
    /the term culprit holds Z, which needs a dense n × n/,
    p.sumSquares(W.minus(Z.matmul(W))).plus(p.l1(Z)),
  ),
  unshardable('differences between samples', /the term culprit has the dimension/, p.totalVariation(W, 'columns')),
  unshardable('a kernel of the codes', /the term culprit needs a dense n × n/, p.sum(p.exp(W.matmul(W.T)))),
  unshardable('a rebuilt graph', /the term culprit .*rebuilds the graph N/, p.smoothness(W, p.neighborGraph('N', W))),
  unshardable('a nuclear norm of the model', /the term culprit needs a whole n × m/, p.nuclear(W.matmul(H))),
  refused('a model that builds a graph', 'unsupported', /gnmf cannot take the option shard/, (c) =>
    modelFit(p.gnmf({ rank: RANK }), c),
  ),
  refused("a model's own start", 'unsupported', /The start of orthogonalNmf/, (c) =>
    modelFit(p.orthogonalNmf({ rank: RANK }), c),
  ),
  refused("a lost rank's checkpoint", 'file', /the file of rank 1 is missing/, async (c, folder) => {
    const checkpoint = join(folder, 'lost');
    await fitOwn(c, { checkpoint });
    if (c.rank === 1) rmSync(`${checkpoint}.rank-1`);
    return fitOwn(c, { checkpoint });
  }),
  refused('a checkpoint of other rows', 'file', /On rank \d.*differs in the data X/, async (c, folder) => {
    const checkpoint = join(folder, 'other');
    await fitOwn(c, { checkpoint });
    return fitOwn(c, { checkpoint, ...(isLast(c) && withCell(5)(own(dense, c))) });
  }),
];

/** The probe gives two values on each process, which must be equal. */
const equal = (name, run) => ({
  name,
  run,
  check: (results) => {
    for (const result of results) {
      assert.equal(result.error, undefined);
      assert.deepEqual(result[0], result[1]);
    }
  },
});

/** What `explain` says that an iteration exchanges, and what one does that takes no step back. */
const traffic = (name, problem, solver, values) =>
  equal(`exchanges the bytes that explain states for ${name}`, async (c) => {
    const given = { X: own(dense, c), k: RANK, ...values?.(c) };
    const text = p.compile(problem, { solver }).explain(given, { shard: { along: 'n', communicator: c } });
    const counts = [];
    await fitOwn(c, {
      problem,
      solver,
      values: given,
      backend: 'wasm',
      onProgress: () => counts.push(c.group.traffic),
    });
    return [
      Math.min(...counts.slice(1).map((count, at) => count - counts[at])),
      Number(/(\d+) bytes per iteration/.exec(text)[1]),
    ];
  });

const behaviours = [
  equal("stops everywhere at one rank's signal", async (c) => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => isLast(c) && iteration === 3 && controller.abort();
    const { stopReason, iterations } = await fitOwn(c, { signal: controller.signal, onProgress, restarts: 2 });
    return [
      [stopReason, iterations],
      ['aborted', 3],
    ];
  }),
  equal('takes a whole graph, and sparse beside dense shards', async (c) => {
    const rows = own(sparse, c);
    const mixed = await fitOwn(c, { problem: gnmf, values: { X: isLast(c) ? rows : rows.to2DArray(), A: graph } });
    return [mixed.objective, (await fitOwn(c, { problem: gnmf, values: { X: rows, A: own(graph, c) } })).objective];
  }),
  equal('finds planted groups from a k-means start', async (c) => {
    const { codes } = await modelFit(p.semiNmf({ rank: RANK }), c, { maxIterations: 0 });
    const found = codes.to2DArray().map((row) => row.indexOf(Math.max(...row)));
    const truth = found.map((_, i) => (boundsOf(c)[0] + i) % RANK);
    return [found.length > 0 ? p.clusteringAccuracy(truth, found) : 1, 1];
  }),
  equal('transforms new samples on all ranks', async (c) => {
    const [options, shard] = [
      { maxIterations: 10, tolerance: 0, backend: 'float64' },
      { along: 'n', communicator: c },
    ];
    const fitted = await modelFit(p.nonsmoothNmf({ rank: RANK }), c, options);
    const [ours, all] = [
      await fitted.transform(own(dense, c), { ...options, shard }),
      await fitted.transform(dense, options),
    ];
    const expected = own(all.codes, c).data;
    return [
      [ours.codes.data.length, expected.some((cell, at) => !(Math.abs(ours.codes.data[at] - cell) < 1e-9))],
      [expected.length, false],
    ];
  }),
  equal('transforms new samples on one rank alone', async (c) => {
    const fitted = await modelFit(p.nmf({ rank: RANK }), c, { maxIterations: 20 });
    return [isLast(c) ? (await (await fitted.transform(dense)).labels()).length : SAMPLES, SAMPLES];
  }),
  ...['multiplicative', 'hals', 'gradient', 'admm'].map((solver) =>
    equal(`resumes ${solver} steps to the bits of an unbroken run`, async (c, folder) => {
      const call = { problem: gnmf, solver, values: { A: own(graph, c) }, checkpoint: join(folder, solver) };
      await fitOwn(c, { ...call, maxIterations: 3 });
      const steps = [];
      const resumed = await fitOwn(c, { ...call, onProgress: ({ iteration }) => steps.push(iteration) });
      const unbroken = await fitOwn(c, { ...call, checkpoint: undefined });
      return [
        [steps[0], resumed.history, resumed.factors],
        [4, unbroken.history, unbroken.factors],
      ];
    }),
  ),
  traffic('NMF', nmf, 'multiplicative'),
  traffic('HALS', nmf, 'hals'),
  traffic('a sweep that the ranks divide', nmf, 'hals', (c) => ({ X: own(planted(SAMPLES, 1500, 3), c), k: 30 })),
  traffic(
    'orthonormal codes',
    p.minimize(p.sumSquares(X.minus(p.variable('W', ['n', 'k'], p.orthonormal()).matmul(H)))),
  ),
  traffic('sparse KL', p.minimize(p.kl(X, W.matmul(H))), 'multiplicative', (c) => ({ X: own(sparse, c) })),
  traffic('GNMF', gnmf, 'multiplicative', (c) => ({ A: own(graph, c) })),
];

export const probes = [...faults, namesOnEmptyRanks, ...behaviours];
