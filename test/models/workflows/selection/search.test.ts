import { expect, it } from 'vitest';
import * as p from '../../../../index.js';
import { frobenius, H, lambda, refusal, W } from '../../../optimizers/support.js';
import { changed, named, plantedUnderNoise } from './planted.js';

const X = named(plantedUnderNoise({ rank: 3, rows: 24, columns: 16, noise: 1 }));
const ridge = p.compile(p.minimize(frobenius, p.sumSquares(W).plus(p.sumSquares(H)).times(lambda)));

it('finds that some ridge helps too high a rank, and too much does not', async () => {
  const options = { grid: { lambda: [0, 2, 100] }, maxIterations: 30 };
  const search = await p.searchParameters(ridge, { X, k: 8 }, options);
  expect(search.parameters).toEqual({ lambda: 2 });
  expect(String(search)).toMatch(/^Least error at lambda = 2\nlambda +error +±\n +0 /);
});

it('gives each point of a model the fit that it has alone, from one plan for each form', async () => {
  const fits = [];
  const grid = { loss: ['frobenius', 'kl'], lambda: [0.5, 7], neighbors: [2, 4] };
  const error = (fit) => fits.push(fit) && fit.objective;
  const { scores } = await p.searchParameters(p.gnmf({ rank: 2 }), X, { grid, error, maxIterations: 3 });
  expect(new Set(fits.map(({ plan }) => plan)).size).toBe(2);
  expect(scores[6].parameters).toEqual({ loss: 'kl', lambda: 7, neighbors: 2 });
  for (const { parameters, error } of [scores[3], scores[6]])
    expect(error).toBe((await p.gnmf({ rank: 2, ...parameters }).fit(X, { maxIterations: 3 })).objective);
});

it('searches the parameter of an added term, on held-out cells too', async () => {
  const plain = p.nmf({ rank: 3 });
  const { X: samples, W: codes, H: parts } = plain.symbols;
  const model = plain.plus(p.sumSquares(samples.minus(1).minus(codes.matmul(parts))).times(p.parameter('weight', 0)));
  const search = await p.searchParameters(model, X, { grid: { weight: [0.1, 3, 30] }, runs: 1, maxIterations: 10 });
  expect([search.parameters, search.warnings]).toEqual([{ weight: 0.1 }, [expect.stringMatching(/lowest tried/)]]);
});

it('goes on past a fit that diverges', async () => {
  const V = p.variable('V', [2, 1]);
  const bowl = p.sumSquares(V.minus(1)).minus(p.sumSquares(V).times(lambda));
  const plan = p.compile(p.minimize(bowl), { solver: 'gradient' });
  const search = await p.searchParameters(plan, {}, { grid: { lambda: [3, 0.5] }, error: (fit) => fit.objective });
  expect([search.parameters, search.scores[0].error]).toEqual([{ lambda: 0.5 }, Infinity]);
  expect(search.warnings.join()).toMatch(/lambda = 3 diverged/);
});

it('refuses a bad grid before it fits anything', async () => {
  const onProgress = () => expect.unreachable();
  const search = (subject, data, grid, more) => () => p.searchParameters(subject, data, { grid, onProgress, ...more });
  await refusal(search(ridge, { X, k: 2 }, { lamda: [1] }), 'name', /Did you mean 'lambda'/);
  await refusal(search(ridge, { X, k: 2 }, { lambda: [1, -1] }), 'value', /lambda/);
  await refusal(search(ridge, { X, k: 2 }, { lambda: 1 }), 'option', /one or more values/);
  await refusal(search(ridge, { k: 2 }, { X: [X] }), 'option', /held out/);
  await refusal(search(ridge, { X }, { k: [2] }, { error: () => 0, runs: 2 }), 'option', /no option 'runs'/);
  await refusal(search(ridge, { X }, { k: [2] }, { checkpoint: 'file' }), 'option', /no option 'checkpoint'/);
  await refusal(search(p.gnmf({ rank: 2 }), X, { neighbours: [1] }), 'name', /Did you mean 'neighbors'/);
  await refusal(
    search(ridge, { X }, { k: [2] }, { error: () => {}, onProgress: undefined, maxIterations: 0 }),
    'value',
    /k = 2/,
  );
});

it('matches components whatever their order, scale and sign, and the order of their features', () => {
  const order = [2, 0, 3, 1];
  const first = p.selectRows(X, [0, 1, 2, 5]);
  const second = changed(p.selectRows(first, order), (value, i) => value * [3, -1, 1e-200, 7][i]);
  const reversed = p.selectRows(second.transpose(), [...X.columnNames.keys()].reverse()).transpose();
  const { partners, cosines } = p.matchComponents(first, reversed);
  expect(partners).toEqual([1, 3, 0, 2]);
  expect(cosines).toBeNear([-1, 1, 1, 1], 1e-12);
  // Pairing the closest two first would leave a cosine of 0.
  expect(
    p.matchComponents(
      [
        [1, 0.9, 0],
        [1, 0, 0],
      ],
      [
        [1, 0.7, 0],
        [0, 1, 0],
      ],
    ).partners,
  ).toEqual([1, 0]);
});

it('lists top features by name and by magnitude', async () => {
  const parts = { rows: 1, columns: 4, data: [1, -3, 0, 2], columnNames: ['a', 'b', 'c', 'd'] };
  expect(p.topFeatures(parts)[0].map(({ name }) => name)).toEqual(['b', 'd', 'a']);
  expect(p.topFeatures([[1, 5]], 1)).toEqual([[{ name: '1', position: 1, weight: 5 }]]);
  const fit = await ridge.fit({ X, k: 2 }, { maxIterations: 1 });
  expect(p.topFeatures(fit)).toEqual(p.topFeatures(fit.factors.H));
  expect(p.topFeatures(fit)[1][0].name).toMatch(/^gene /);
  expect(p.matchComponents(fit, p.selectRows(fit.factors.H, [1, 0])).partners).toEqual([1, 0]);
});

it('finds the components in either orientation, and asks where two factors would do', async () => {
  const V = p.variable('V', ['m', 'k']);
  const fitOf = (model) =>
    p.compile(p.minimize(p.sumSquares(p.data('X', ['n', 'm']).minus(model)))).fit({ X, k: 2 }, { maxIterations: 1 });
  const transposed = await fitOf(W.matmul(V.T));
  expect(p.topFeatures(transposed)).toEqual(p.topFeatures(transposed.factors.V.transpose()));
  const both = await fitOf(W.matmul(H.plus(V.T)));
  await refusal(() => p.topFeatures(both), 'value', /cannot tell which of .*H \(2 × 16\)/);
});
