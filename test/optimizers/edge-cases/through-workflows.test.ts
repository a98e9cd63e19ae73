import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import * as twin from '../../support/twin.js';
import { allFinite, isExhaustive, largest, productOf, refusal, rowsOf, sparseOf, warningsOf } from '../support.js';

function named(rows) {
  const [rowNames, columnNames] = [rows.map((_, i) => `sample ${i}`), rows[0].map((_, j) => `feature ${j}`)];
  return new p.DenseMatrix(rows.length, rows[0].length, Float64Array.from(rows.flat()), { rowNames, columnNames });
}

/** The ways to a fit besides `plan.fit`. Each meets the same degenerate inputs. */
const ways = {
  'a model': (model, X) => model.fit(X),
  'a saved fit': async (model, X) => p.loadFit(await p.encodeFit(await model.fit(X))),
  'a stream': (model, X) => p.fitStream(model, [X]),
  'a single reading': (model, X) => p.fitStream(model, [X].values()),
  'a CSV file with names': async (model, X) => model.fit(await p.readMatrix(await p.encodeMatrix(named(X)))),
  restarts: (model, X) => model.fit(X, { restarts: 2 }),
};

describe.each(Object.keys(ways).slice(0, isExhaustive ? undefined : 3))('through %s', (way) => {
  const run = (text, options) => ways[way](p.nmf({ rank: 1, ...options }), rowsOf(text));

  it('an empty row gets no code, and an empty column no weight', async () => {
    const { codes } = await run('1 2; 0 0; 3 4');
    expect(codes.get(1, 0)).toBeLessThanOrEqual(1e-6 * largest(codes));
    const { components } = await run('1 3 0; 2 6 0', { loss: 'kl' });
    expect(components.get(0, 2)).toBeLessThanOrEqual(1e-6 * largest(components));
  });

  it.each([
    ['0 0; 0 0', { loss: 'frobenius' }, /all zero/],
    ['0 0; 0 0', { loss: 'kl' }, /all zero/],
    ['3', {}, /^$/],
    ['1 2 3; 4 5 7', { rank: 5 }, /rank k = 5/],
  ])('%s is reproduced with %o', async (text, options, warning) => {
    const result = await run(text, options);
    expect(allFinite(result)).toBe(true);
    expect(largest(twin.zip(productOf(result), rowsOf(text), (y, x) => y - x))).toBeLessThan(0.01);
    expect(warningsOf(result)).toMatch(warning);
  });

  it('a NaN is filled in, and a row with nothing observed gets a warning', async () => {
    const result = await run('1 NaN; 2 4; NaN NaN', { missing: true });
    expect((await result.predict([0], [1]))[0]).toBeNear(2, 1e-2);
    expect(allFinite(result)).toBe(true);
    expect(warningsOf(result)).toMatch(/nothing observed in row 2/);
  });

  it('a bad cell is placed', async () => {
    await refusal(() => run('1 2; -1e-12 3'), 'value', /X has -1e-12 at row 1.*column 0/, /Clip/);
    await refusal(() => run('1 2; NaN 3'), 'value', /X has NaN at row 1.*column 0/, /missing: true/);
    await refusal(() => run('0 1; 0 2', { loss: 'itakura-saito' }), 'domain', /X has 0 at row 0.*column 0/);
  });

  it.each([1e-30, 1e30])('units of %d change nothing', async (unit) => {
    const X = randomRows(6, 5, 3);
    const product = async (by) =>
      productOf(
        await ways[way](
          p.nmf({ rank: 1 }),
          twin.map(X, (x) => x * by),
        ),
      );
    expect(twin.map(await product(unit), (x) => x / unit)).toBeNear(await product(1), 1e-3);
  });
});

// Workers load the built files.
it.runIf(isExhaustive).each([
  ['1 2; 0 0; 3 4', {}],
  ['1 3 0; 2 6 0', { loss: 'kl' }],
  ['0 0; 0 0', { loss: 'kl' }],
  ['3', {}],
  ['1 2 3; 4 5 7', { rank: 5 }],
  ['1 NaN; 2 4; NaN NaN', { missing: true }],
])('two threads fit %s with %o as one does', async (text, options) => {
  const { nmf } = await import('../../../dist/index.js');
  const run = (threads) => nmf({ rank: 1, ...options }).fit(rowsOf(text), { threads, maxIterations: 20 });
  const [one, two] = [await run(1), await run(2)];
  expect(productOf(two)).toBeNear(productOf(one), 1e-3);
  expect(two.warnings).toEqual(one.warnings);
});

it('a model names a bad rank and a misspelt option', async () => {
  for (const rank of [0, 2.5]) await refusal(() => p.nmf({ rank }), undefined, /rank/, String(rank));
  await refusal(() => p.nmf({ rnak: 2 }), 'option', /'rnak'/, /'rank'/);
});

it('a bad cell in a matrix with names is placed by them', () =>
  refusal(() => p.nmf({ rank: 1 }).fit(named(rowsOf('1 2; -1 3'))), 'value', /sample 1/, /feature 0/));

it('a model takes the zeros of sparse ratings as zeros, unless it is told otherwise', async () => {
  const corner = async (missing) =>
    productOf(await p.nmf({ rank: 1, missing }).fit(sparseOf(rowsOf('1 0; 2 4'))))[0][1];
  expect(await corner(false)).toBeLessThan(0.5);
  expect(await corner(true)).toBeNear(2, 1e-2);
});

it('coNmfcc stops where its correlation term is unbounded', async () => {
  const views = [randomRows(8, 6, 1), randomRows(8, 5, 2)];
  const model = p.coNmfcc({ rank: 2, sigma: 20, stageIterations: 5 });
  const error = await refusal(
    () => model.fit(views, { maxIterations: 2000 }),
    'diverged',
    /correlation\d/,
    /iteration \d/,
  );
  expect(allFinite(error)).toBe(true);
});
