import { availableParallelism } from 'node:os';
import { expect, test, vi } from 'vitest';
// Workers load compiled files, so these tests run on the build.
import * as p from '../../../dist/index.js';
import { fitArguments, samples } from '../../models/catalogue/sample-data.js';
import { randomRows } from '../../support/numbers.js';

/** Every iteration's objective, and how many of the restarts with this budget ran on this thread. */
async function watched(model, X, options) {
  const [heard, spy] = [[], vi.spyOn(p.Plan.prototype, 'fit')];
  const result = await model.fit(X, { ...options, onProgress: ({ objective }) => heard.push(objective) });
  const here = spy.mock.calls.filter(([, given]) => given.onProgress).length;
  spy.mockRestore();
  return { outcome: [{ ...result }, heard], here };
}

const onePerModel = samples.filter(({ name }, at) => samples.findIndex((other) => other.name === name) === at);

test.each(onePerModel.map((sample) => [sample.name, sample]))(
  'a worker fits %s to the same bits',
  async (name, sample) => {
    const { X, labels } = fitArguments(sample);
    const run = (threads) =>
      watched({ ...p }[name](sample.options), X, { labels, restarts: 2, maxIterations: 3, threads });
    const [alone, together] = [await run(1), await run(2)];
    expect(together).toEqual({ outcome: alone.outcome, here: 1 });
  },
);

test.skipIf(availableParallelism() < 2)(
  'long restarts call for workers by themselves, and end as on one thread',
  async () => {
    const [model, X] = [p.nmf({ rank: 3 }), randomRows(20, 12, 1)];
    const options = { restarts: 6, maxIterations: 4, tolerance: 0 };
    const alone = await watched(model, X, { ...options, threads: 1 });
    // Holding up this thread makes the restarts long on any machine.
    const { fit } = p.Plan.prototype;
    const slowed = vi.spyOn(p.Plan.prototype, 'fit').mockImplementation(async function (...args) {
      await new Promise((resolve) => setTimeout(resolve, 2000));
      return fit.apply(this, args);
    });
    const result = await model.fit(X, options);
    const here = slowed.mock.calls.length;
    slowed.mockRestore();
    expect({ ...result }).toEqual(alone.outcome[0]);
    expect(here).toBeLessThan(6);
  },
);
