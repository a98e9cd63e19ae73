import { expect, test } from 'vitest';
import { argmaxRows, rmmf } from '../../../index.js';

const X = Array.from({ length: 12 }, (_, i) => (i < 6 ? [3, -1, i / 10, 0] : [-1, 3, 0, i / 10]));

test('labels fitted samples by U, and new ones by their nearest fitted sample', async () => {
  const fit = await rmmf({ rank: 2 }).fit(X, { maxIterations: 10 });
  const labels = await fit.labels();
  expect(labels).toEqual(argmaxRows(fit.factors.U));
  expect(labels[0]).not.toBe(labels[11]);
  const fresh = await fit.transform([
    [-1, 2, 0, 1],
    [2, -1, 0, 0],
  ]);
  expect(await fresh.labels()).toEqual([labels[11], labels[0]]);
});

test('refuses more directions than the data has', async () => {
  await expect(rmmf({ rank: 5 }).fit(X)).rejects.toThrow(/Lower the option rank/);
});
