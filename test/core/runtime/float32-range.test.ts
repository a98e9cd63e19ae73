import { expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import * as twin from '../../support/twin.js';

const samples = randomRows(12, 10, 3);
const times = (factor) => twin.map(samples, (x) => x * factor);
const silent = (offset) => samples.map((row, i) => row.map((x) => (i % 3 === 0 ? offset : x)));
const scope = {
  X: p.data('X', ['n', 'm'], { nonnegative: true }),
  W: p.variable('W', ['n', 'k'], p.nonnegative()),
  H: p.variable('H', ['k', 'm'], p.nonnegative()),
  c: p.parameter('c', 1e20),
};
const solve = (text, X, options) => p.compile(p.minimize(p.formula(text, scope))).fit({ X, k: 3 }, options);
const hasMoved = ({ warnings }) => warnings.some((warning) => warning.includes('range of float32'));

it.each([
  ['betaDivergence(X, W*H, 4)', times(1e7)],
  ['betaDivergence(X, W*H, 4)', times(1e-7)],
  ['sum((X - W*H).^6)', times(1e5)],
  ['itakuraSaito(X, W*H)', silent(1e-20)],
  ['itakuraSaito(X + 1e-20, W*H)', silent(0)],
  ['sum(X ./ (W*H) + log(W*H))', silent(1e-20)],
  ['betaDivergence(X, W*H, -2)', silent(1e-9)],
  ['kl(W*H, X)', silent(1e-50)],
  ['sumSquares(X - W*H) + c * sumSquares(W)', samples],
  ['1e-30 * sumSquares(X - W*H)', samples],
])('%s moves to float64 (%#)', async (text, X) => {
  const [own, precise] = [
    await solve(text, X, { maxIterations: 5 }),
    await solve(text, X, { maxIterations: 5, backend: 'float64' }),
  ];
  expect(hasMoved(own)).toBe(true);
  expect(own.objective).toBe(precise.objective);
});

it.each([
  ['sumSquares(X - W*H)', times(1e7)],
  ['sumSquares(X - W*H) + 1e-20 * l1(H)', silent(1e-40)],
  ['betaDivergence(X, W*H, 4)', times(255)],
  ['betaDivergence(X, W*H, 0.5)', silent(0)],
  ['kl(X, W*H)', silent(1e-35)],
  ['kl(X, W*H + 1e-20)', silent(0)],
  ['itakuraSaito(X, W*H)', silent(1e-10)],
  ['cauchy(X - W*H, 0.01)', silent(1e-35)],
])('%s stays in float32 (%#)', async (text, X) => {
  expect(hasMoved(await solve(text, X, { maxIterations: 0 }))).toBe(false);
});
