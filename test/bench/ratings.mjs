// Ratings and implicit feedback beside ALS in NumPy: the time to the objective that ALS has at the end of its budget.
import { readFileSync } from 'node:fs';
import { createRandom } from '../../dist/core/base/random.js';
import * as p from '../../dist/index.js';
import { askScript, requirePython } from './peer.mjs';
import { formatSeconds, median, printHead, printRow, timed } from './report.mjs';
import { dataPath } from './workloads.mjs';

const CONFIDENCE = 40;
const MOST_ITERATIONS = 200;
const MARGINS = [1.005, 1.0005];

/** Of a pair that occurs twice, the last rating counts. */
function filmTrust(folder) {
  const text = readFileSync(dataPath(folder, { file: '../applied/filmtrust_ratings.txt' }), 'utf8');
  const lines = text.trim().split('\n');
  const triplets = lines.map((line) => line.trim().split(/\s+/).map(Number));
  const unique = [...new Map(triplets.map((triplet) => [`${triplet[0]} ${triplet[1]}`, triplet])).values()];
  const [rows, columns, values] = [1, 1, 0].map((first, at) => unique.map((triplet) => triplet[at] - first));
  return p.SparseMatrix.fromTriplets(1508, 2071, rows, columns, values);
}

/** Whole ratings from 1 to 5, from biases, ten factors and noise. Popular items and busy users have many more than others. */
export function planted(users, items, entries) {
  const random = createRandom(7);
  const [U, V] = [users, items].map((count) => p.DenseMatrix.from(count, 11, () => 0.5 * random.normal()));
  const [rowStarts, columns, values] = [new Int32Array(users + 1), new Int32Array(entries), new Float64Array(entries)];
  for (let i = 0; i < users; i++) {
    rowStarts[i + 1] = Math.round(entries * (0.2 * ((i + 1) / users) + 0.8 * ((i + 1) / users) ** 3));
    const seen = new Set();
    while (seen.size < rowStarts[i + 1] - rowStarts[i]) seen.add(Math.floor(items * random.uniform() ** 2));
    columns.set(Int32Array.from(seen).sort(), rowStarts[i]);
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      const [u, v] = [U.row(i), V.row(columns[entry])];
      let rating = 3.3 + u[10] + v[10] + 0.5 * random.normal();
      for (let l = 0; l < 10; l++) rating += u[l] * v[l];
      values[entry] = Math.min(5, Math.max(1, Math.round(rating)));
    }
  }
  return p.SparseMatrix.wrap({ rows: users, columns: items, rowStarts, columnIndices: columns, values });
}

const withValues = (X, cell) => p.SparseMatrix.wrap({ ...X, values: X.values.map(cell) });

export const sets = {
  FilmTrust: { load: filmTrust, rank: 10, ridge: 10, budget: 40 },
  '10⁷ planted': { load: () => planted(70_000, 10_000, 1e7), rank: 20, ridge: 10, budget: 12 },
};

export const kinds = ['signed', 'nonnegative', 'implicit'];

export function planOf(kind, ridge) {
  const constraints = kind === 'nonnegative' ? [p.nonnegative()] : [];
  const [U, V] = [p.variable('U', ['n', 'k'], ...constraints), p.variable('V', ['k', 'm'], ...constraints)];
  const ridges = (...variables) => variables.map((variable) => p.sumSquares(variable).times(ridge));
  if (kind === 'implicit') {
    const [P, R] = ['P', 'R'].map((name) => p.data(name, ['n', 'm'], { nonnegative: true }));
    const loss = p.sumSquares(P.minus(U.matmul(V)), { weights: R.times(CONFIDENCE).plus(1) });
    return p.compile(p.minimize(loss, ...ridges(U, V)));
  }
  const [X, b, c] = [
    p.data('X', ['n', 'm'], { missing: true }),
    p.variable('b', ['n', '1']),
    p.variable('c', ['1', 'm']),
  ];
  return p.compile(p.minimize(p.sumSquares(X.minus(U.matmul(V)).minus(b).minus(c)), ...ridges(U, V, b, c)));
}

/** Ratings are centred on their mean. The factors start small and random, and the biases at zero. */
export function problemOf(kind, ratings, rank, seed) {
  const random = createRandom(seed);
  const entry = () => 0.1 * (kind === 'nonnegative' ? Math.abs(random.normal()) : random.normal());
  const init = {
    U: p.DenseMatrix.from(ratings.rows, rank, entry),
    V: p.DenseMatrix.from(rank, ratings.columns, entry),
  };
  if (kind === 'implicit')
    return { X: ratings, values: { R: ratings, P: withValues(ratings, () => 1), k: rank }, init };
  const mean = ratings.values.reduce((a, b) => a + b) / ratings.values.length;
  const X = withValues(ratings, (rating) => rating - mean);
  const biases = { b: new p.DenseMatrix(X.rows, 1), c: new p.DenseMatrix(1, X.columns) };
  return { X, values: { X, k: rank }, init: { ...init, ...biases } };
}

/** Compiles, and fits on one thread until the target is reached. */
export function fitTo(target, kind, ridge, { values, init }) {
  const stop = new AbortController();
  const onProgress = ({ objective }) => objective <= target && stop.abort();
  const options = { init, threads: 1, tolerance: 0, maxIterations: MOST_ITERATIONS, onProgress, signal: stop.signal };
  return timed(() => planOf(kind, ridge).fit(values, options));
}

export const alsTrace = (kind, { rank, ridge, budget }, { X, init }) =>
  askScript(
    'ratings.py',
    X,
    { W: init.U, H: init.V },
    { kind, rank, ridge, confidence: CONFIDENCE, iterations: budget },
  );

async function race(kind, ratings, set, seed) {
  const { rank, ridge } = set;
  const problem = problemOf(kind, ratings, rank, seed);
  const trace = alsTrace(kind, set, problem);
  const rounds = [];
  for (const margin of MARGINS) {
    const target = margin * trace.at(-1).objective;
    const peer = trace.find(({ objective }) => objective <= target).seconds;
    const { result, seconds } = await fitTo(target, kind, ridge, problem);
    const own = result.objective <= target ? seconds : Infinity;
    rounds.push({ peer, own, lead: peer / own });
  }
  return rounds;
}

export async function ratings({ data, starts, quick }) {
  requirePython('scipy, threadpoolctl');
  const titles = MARGINS.map((margin) => `within ${(100 * (margin - 1)).toPrecision(1)} %: ALS (s)`);
  printHead(['data', 'model', ...titles.flatMap((title) => [title, 'Partwise (s)', 'lead']), 'memory']);
  for (const [name, set] of Object.entries(sets).slice(0, quick ? 1 : undefined)) {
    const X = set.load(data);
    for (const kind of kinds) {
      const runs = [];
      for (let seed = 0; seed < starts; seed++) runs.push(await race(kind, X, set, seed));
      const cells = MARGINS.flatMap((_, at) => {
        const typical = (field) => median(runs.map((rounds) => rounds[at][field]));
        return [formatSeconds(typical('peer')), formatSeconds(typical('own')), `${typical('lead').toFixed(1)}×`];
      });
      const cost = planOf(kind, set.ridge).explain(problemOf(kind, X, set.rank, 0).values);
      printRow([`${name}, rank ${set.rank}`, kind, ...cells, /([\d.]+ .B) of memory/.exec(cost)[1]]);
    }
  }
}
