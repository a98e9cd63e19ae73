import { expect, it } from 'vitest';
import * as p from '../../../index.js';
import { divergence, frobenius, H, isExhaustive, ring, roughness, scattered, solve, W } from '../support.js';

// Dense, the data would take 29 GB and the graph 40 GB, which no backend can hold.
const X = scattered(200_000, 36_000, 1e5);
const unobserved = p.sumSquares(p.data('X', ['n', 'm'], { nonnegative: true, missing: true }).minus(W.matmul(H)));

it.each([
  ['Frobenius', 'wasm', frobenius],
  ...(isExhaustive ? ['float64', 'cpu'] : []).map((backend) => ['Frobenius', backend, frobenius]),
  ['KL', 'wasm', divergence],
  ...(isExhaustive ? [['unobserved zeros', 'wasm', unobserved]] : []),
])('fits 200 000 × 36 000 under %s on %s', async (_, backend, loss) => {
  const { history, factors } = await solve(loss, { X, k: 5 }, { backend, maxIterations: 1 });
  expect([factors.W.rows, factors.H.columns]).toEqual([200_000, 36_000]);
  expect(history[1].objective).toBeLessThan(history[0].objective);
});

it('fits with a ring of 100 000 nodes', async () => {
  const values = { X: scattered(100_000, 50, 1e5), A: ring(100_000), k: 5 };
  const { history } = await solve([frobenius, roughness], values, { maxIterations: 1 });
  expect(history[1].objective).toBeLessThan(history[0].objective);
});
