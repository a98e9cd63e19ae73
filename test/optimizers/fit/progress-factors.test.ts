import { expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import * as twin from '../../support/twin.js';

const X = randomRows(12, 6, 3);
const model = p.nmf({ rank: 2 });
const rowsOf = (matrix) => twin.build(matrix.rows, matrix.columns, (i, j) => matrix.get(i, j));

it('gives copies of the factors that have the reported objective', async () => {
  const options = { maxIterations: 5, backend: 'float64' };
  const ratios = [];
  const onProgress = ({ objective, factors }) => {
    const { W, H } = factors();
    ratios.push(twin.sum(twin.zip(X, twin.matmul(rowsOf(W), rowsOf(H)), (x, y) => (x - y) ** 2)) / objective);
    W.data.fill(0);
  };
  const watched = await model.fit(X, { ...options, onProgress });
  expect(watched.factors).toEqual((await model.fit(X, options)).factors);
  expect(ratios).toHaveLength(5);
  for (const ratio of ratios) expect(ratio).toBeCloseTo(1, 9);
});

it('refuses a call after the callback has returned', async () => {
  const kept = [];
  await model.fit(X, { maxIterations: 2, onProgress: (progress) => kept.push(progress) });
  expect(() => kept[0].factors()).toThrow('after onProgress had returned');
  expect(Object.keys(structuredClone(kept[0]))).not.toContain('factors');
});

it('reads restarts that run in turn, and refuses those that run side by side', async () => {
  const options = { maxIterations: 2, restarts: 2, init: 'random', onProgress: ({ factors }) => factors() };
  await model.fit(X, { ...options, threads: 1 });
  await expect(model.fit(X, { ...options, threads: 2 })).rejects.toThrow('Set threads: 1');
});

it('gives the shared variables of a stream', async () => {
  const seen = [];
  await p.fitStream(model, () => [X.slice(0, 6), X.slice(6)], {
    maxIterations: 1,
    onProgress: ({ factors }) => seen.push(factors()),
  });
  expect(seen.map((factors) => Object.keys(factors))).toEqual([['H']]);
});
