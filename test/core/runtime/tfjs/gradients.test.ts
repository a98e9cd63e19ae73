// Three derivatives must agree: ours, tf.grad of toTfFunction, and tf.grad of the textbook formula written in tfjs by hand.
import { describe, expect, test } from 'vitest';
import { toTensors, toTfFunction } from '../../../../core/runtime/tfjs/index.js';
import * as p from '../../../../index.js';
import { ring, sparseOf } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import { tfjsOn } from '../../../support/tfjs.js';

const tf = await tfjsOn('cpu');

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const W = p.variable('W', ['n', 'k'], p.nonnegative());
const H = p.variable('H', ['k', 'm'], p.nonnegative());
const scope = { X, W, H, Y: W.matmul(H), M: p.data('M', ['n', 'm'], { nonnegative: true }), A: p.graph('A', 'n') };
const values = {
  X: randomRows(5, 4, 1, 0.2, 1.5),
  W: randomRows(5, 2, 2, 0.2, 1),
  H: randomRows(2, 4, 3, 0.2, 1),
  M: randomRows(5, 4, 4, -0.5, 1).map((row) => row.map((value) => Math.max(value, 0))),
  A: ring(5),
};

function tensorsAt(w) {
  const [x, h, mask, a] = [values.X, values.H, values.M, values.A.toDense().to2DArray()].map((rows) =>
    tf.tensor2d(rows),
  );
  const y = w.matMul(h);
  return { x, h, mask, w, y, e: x.sub(y), gram: w.transpose().matMul(w), laplacian: tf.eye(5).mul(a.sum(1)).sub(a) };
}

const cellsOf = (matrix) => tf.split(matrix.reshape([4]), 4);
const determinant = (matrix) => (([a, b, c, d]) => a.mul(d).sub(b.mul(c)).sum())(cellsOf(matrix));
const logSum = (cells) => cells.sum().log();
const roughness = ({ w, laplacian }) => w.mul(laplacian.matMul(w)).sum();

const atoms = {
  'sumSquares(X - Y, { weights: M })': ({ e, mask }) => e.square().mul(mask).sum(),
  'l1(X - Y)': ({ e }) => e.square().sqrt().sum(),
  'l21(X - Y, "rows")': ({ e }) => e.square().sum(1).sqrt().sum(),
  'huber(X - Y, 0.3)': ({ e }) =>
    ((inner) => inner.mul(e.sub(inner.div(2))).sum())(tf.minimum(tf.maximum(e, -0.3), 0.3)),
  'cauchy(X - Y, 0.7)': ({ e }) => e.div(0.7).square().log1p().sum(),
  'kl(X, Y)': ({ x, y }) => x.mul(x.div(y).log()).sub(x).add(y).sum(),
  'itakuraSaito(X, Y)': ({ x, y }) => x.div(y).sub(x.div(y).log()).sub(1).sum(),
  'betaDivergence(X, Y, 1.5)': ({ x, y }) =>
    x.pow(1.5).div(0.75).add(y.pow(1.5).div(1.5)).sub(x.mul(y.sqrt()).mul(2)).sum(),
  'alphaDivergence(X, Y, 0.5)': ({ x, y }) => x.sqrt().sub(y.sqrt()).square().sum().mul(2),
  'gammaDivergence(X, Y, 1)': ({ x, y }) =>
    logSum(x.square())
      .add(logSum(y.square()))
      .div(2)
      .sub(logSum(x.mul(y))),
  'renyiDivergence(X, Y, 2)': ({ x, y }) => logSum(x.div(x.sum()).square().div(y.div(y.sum()))),
  'smoothness(W, A)': roughness,
  "trace(W' * laplacian(A) * W)": roughness,
  'orthogonality(W)': ({ gram }) => gram.sub(tf.eye(2)).square().sum(),
  'totalVariation(W, "columns")': ({ w }) =>
    w
      .slice([1, 0])
      .sub(w.slice([0, 0], [4, 2]))
      .square()
      .sqrt()
      .sum(),
  "logDet(W' * W)": ({ gram }) => determinant(gram).log(),
  // (σ₁ + σ₂)² = ‖W‖² + 2 σ₁ σ₂
  'nuclear(W)': ({ w, gram }) => w.square().sum().add(determinant(gram).sqrt().mul(2)).sqrt(),
  'sum(log(rowSums(exp(100 * Y))))': ({ y }) => y.mul(100).logSumExp(1).sum(),
  'sum(log1p(exp(X - Y)))': ({ e }) => e.softplus().sum(),
  'sumSquares(max(X - Y, 0.1)) + sum(min(X, Y))': ({ e, x, y }) =>
    tf.maximum(e, 0.1).square().sum().add(tf.minimum(x, y).sum()),
  'sumSquares(kronecker(W, H))': ({ w, h }) => w.square().sum().mul(h.square().sum()),
  'sumSquares(diag(rowSums(W)) * X)': ({ w, x }) => x.mul(w.sum(1, true)).square().sum(),
};

describe.each(['cpu', 'wasm'])('on %s', (name) => {
  test.each(Object.keys(atoms))('%s', async (text) => {
    await tfjsOn('cpu');
    const differentiate = (f) =>
      tf.tidy(() => {
        const { value, grad } = tf.valueAndGrad(f)(tf.tensor2d(values.W));
        return { value: value.arraySync(), grad: grad.arraySync() };
      });
    const byHand = differentiate((w) => atoms[text](tensorsAt(w)));
    const term = p.formula(text, scope);
    expect(await p.evaluate(p.gradient(term, W), values)).toBeNear(byHand.grad, 1e-4);
    await tfjsOn(name);
    const before = tf.memory().numTensors;
    const translated = differentiate((w) => toTfFunction(term)({ ...values, W: w }));
    expect(translated.value).toBeNear(byHand.value, 1e-4);
    expect(translated.grad).toBeNear(byHand.grad, 1e-4);
    expect(tf.memory().numTensors).toBe(before);
  });

  test('zeros in the data, masked cells and missing ones put no NaN into a gradient', async () => {
    await tfjsOn(name);
    const gappy = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });
    const at = { ...values, X: values.M, W: values.W.with(0, [0, 0]) };
    at.X = at.X.with(0, [0, 0, 0, 0]);
    const holed = at.X.map((row, i) => row.map((value, j) => (i === j ? Number.NaN : value)));
    for (const [term, given] of [
      [p.kl(X, scope.Y), at.X],
      [p.kl(X, scope.Y), sparseOf(at.X)],
      [p.l21(X.minus(scope.Y), 'rows'), at.X],
      [p.huber(gappy.minus(scope.Y), 0.3), holed],
    ]) {
      const found = tf.tidy(() => {
        const data = Array.isArray(given) ? tf.tensor2d(given) : given;
        return tf
          .grad((h) => toTfFunction(term)({ ...at, X: data, H: h }))(tf.tensor2d(at.H))
          .arraySync();
      });
      expect(found).toBeNear(await p.evaluate(p.gradient(term, H), { ...at, X: given }), 1e-5);
    }
  });
});

test('every atom is among those checked', async () => {
  const names = Object.keys(await import('../../../../core/compiler/atoms/index.js'));
  expect(names.filter((atom) => !Object.keys(atoms).some((text) => text.includes(`${atom}(`)))).toEqual([]);
});

test('data and parameters have gradients too, and so has a gradient', async () => {
  await tfjsOn('cpu');
  const weighted = toTfFunction(p.sumSquares(X).times(p.parameter('weight', 1)));
  const cubes = toTfFunction(p.sum(W.pow(3)));
  tf.tidy(() => {
    const [byX, byWeight] = tf.grads((x, weight) => weighted({ X: x, weight }))([tf.tensor2d([[1, 2]]), tf.scalar(3)]);
    expect([byX.arraySync(), byWeight.arraySync()]).toEqual([[[6, 12]], 5]);
    const second = tf.grad((w) =>
      tf
        .grad((own) => cubes({ W: own }))(w)
        .sum(),
    )(tf.tensor2d([[1, 2]]));
    expect(second.arraySync()).toBeNear([[6, 12]], 1e-6);
    expect(toTfFunction(scope.Y)(values).shape).toEqual([5, 4]);
  });
});

test('a gradient can be part of an objective, and of its file', async () => {
  const flatness = p.sumSquares(p.gradient(p.sumSquares(X.minus(scope.Y)), H)).times(0.01);
  const fit = await p
    .compile(p.minimize(p.sumSquares(X.minus(scope.Y)), flatness))
    .fit({ X: values.X, k: 2 }, { maxIterations: 3 });
  const { factors, objective } = await p.loadFit(await p.encodeFit(fit));
  expect([factors.W, objective]).toEqual([fit.factors.W, fit.objective]);
});

test('toTensors gives the factors by name', async () => {
  await tfjsOn('cpu');
  const fit = await p.nmf({ rank: 2 }).fit(values.X, { maxIterations: 3 });
  const tensors = toTensors(fit);
  expect(Object.keys(tensors)).toEqual(['W', 'H']);
  expect(tensors.H.arraySync()).toBeNear(fit.factors.H, 1e-7);
  tf.dispose(tensors);
});

const loss = toTfFunction(p.kl(X, scope.Y).plus(p.l1(W)));

test.each([
  [() => p.gradient(scope.Y, W), /needs a scalar, but got W H \(n × m\)/],
  [() => p.gradient(p.sum(W), X), /by a variable, but got X/],
  [() => p.gradient(p.sum(W), 'W'), /by a variable, but got 'W'/],
  [() => p.gradient(p.sum(W), p.variable('W', ['n', 'k'])), /another W/],
  [() => toTensors(Promise.resolve()), /Await it first/],
  [() => toTfFunction(p.minimize(p.sum(W))), /takes an expression/],
  [() => loss(tf.ones([5, 2])), /object by name/],
  [() => loss({ ...values, W: undefined }), /No value is given for the variable W/],
  [() => loss({ ...values, W: tf.ones([2, 5]) }), /W is 2 × 5/],
  [() => loss({ ...values, W: tf.ones([5, 2, 1]) }), /two axes/],
  [() => loss({ ...values, W: tf.fill([5, 2], -1) }), /W has -1 at row 0, column 0.*declared nonnegative/],
  [() => toTfFunction(p.sum(p.sqrt(W.minus(1))))(values), /undefined at these values/],
])('mistake %# is named', async (mistake, message) => {
  await tfjsOn('cpu');
  expect(() => tf.tidy(mistake)).toThrow(message);
});
