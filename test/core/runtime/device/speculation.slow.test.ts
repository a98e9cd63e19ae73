// A wrong guess must leave no trace: a run that speculates takes the steps of one that waits for every number.
import { expect, test, vi } from 'vitest';
import { Predictor } from '../../../../core/runtime/device/predictor.js';
import { DeviceStore } from '../../../../core/runtime/device/store.js';
import * as p from '../../../../index.js';
import { H, planted, W, X } from '../../../optimizers/support.js';
import { tfjsOn } from '../../../support/tfjs.js';

const values = { X: planted(12, 9, 4), k: 2 };
const options = { maxIterations: 4, tolerance: 0, progressBar: false };

test.each([
  ['sumSquares(X - W*H) + 0.1*l1(H)', 'hals'],
  ['sumSquares(X - W*H)', 'gradient'],
  ['cauchy(X - W*H, 0.3)', 'gradient'],
  ['l1(X - W*H)', 'admm'],
  ['kl(X, W*H)', 'auto'],
])('%s under %s takes the same steps whatever is predicted', async (objective, solver) => {
  await tfjsOn('remote');
  const plan = p.compile(p.minimize(p.formula(objective, { X, W, H })), { solver });
  async function run(guess?: Predictor['predict']) {
    const undo = vi.spyOn(DeviceStore.prototype, 'undoTo');
    if (guess) vi.spyOn(Predictor.prototype, 'predict').mockImplementation(guess);
    try {
      const { history, factors } = await plan.fit(values, { ...options, backend: 'tfjs' });
      return { objectives: history.map((entry) => entry.objective), factors, undone: undo.mock.calls.length };
    } finally {
      vi.restoreAllMocks();
    }
  }
  const waiting = await run(() => undefined);
  let count = 0;
  const erratic = await run(() => [0.99, 0.5, 0.01, 0.5, 0.1][count++ % 5]);
  expect([waiting.undone, erratic.undone > 0]).toEqual([0, true]);
  for (const other of [erratic, await run()]) {
    expect(other.objectives).toBeNear(waiting.objectives, 1e-5);
    expect(other.factors.W).toBeNear(waiting.factors.W, 1e-3);
  }
});

test('a branch that repeats a pattern is predicted', () => {
  const predictor = new Predictor();
  const pattern = [false, false, true];
  const misses = Array.from({ length: 30 }, (_, at) => {
    const [guess, outcome] = [Number(predictor.predict()) > 0.5, pattern[at % 3]];
    predictor.learn(predictor.history, outcome);
    predictor.advance(outcome);
    return guess !== outcome;
  });
  expect(misses.slice(10)).not.toContain(true);
});
