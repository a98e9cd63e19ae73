import { beforeAll, describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { costly, isDefinition } from '../../../../optimizers/emit/code/library/index.js';
import { sparse } from '../../../../optimizers/emit/code/library/sparse.js';
import { generator, randomValues, sizes, valuesFor } from '../../../support/random-objectives.js';
import { canRun, languages, runExported } from './exported.js';
import { expectSameHistory, ourStart } from './parity.js';
import { problems } from './problems.js';

const SEED = Number(process.env.SEED ?? 1);

const jobs = [];
for (const { title, values, planOf } of problems) {
  const plan = planOf();
  jobs.push({ title, plan, values, init: await ourStart(plan, values), options: { maxIterations: 6 } });
}

/** Random formulas of all primitives, each with its value from nested lists. Those that no solver takes are left out. */
const formulas = Array.from({ length: 40 }, (_, at) => 1000 * SEED + at).flatMap((seed) => {
  const [{ e, f }, numbers] = [generator(seed).objective(), randomValues(seed)];
  const compiled = p.tryCompile(p.minimize(e));
  if (compiled._tag === 'Left') return [];
  const given = Object.entries(valuesFor(e, numbers, seed % 2 === 0));
  const [init, data] = [true, false].map((isVariable) =>
    Object.fromEntries(given.filter(([name]) => 'WHB'.includes(name) === isVariable)),
  );
  const used = compiled.right.algorithm.ranks;
  const values = {
    ...data,
    ...Object.fromEntries([...used].filter((name) => /^[nmk]$/.test(name)).map((name) => [name, sizes[name]])),
  };
  return {
    title: `${e}`,
    plan: compiled.right,
    values,
    init,
    options: { maxIterations: 2 },
    expected: f(numbers)[0][0],
  };
});

test('the problems reach every routine and every helper for sparse data', () => {
  const texts = jobs.map(({ plan }) => plan.toCode('numpy'));
  const helpers = Object.entries({ ...costly, ...sparse }).filter(([, { numpy }]) => isDefinition(numpy));
  expect(helpers.map(([name]) => name).filter((name) => !texts.some((text) => text.includes(`def ${name}(`)))).toEqual(
    [],
  );
});

describe.each(languages)('%s', (language) =>
  describe.runIf(canRun(language))('repeats our history', () => {
    let results = [];
    beforeAll(async () => {
      results = await runExported(language, [...jobs, ...formulas]);
    }, 600_000);

    for (const [at, job] of jobs.entries()) test(job.title, () => expectSameHistory(job, results[at]));

    test('most random formulas have a plan', () => expect(formulas.length).toBeGreaterThanOrEqual(30));

    for (const [at, job] of formulas.entries())
      test(job.title, async () => {
        await expectSameHistory(job, results[jobs.length + at]);
        expect(results[jobs.length + at].history[0]).toBeNear(job.expected, 1e-9);
      });
  }),
);
