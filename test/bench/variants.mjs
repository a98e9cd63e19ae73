// Users' variants beside release 0.1.0: the time to the objective that the release has after 40 iterations.
import { createRandom } from '../../dist/core/base/random.js';
import * as present from '../../dist/index.js';
import { iterationTimes } from './iterations.mjs';
import { importRelease } from './release.mjs';
import { formatMilliseconds, formatSeconds, median, printHead, printRow, timed } from './report.mjs';
import { load, randomStart, sets } from './workloads.mjs';

const RELEASE = '4588abd';
const [ITERATIONS, MARGIN] = [40, 1.005];
const MISSING_SHARE = 0.3;
const ranks = { coil20: 20, orl: 25, fashion: 10 };

const squares = 'sumSquares(X - W*H)';

/** `width` is a tenth of the largest entry. A constraint is on the rows of its factor. */
export const variants = {
  plain: { text: squares },
  'unitNorm on H': { text: squares, H: 'unitNorm' },
  'simplex on W': { text: squares, W: 'simplex' },
  'KL, simplex on H': { text: 'kl(X, W*H)', H: 'simplex' },
  huber: { text: 'huber(X - W*H, width)' },
  cauchy: { text: 'cauchy(X - W*H, width)' },
  '30 % missing': { text: squares, missing: true },
};

export function planOf(library, { text, missing = false, axis = 'rows', ...constraints }, X) {
  const factor = (name, dims) =>
    library.variable(
      name,
      dims,
      library.nonnegative(),
      ...(constraints[name] ? [library[constraints[name]](axis)] : []),
    );
  const scope = {
    X: library.data('X', ['n', 'm'], { nonnegative: true, missing }),
    W: factor('W', ['n', 'k']),
    H: factor('H', ['k', 'm']),
  };
  const width = X.data.reduce((most, value) => Math.max(most, value), 0) / 10;
  return library.compile(library.minimize(library.formula(text.replace('width', width), scope)));
}

const mapped = (matrix, cell) =>
  present.DenseMatrix.from(matrix.rows, matrix.columns, (i, j) => cell(matrix.get(i, j), i, j));

/** scikit-learn's start, scaled onto the constraint. Where the other factor can make up for that, it does. */
export function startOf(variant, X, rank, seed) {
  const { W, H } = randomStart(X, rank, seed);
  const sizes = (matrix, constraint) =>
    Array.from({ length: matrix.rows }, (_, i) =>
      constraint === 'simplex' ? matrix.row(i).reduce((a, b) => a + b) : Math.hypot(...matrix.row(i)),
    );
  if (variant.H) {
    const size = sizes(H, variant.H);
    return { W: mapped(W, (w, _, j) => w * size[j]), H: mapped(H, (h, i) => h / size[i]) };
  }
  if (!variant.W) return { W, H };
  const size = sizes(W, variant.W);
  const typical = median(size);
  return { W: mapped(W, (w, i) => w / size[i]), H: mapped(H, (h) => h * typical) };
}

export function dataOf({ missing }, X, seed) {
  const random = createRandom(1000 + seed);
  return missing ? mapped(X, (x) => (random.uniform() < MISSING_SHARE ? Number.NaN : x)) : X;
}

/** Compiles and fits on one thread. Each library gets matrices of its own class. */
export function timedFit(library, variant, { X, data, init }, options) {
  const own = ({ rows, columns, data: cells }) => new library.DenseMatrix(rows, columns, cells);
  const values = { X: own(data), k: init.W.columns };
  const start = { W: own(init.W), H: own(init.H) };
  return timed(() => planOf(library, variant, X).fit(values, { init: start, threads: 1, tolerance: 0, ...options }));
}

async function race(release, variant, X, rank, seed) {
  const problem = { X, data: dataOf(variant, X, seed), init: startOf(variant, X, rank, seed) };
  const old = await timedFit(release, variant, problem, { maxIterations: ITERATIONS });
  const target = MARGIN * old.result.objective;
  const stop = new AbortController();
  const onProgress = ({ objective }) => objective <= target && stop.abort();
  const { result, seconds } = await timedFit(present, variant, problem, {
    maxIterations: 1000,
    onProgress,
    signal: stop.signal,
  });
  const own = result.objective <= target ? seconds : Infinity;
  return { old: old.seconds, own, iterations: result.iterations, lead: old.seconds / own };
}

async function iterationTime(variant, X, rank) {
  const options = { init: startOf(variant, X, rank, 0), maxIterations: 20, threads: 1 };
  return median(await iterationTimes(planOf(present, variant, X), { X: dataOf(variant, X, 0), k: rank }, options));
}

export async function usersVariants({ data, starts, quick }) {
  const release = await importRelease(RELEASE);
  const leads = [];
  const times = ['0.1.0 (s)', 'now (s)', 'iterations', 'lead', 'from each start'];
  printHead(['variant', 'data', ...times, 'an iteration (ms)', 'as a multiple of plain']);
  for (const [name, rank] of Object.entries(ranks).slice(0, quick ? 1 : undefined)) {
    const X = await load(data, sets[name]);
    const { plain, ...others } = variants;
    for (const [title, variant] of Object.entries(others)) {
      const rounds = [];
      for (let seed = 0; seed < starts; seed++) {
        const [base, step] = [await iterationTime(plain, X, rank), await iterationTime(variant, X, rank)];
        rounds.push({ ...(await race(release, variant, X, rank, seed)), step, multiple: step / base });
      }
      const typical = (field) => median(rounds.map((round) => round[field]));
      leads.push(typical('lead'));
      printRow([
        title,
        `${name}, rank ${rank}`,
        ...['old', 'own'].map(typical).map(formatSeconds),
        typical('iterations'),
        `${typical('lead').toFixed(1)}×`,
        rounds.map(({ lead }) => lead.toFixed(1)).join(', '),
        formatMilliseconds(typical('step')),
        `${typical('multiple').toFixed(1)}×`,
      ]);
    }
  }
  const mean = Math.exp(leads.reduce((sum, lead) => sum + Math.log(lead), 0) / leads.length);
  console.log(
    `\nThe geometric mean of the leads is ${mean.toFixed(1)}×, and the least ${Math.min(...leads).toFixed(1)}×.`,
  );
}
