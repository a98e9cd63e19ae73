// Every catalogue variant and the 200 generated problems of one `SEED`. `VERBOSE=1` prints how close the programs come.
import { beforeAll, describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { fitArguments, samples } from '../../../models/catalogue/sample-data.js';
import { generated } from '../../generated/family.js';
import { realize } from '../../generated/problem.js';
import { allNumbers } from '../../generated/selection.js';
import { canRun, languages, runExported } from './exported.js';
import { expectSameHistory, expectSameQuality, ourError, ourStart, toSparse } from './parity.js';

const [FIRST_ITERATIONS, ON_SPARSE_DATA] = [6, 3];

/** An iteration of ADMM has many inner rounds, which are slow in Octave. */
const budgetOf = ({ blocks }) => (blocks.some(({ solver }) => solver === 'admm') ? 40 : 300);

const cases = [];
for (const sample of samples) {
  const [model, { X, labels }] = [{ ...p }[sample.name](sample.options), fitArguments(sample)];
  const options = { labels, backend: 'float64' };
  const [values, { factors }] = [await model.values(X, options), await model.fit(X, { ...options, maxIterations: 0 })];
  cases.push({ title: `${sample.name} ${JSON.stringify(sample.options)}`, plan: model.plan, values, init: factors });
}
for (const number of allNumbers) {
  const { recipe, title } = generated(number);
  const { problem, values } = realize(recipe);
  const plan = p.compile(problem);
  cases.push({ title: `#${number} ${title}`, plan, values, init: await ourStart(plan, values) });
}
const jobs = cases.map((job) => ({ ...job, options: { maxIterations: budgetOf(job.plan) } }));

const isTable = (value) => value instanceof p.DenseMatrix || Array.isArray(value?.[0]);
const sparseJobs = jobs.map((job) => ({
  ...job,
  values: Object.fromEntries(
    Object.entries(job.values).map(([name, value]) => [name, isTable(value) ? toSparse(value) : value]),
  ),
  options: { maxIterations: ON_SPARSE_DATA },
}));

const running = new Map(languages.filter(canRun).map((language) => [language, undefined]));
beforeAll(() => {
  for (const language of running.keys()) running.set(language, runExported(language, [...jobs, ...sparseJobs]));
}, 600_000);

describe.each(languages)('%s', (language) =>
  describe.runIf(running.has(language))('repeats our history on dense and on sparse data, and ends as well', () => {
    const [early, late] = [[], []];
    let results = [];
    beforeAll(async () => {
      results = await running.get(language);
    }, 1_500_000);

    for (const [at, job] of jobs.entries())
      test(job.title, async () => {
        const [dense, sparse] = [results[at], results[jobs.length + at]];
        await expectSameHistory(sparseJobs[at], sparse);
        const failure = await ourError(job);
        if (failure)
          return expect([failure.code, dense.error]).toEqual(['diverged', expect.stringMatching(/diverged/)]);
        early.push(await expectSameHistory(job, dense, 1 + FIRST_ITERATIONS));
        late.push(await expectSameQuality(job, dense));
      });

    test('and nine in ten need no allowance for amplified rounding', () => {
      const within = (gaps, bound) => gaps.filter((gap) => gap <= bound).length;
      if (process.env.VERBOSE) {
        const seconds = results.reduce((sum, result) => sum + result.seconds, 0);
        console.log(`${language}, ${early.length} of ${jobs.length} fits, ${seconds.toFixed(0)} s:`);
        console.log(`first iterations: ${within(early, 1e-10)} within 1e-10, the worst ${Math.max(...early)}`);
        console.log(
          `at the end: ${within(late, 1e-6)} within 1e-6, ${within(late, 1e-3)} within 1e-3, the worst ${Math.max(...late)}`,
        );
      }
      expect(Math.min(within(early, 1e-10), within(late, 1e-3))).toBeGreaterThanOrEqual(0.9 * jobs.length);
    });
  }),
);
