import { expect, test } from 'vitest';
import { nmf } from '../../../index.js';
import { randomRows } from '../../support/numbers.js';

const X = randomRows(12, 9, 1);
const objectiveWith = async (options) => (await nmf({ rank: 4 }).fit(X, { maxIterations: 2, ...options })).objective;

test('more restarts never end higher, and repeat for a seed', async () => {
  const objectives = await Promise.all([1, 3, 10, 10].map((restarts) => objectiveWith({ restarts })));
  expect(objectives).toEqual(objectives.toSorted((a, b) => b - a));
  expect(objectives[2]).toBeLessThan(objectives[0]);
  expect(objectives[3]).toBe(objectives[2]);
});

test.each([['nndsvd'], [{ W: randomRows(12, 4, 2), H: randomRows(4, 9, 3) }]])(
  'restarts of a fixed start are refused',
  (init) =>
    expect(objectiveWith({ restarts: 2, init })).rejects.toMatchObject({
      code: 'option',
      message: expect.stringContaining('restarts'),
    }),
);

test('restarts stay on this thread where no worker can start, as here, without a build', async () => {
  expect(await objectiveWith({ restarts: 4, threads: 2 })).toBe(await objectiveWith({ restarts: 4, threads: 1 }));
});
