import { describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { frobenius, H, planted, sparseOf, W, X } from '../../../optimizers/support.js';
import { tfjsOn } from '../../../support/tfjs.js';

const rows = planted(12, 9, 4);
const options = { maxIterations: 3, tolerance: 0, progressBar: false };
const free = p.sumSquares(X.minus(p.variable('W', ['n', 'k']).matmul(p.variable('H', ['k', 'm']))));

describe.each(['cpu', 'wasm'])("{ backend: 'tfjs' } on %s", (name) => {
  test.each(['multiplicative', 'hals', 'gradient', 'admm', 'exact'])(
    'runs %s as tfjs kernels, and leaves nothing',
    async (solver) => {
      const tf = await tfjsOn(name);
      const plan = p.compile(p.minimize(solver === 'exact' ? free : frobenius), { solver });
      const held = () => [tf.memory().numTensors, tf.memory().numBytes, tf.backend().numDataIds()];
      for (const given of [rows, sparseOf(rows)]) {
        const before = held();
        const { kernelNames, result, peakBytes } = await tf.profile(() =>
          plan.fit({ X: given, k: 2 }, { ...options, backend: 'tfjs' }),
        );
        expect(kernelNames).toEqual(
          expect.arrayContaining([
            'BatchMatMul',
            'PartwiseReduceInto',
            ...(given === rows ? [] : ['PartwiseSparseProduct']),
          ]),
        );
        expect([held(), tf.getBackend()]).toEqual([before, name]);
        expect(peakBytes).toBeGreaterThan(before[1]);
        expect(result.objective).toBeNear(
          (await plan.fit({ X: given, k: 2 }, { ...options, backend: 'float64' })).objective,
          1e-3,
        );
      }
    },
  );

  test('takes tensors of any numeric type, which may be disposed once the fit has ended', async () => {
    const tf = await tfjsOn(name);
    const counts = rows.map((row) => row.map((value) => Math.round(10 * value)));
    const tensor = tf.tensor2d(counts, undefined, 'int32');
    const fit = await p.nmf({ rank: 2 }).fit(tensor, { ...options, backend: 'tfjs' });
    tensor.dispose();
    expect(fit.objective).toBeNear((await p.nmf({ rank: 2 }).fit(counts, options)).objective, 1e-4);
    const loaded = await p.loadFit(await p.encodeFit(fit));
    expect((await loaded.transform(counts)).codes).toBeNear((await fit.transform(counts)).codes, 1e-6);
  });
});

test('a fit stays on its backend when the program turns to another, or runs one by name beside it', async () => {
  const tf = await tfjsOn('wasm');
  const plan = p.compile(p.minimize(frobenius));
  const alone = await plan.fit({ X: rows, k: 2 }, { ...options, backend: 'tfjs' });
  const seen: string[] = [];
  const onProgress = () => {
    seen.push(tf.getBackend());
    if (seen.length === 1) void tfjsOn('cpu');
  };
  const [turned] = await Promise.all([
    plan.fit({ X: rows, k: 2 }, { ...options, backend: 'tfjs', onProgress }),
    plan.fit({ X: rows, k: 2 }, { ...options, backend: 'cpu' }),
  ]);
  expect([seen[0], seen.at(-1)]).toEqual(['wasm', 'cpu']);
  expect(turned.factors.W).toEqual(alone.factors.W);
});

test("tf.profile sees a fit on 'cpu', which leaves the active backend as it was", async () => {
  const tf = await tfjsOn('wasm');
  const { kernelNames } = await tf.profile(() => p.nmf({ rank: 2 }).fit(rows, { ...options, backend: 'cpu' }));
  expect(kernelNames).toEqual(expect.arrayContaining(['BatchMatMul', 'PartwiseSweep']));
  expect(tf.getBackend()).toBe('wasm');
});

test('explain lists what a GPU leaves to the host', () => {
  const onHost = (term: p.Expression, solver?: string) =>
    /^On a GPU, these run on the host: (.*)\.$/m.exec(
      p.compile(p.minimize(term), { solver }).explain({ X: rows, k: 2 }),
    )?.[1];
  expect(onHost(frobenius)).toBeUndefined();
  expect(onHost(free)).toBe('pinv of 2 × 2');
  expect(onHost(frobenius.plus(p.nuclear(W)))).toMatch(/prox nuclear of 12 × 2/);
  const shares = p.variable('W', ['n', 'k'], p.simplex('rows'));
  expect(onHost(p.kl(X, shares.matmul(H)), 'multiplicative')).toBeUndefined();
});
