import { describe, expect, it } from 'vitest';
import { gradient } from '../../../../core/compiler/derive/gradient.js';
import { stabilize } from '../../../../core/compiler/derive/stable/index.js';
import { combine } from '../../../../core/compiler/language/expression.js';
import * as p from '../../../../index.js';
import * as twin from '../../../support/twin.js';

const Z = p.variable('Z', ['n', 'm']);
const Y = p.data('Y', ['n', 'm'], { nonnegative: true });
const B = p.data('B', ['m', 'm']);
const labels = [
  [1, 0, 0.5],
  [0, 1, 1],
  [0.25, 0, 1],
];
const mixing = [
  [1, 2, -1],
  [0.5, 1, 3],
  [2, -1, 1],
];
const points = {
  small: [
    [0.3, -1.2, 0],
    [2, 0.5, -0.7],
    [-0.1, 1.1, 0.9],
  ],
  large: [
    [900, 899, -800],
    [-1000, -1001.5, -1002],
    [0.5, 898, -799],
  ],
};

const logSumExp = (values) => {
  const most = Math.max(...values);
  return most + Math.log(values.reduce((sum, value) => sum + Math.exp(value - most), 0));
};
const softplus = (z) => logSumExp([0, z]);
const sigmoid = (z) => Math.exp(-softplus(-z));
const cells = (f) => (z) => twin.sum(twin.zip(z, labels, f));
const logSoftmax = (z) => z.map((row) => row.map((value) => value - logSumExp(row)));
const softmax = (z) => twin.map(logSoftmax(z), Math.exp);
const byColumns = (f) => (z) => twin.transpose(f(twin.transpose(z)));
const crossEntropy = cells((z, y) => y * softplus(-z) + (1 - y) * softplus(z));
const squares = (a) => twin.sum(twin.zip(a, labels, (value, y) => (value - y) ** 2));
const klFromLogs = cells((logs, y) => (y > 0 ? y * (Math.log(y) - logs) : 0) - y + Math.exp(logs));

const logistic = '(1 ./ (1 + exp(-Z)))';
const ratio = '(exp(Z) ./ (1 + exp(Z)))';
const rows = '(exp(Z) ./ rowSums(exp(Z)))';
const cases = {
  'sum(log1p(exp(Z)) - Y .* Z)': crossEntropy,
  'sum(log(1 + exp(-Z)) + (1 - Y) .* Z)': crossEntropy,
  'sum(log(3 + 2 * exp(Z)))': cells((z) => logSumExp([Math.log(3), z + Math.log(2)])),
  'sum(log(Y + exp(Z)))': cells((z, y) => logSumExp([Math.log(y), z])),
  'sum(log1p(Y .* exp(Z)))': cells((z, y) => softplus(z + Math.log(y))),
  'sum(log(exp(Z) + exp(-Z)))': cells((z) => logSumExp([z, -z])),
  'sum(Y .* log(exp(Z).^3))': cells((z, y) => 3 * y * z),
  [`-sum(Y .* log(${logistic}) + (1 - Y) .* log(1 - ${logistic}))`]: crossEntropy,
  [`-sum(Y .* log(${ratio}) + (1 - Y) .* log1p(-${ratio}))`]: crossEntropy,
  [`sumSquares(Y - ${ratio})`]: (z) => squares(twin.map(z, sigmoid)),
  [`huber(Y - ${logistic}, 2)`]: (z) => squares(twin.map(z, sigmoid)) / 2,
  'sumSquares(Y - (exp(2 * Z) - 1) ./ (exp(2 * Z) + 1))': (z) => squares(twin.map(z, Math.tanh)),
  'sum(log(rowSums(exp(Z))))': (z) => twin.sum(z.map(logSumExp)),
  'sum(log(columnSums(Y .* exp(Z))))': (z) =>
    twin.sum(twin.transpose(twin.zip(z, labels, (v, y) => v + Math.log(y))).map(logSumExp)),
  'log(sum(exp(Z)))': (z) => logSumExp(z.flat()),
  'log(sum(exp(Z - 2000)))': (z) => logSumExp(z.flat()) - 2000,
  [`sum(Y .* ${rows})`]: (z) => cells((s, y) => s * y)(softmax(z)),
  [`sumSquares(Y - ${rows} * B)`]: (z) => squares(twin.matmul(softmax(z), mixing)),
  'sumSquares(Y - exp(Z) ./ columnSums(exp(Z)) * B)': (z) => squares(twin.matmul(byColumns(softmax)(z), mixing)),
  'sumSquares(Y - exp(Z) ./ sum(exp(Z)) * B)': (z) =>
    squares(
      twin.matmul(
        twin.map(z, (v) => Math.exp(v - logSumExp(z.flat()))),
        mixing,
      ),
    ),
  [`sum(${rows} .* log(${rows}))`]: (z) => cells((logs) => logs * Math.exp(logs))(logSoftmax(z)),
  [`kl(Y, ${rows})`]: (z) => klFromLogs(logSoftmax(z)),
  'kl(Y, exp(Z - 900))': (z) => klFromLogs(twin.map(z, (value) => value - 900)),
  'renyiDivergence(Y, exp(Z), 0.5)': (z) => {
    const cross = logSumExp(twin.zip(z, labels, (value, y) => (value + Math.log(y)) / 2).flat());
    return -2 * cross + Math.log(twin.sum(labels)) + logSumExp(z.flat());
  },
};

describe.each(['float64', 'wasm', 'cpu'])('on %s', (backend) => {
  it.each(Object.keys(cases))('%s has the value and the gradient of its twin', async (text) => {
    const term = p.formula(text, { Z, Y, B });
    const derivative = combine(gradient(stabilize(term.node), Z.node), term);
    const tolerance = backend === 'float64' ? 1e-6 : 2e-4;
    for (const at of Object.values(points)) {
      const values = { Z: at, Y: labels, B: mixing };
      expect((await p.evaluate(term, values, { backend })) / cases[text](at)).toBeCloseTo(
        1,
        backend === 'float64' ? 10 : 4,
      );
      const found = await p.evaluate(derivative, values, { backend });
      const errors = twin
        .finiteDifferences(cases[text], at, 1e-4)
        .flat()
        .map((value, cell) => Math.abs(value - found.data[cell]));
      expect(Math.max(...errors)).toBeLessThan(tolerance);
    }
  });
});

it('keeps the relative accuracy of a small softplus', async () => {
  expect(
    (await p.evaluate(p.sum(p.log1p(p.exp(Z)).minus(Z)), { Z: [[60]] }, { backend: 'wasm' })) / Math.exp(-60),
  ).toBeCloseTo(1, 5);
});

it.each([undefined, 'wasm'])('fits a logistic loss whose exponential overflows, on the backend %s', async (backend) => {
  const scope = { x: p.data('x', ['n', 1]), w: p.variable('w', [1, 1]) };
  const objective = p.formula('sum(log1p(exp(x*w)) - x*w) + 0.01*sumSquares(w)', scope);
  const fit = await p.compile(p.minimize(objective)).fit({ x: [[1], [1000]] }, { init: { w: [[0]] }, backend });
  // The root of 1 / (1 + exp w) = 0.02 w.
  expect(fit.factors.w.get(0, 0)).toBeCloseTo(2.818, 3);
  expect([fit.stopReason, fit.warnings]).toEqual(['converged', []]);
  expect(Object.keys(fit.terms)[0]).toContain('log(1 + exp(');
});

it('passes the laws at large arguments', () => p.checkAtom(p.sum(p.log1p(p.exp(Z.times(2000))))));

const [W, H] = [p.variable('W', ['n', 'k']), p.variable('H', ['k', 'm'])];

it.each([
  ['alphaDivergence', p.alphaDivergence],
  ['gammaDivergence', p.gammaDivergence],
  ['renyiDivergence', p.renyiDivergence],
  ['betaDivergence', p.betaDivergence],
])('fits the %s of exp(W H) to data of that form', async (_, divergence) => {
  const X = twin.build(6, 5, (i, j) => Math.exp(Math.sin(i + 1) * Math.cos(j) + (i - 2) * (j - 1) * 0.1));
  const fit = await p.compile(p.minimize(divergence(Y, p.exp(W.matmul(H)), 0.5))).fit({ Y: X, k: 2 });
  expect(fit.objective).toBeLessThan(1e-4);
});
