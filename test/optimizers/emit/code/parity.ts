// Holds exported code against our own float64 fit from the same start.
import { expect } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { DenseMatrix, SparseMatrix } from '../../../../index.js';
import { Plan } from '../../../../optimizers/fit/plan.js';

/** A fit without recovery, since exported code has the first algorithm only. */
export const ourFit = ({ plan, values, options }, init) =>
  new Plan({ ...plan.algorithm, recovers: false }, plan.options).fit(values, { ...options, init, backend: 'float64' });

export const ourStart = async (plan, values) =>
  (await plan.fit(values, { maxIterations: 0, backend: 'float64' })).factors;

export const historyOf = (fit) => fit.history.map(({ objective }) => objective);

export const toSparse = (rows) =>
  SparseMatrix.fromDense(rows.to2DArray ? rows : DenseMatrix.from(rows.length, rows[0].length, (i, j) => rows[i][j]));

/** A start that differs in its last bits. */
export function nudged(init, seed) {
  const { uniform } = createRandom(seed);
  const nudge = (matrix) =>
    DenseMatrix.from(matrix.rows ?? matrix.length, matrix.columns ?? matrix[0].length, (i, j) => {
      const cell = matrix.get ? matrix.get(i, j) : matrix[i][j];
      return cell * (1 + 2 ** -49 * (uniform() - 0.5));
    });
  return Object.fromEntries(Object.entries(init).map(([name, matrix]) => [name, nudge(matrix)]));
}

/** Rounding itself, and how many times more than our fits from nudged starts two programs may differ. */
const [ROUNDING, AMPLIFICATION] = [1e-10, 100];
/** The same for the last objective. */
const [QUALITY, SCATTER] = [1e-3, 3];

const gapOf = (value, ours) => Math.abs(value - ours) / (Math.abs(ours) || 1);

/** Our fit from the job's start, or from one that has been nudged by a seed. */
function fitOf(job, seed) {
  job.fits ??= [];
  job.fits[seed] ??= ourFit(job, seed > 0 ? nudged(job.init, seed) : job.init);
  return job.fits[seed];
}

const nudgedFits = (job) => Promise.all([1, 2, 3].map((seed) => fitOf(job, seed)));

/**
 * The first `length` entries of the history equal ours to rounding. Some steps amplify rounding, such as finite differences and
 * conjugate gradients. There the bound follows from what a nudge of the start does to our own fit. Returns the largest gap.
 */
export async function expectSameHistory(job, { error, history }, length = Infinity) {
  expect(error).toBeUndefined();
  const ours = historyOf(await fitOf(job, 0)).slice(0, length);
  const gapsOf = (other) => ours.map((value, at) => gapOf(other[at], value));
  expect(history.slice(0, length).length).toBe(ours.length);
  const gaps = gapsOf(history);
  if (gaps.every((gap) => gap <= ROUNDING)) return Math.max(...gaps);
  const spreads = (await nudgedFits(job)).map((fit) => gapsOf(historyOf(fit)));
  for (const [at, gap] of gaps.entries()) {
    const spread = Math.max(...spreads.flatMap((own) => own.slice(0, at + 1)));
    expect(gap, `iteration ${at}`).toBeLessThanOrEqual(ROUNDING + AMPLIFICATION * spread);
  }
  return Math.max(...gaps);
}

/** The factors are feasible and as good as ours, or as those of our fits from nudged starts. Returns the gap. */
export async function expectSameQuality(job, { factors }) {
  const ours = await fitOf(job, 0);
  const theirs = await ourFit({ ...job, options: { maxIterations: 0 } }, factors);
  expect(theirs.warnings.filter((warning) => /was projected/.test(warning))).toEqual([]);
  const gap = gapOf(theirs.objective, ours.objective);
  if (gap <= QUALITY) return gap;
  const spreads = (await nudgedFits(job)).map(({ objective }) => gapOf(objective, ours.objective));
  expect(gap).toBeLessThanOrEqual(QUALITY + SCATTER * Math.max(...spreads));
  return gap;
}

/** The error of our own fit, if it has one. */
export const ourError = (job) =>
  fitOf(job, 0).then(
    () => undefined,
    (error) => error,
  );
