import { expect, it } from 'vitest';
import * as p from '../../../index.js';
import * as twin from '../../support/twin.js';

const samples = twin.build(4, 5, (i, j) => 3 * Math.sin(1 + 2 * i + j * j));
const basis = twin.build(3, 5, (i, j) => Math.cos(i * j + i) + (i === j ? 1 : 0));
const weights = twin.build(4, 3, (i, j) => ((i + 2 * j) % 4) / 2);
const powers = (a, exponent = 2) => twin.sum(a.map((row) => twin.sum([row.map(Math.abs)]) ** exponent));

/** Cyclic ternary search. Each penalty is smooth in the |w|, so on these convex problems it ends at the minimum. */
function coordinateSearch(objective, [lower, upper]) {
  const W = twin.build(4, 3, () => 0);
  let [before, after] = [Infinity, objective(W)];
  while (before - after > 1e-9) {
    for (const row of W)
      for (let j = 0; j < 3; j++) {
        const at = (value) => {
          row[j] = value;
          return objective(W);
        };
        let [low, high] = [lower, upper];
        while (high - low > 1e-7) {
          const third = (high - low) / 3;
          if (at(low + third) < at(high - third)) high -= third;
          else low += third;
        }
      }
    [before, after] = [after, objective(W)];
  }
  return after;
}

it.each([
  ['sum(rowSums(abs(W)).^2)', powers],
  ['0.5 * sumSquares(columnSums(abs(W)))', (W) => powers(twin.transpose(W)) / 2],
  ['sum(rowSums(A .* abs(W)).^2)', (W) => powers(twin.zip(W, weights, (w, a) => w * a))],
  ['sum(rowSums(A) .* rowSums(abs(W)).^2)', (W) => twin.sum(W.map((row, i) => twin.sum([weights[i]]) * powers([row])))],
  ['0.1 * l1(W).^2', (W) => 0.1 * powers([W.flat()])],
  ['sum(rowSums(abs(W)).^1.5)', (W) => powers(W, 1.5)],
  ['sum(rowSums(abs(W)).^2) + l1(W)', (W) => powers(W) + powers(W, 1)],
  ['sum(rowSums(abs(W)).^2)', powers, [-0.3, 0.5]],
])('reaches the minimum with %s', async (penalty, value, bounds = undefined) => {
  const scope = {
    X: p.data('X', ['n', 'm']),
    H: p.data('H', ['k', 'm']),
    A: p.data('A', ['n', 'k'], { nonnegative: true }),
    W: p.variable('W', ['n', 'k'], ...(bounds ? [p.box(...bounds)] : [])),
  };
  const plan = p.compile(p.minimize(p.formula(`sumSquares(X - W*H) + ${penalty}`, scope)));
  const fit = await plan.fit({ X: samples, H: basis, ...(penalty.includes('A') && { A: weights }) });
  const objective = (W) => twin.sum(twin.zip(samples, twin.matmul(W, basis), (x, y) => (x - y) ** 2)) + value(W);
  expect(fit.objective / coordinateSearch(objective, bounds ?? [-10, 10])).toBeCloseTo(1, 4);
  expect(fit.stopReason).toBe('converged');
});
