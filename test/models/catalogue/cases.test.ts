import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { evaluate } from '../../../index.js';
import { entriesOf } from '../../support/numbers.js';

/**
 * Each file in ./cases exports readers by the `model` field of a case. A reader takes the case and returns:
 * - `model`, `X` and `options` (labels, or values in place of the model's own), as a user would give them;
 * - `factors(given)`: the model's variables from the case's `start` or `afterOneStep`;
 * - `constants(values)`: pairs [what the model prepared, what the case holds] by name;
 * - `stepDiffers`: why the derived step is not the case's, if it is not;
 * - `valueOnly`: why only the objective's value is checked.
 */
const readers = Object.assign(
  {},
  ...Object.values(import.meta.glob('./cases/*.ts', { eager: true, import: 'default' })),
);

const ownFolder = fileURLToPath(new URL('../../cases', import.meta.url));
const folder = process.env.CASES_DIR ?? ownFolder;
const casesIn = (place) => readdirSync(place).filter((file) => file.endsWith('.json'));
const files = casesIn(folder);

function read(file, place = folder) {
  const content = JSON.parse(readFileSync(join(place, file), 'utf8'));
  if (!Object.hasOwn(readers, content.model))
    throw new Error(`${file} is a case of the unknown model '${content.model}'.`);
  return { content, ...readers[content.model](content) };
}

function tryRead(file) {
  try {
    return read(file);
  } catch {
    return {};
  }
}

test('there are cases to check', () => expect(files.length).toBeGreaterThan(0));

// The readers decide what opts out, so the repository's own cases pin them whatever CASES_DIR is.
test('only these cases opt out of the step comparison: 16 take another step, and 2 have only a value', () => {
  const cases = casesIn(ownFolder).map((file) => ({ name: basename(file, '.json'), ...read(file, ownFolder) }));
  const namesOf = (some) => some.map(({ name }) => name).sort();
  expect(namesOf(cases.filter(({ valueOnly }) => valueOnly))).toEqual(['gnmf-kl-published', 'qnmf-hmm-soft']);
  expect(namesOf(cases.filter(({ stepDiffers, valueOnly }) => stepDiffers && !valueOnly))).toEqual([
    'co-nmfcc',
    'gnmf-kl',
    'l21-graph',
    'l21-snf',
    'mvcf',
    'mvcf-unit',
    'mvsl-l',
    'mvsl-s',
    'mvsl-t',
    'npnmf-unitrows',
    'qnmf-dual-i',
    'rfa-lcf',
    'rfa-lcf-fixed-p',
    'rmmf',
    'rmsc',
    'rsnlcf',
  ]);
});

describe.each(files)('%s', (file) => {
  const { stepDiffers, valueOnly, constants } = tryRead(file);
  const fitFor = (maxIterations) => {
    const { content, model, X, options, factors } = read(file);
    return model.fit(X, { ...options, init: factors(content.start), maxIterations, tolerance: 0, backend: 'float64' });
  };

  test(`has the reference objective at the start${valueOnly ? ` (its only check: ${valueOnly})` : ''}`, async () => {
    const { content, model, X, options, factors } = read(file);
    const values = await model.values(X, { labels: options?.labels, values: options?.values });
    expect(await evaluate(model.problem.objective, { ...values, ...factors(content.start) })).toBeNear(
      content.objectiveAtStart,
      1e-9,
    );
  });

  if (constants) {
    test('rebuilds its constants', async () => {
      const { model, X, options } = read(file);
      const pairs = Object.entries(await constants(await model.values(X, { labels: options?.labels })));
      expect(pairs.length).toBeGreaterThan(0);
      for (const [name, [built, stored]] of pairs) expect(built, name).toBeNear(stored, 1e-8);
    });
  }

  if (valueOnly) return;

  if (!stepDiffers) {
    test('takes the reference step', async () => {
      const { content, factors } = read(file);
      const fit = await fitFor(1);
      for (const [name, expected] of Object.entries(factors(content.afterOneStep)))
        expect(fit.factors[name], name).toBeNear(entriesOf(expected), 1e-8);
    });
  }

  test(`gets as low as the reference${stepDiffers ? ` by another step: ${stepDiffers}` : ''}`, async () => {
    const { objectiveAfter, iterations } = read(file).content;
    const goal = objectiveAfter + 0.01 * Math.abs(objectiveAfter);
    const meets = (fit) => fit.objective <= goal && !fit.warnings.some((warning) => /still misses/.test(warning));
    // Most cases get there well within the allowed ten times their iterations.
    const soon = await fitFor(iterations);
    expect((meets(soon) ? soon : await fitFor(10 * iterations)).objective).toBeLessThanOrEqual(goal);
  });
});
