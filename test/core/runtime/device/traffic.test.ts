// What crosses between the host and a GPU. In Node a stand-in plays the GPU; the browser tests run this file on real backends.
import { describe, expect, inject, test } from 'vitest';
import * as p from '../../../../index.js';
import { planted } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import { liveTensors, type Traffic, tfjsOn, watchingTraffic } from '../../../support/tfjs.js';

const [n, m, k] = [24, 16, 3];
const noise = randomRows(n, m, 7, 0.01, 0.1);
const samples = planted(n, m, 4).map((row, i) => row.map((value, j) => value + noise[i][j]));
const holed = samples.map((row, i) => row.map((value, j) => ((i + 2 * j) % 5 === 0 ? Number.NaN : value)));
const sparse = p.SparseMatrix.fromDense(p.DenseMatrix.from(n, m, (i, j) => holed[i][j] || 0));

function planOf(objective: string, solver: string, { set = p.nonnegative(), missing = false } = {}) {
  const scope = {
    X: p.data('X', ['n', 'm'], { nonnegative: true, missing }),
    W: p.variable('W', ['n', 'k'], ...(solver === 'exact' ? [] : [set])),
    H: p.variable('H', ['k', 'm'], ...(solver === 'exact' ? [] : [p.nonnegative()])),
  };
  return p.compile(p.minimize(p.formula(objective, scope)), { solver });
}

const squared = 'sumSquares(X - W*H)';
const options = { maxIterations: 12, tolerance: 1e-9, progressBar: false };
const mean = (counts: number[]): number => counts.reduce((a, b) => a + b) / counts.length;

describe.each(inject('backends')?.map((name) => name.replace('tfjs:', '')) ?? ['remote'])('traffic on %s', (name) => {
  /** A fit that must agree with float64, and the traffic of each iteration after the third. */
  async function measure(plan: p.Plan, X: p.MatrixLike): Promise<Record<keyof Traffic, number[]>> {
    const tf = await tfjsOn(name);
    const [log, before]: [Traffic[], number] = [[], liveTensors()];
    const fit = await watchingTraffic(tf, (traffic) =>
      plan.fit({ X, k }, { ...options, backend: 'tfjs', onProgress: () => log.push({ ...traffic }) }),
    );
    expect(liveTensors()).toBe(before);
    expect(fit.objective).toBeNear((await plan.fit({ X, k }, { ...options, backend: 'float64' })).objective, 1e-2);
    const each = (key: string) => log.slice(3).map((total, at) => total[key] - log[at + 2][key]);
    const counts = Object.fromEntries(Object.keys(log[0]).map((key) => [key, each(key)]));
    expect(counts.blockingReads).toEqual(Array(9).fill(0));
    return counts as Record<keyof Traffic, number[]>;
  }

  test.each([
    [squared, {}, samples],
    [`${squared} + 0.1*l1(H)`, {}, sparse],
    ['kl(X, W*H)', {}, sparse],
    ['kl(X, W*H)', { set: p.simplex('rows') }, samples],
  ])('a multiplicative iteration of %s reads one small array', async (objective, declared, X) => {
    const { reads, bytesRead, bytesWritten } = await measure(planOf(objective, 'multiplicative', declared), X);
    expect(reads).toEqual(Array(9).fill(1));
    expect(Math.max(...bytesRead)).toBeLessThanOrEqual(128);
    expect(Math.max(...bytesWritten)).toBe(0);
  });

  test.each([
    [`${squared} + 0.1*l1(H)`, {}, samples],
    [squared, {}, sparse],
    [squared, { set: p.simplex('rows') }, samples],
    [squared, { set: p.unitNorm('columns') }, samples],
    ['huber(X - W*H, 0.1)', { missing: true }, holed],
  ])('a HALS iteration of %s reads one small array, and one more if it is redone', async (objective, declared, X) => {
    const { reads, bytesRead, bytesWritten } = await measure(planOf(objective, 'hals', declared), X);
    expect(Math.max(...reads)).toBeLessThanOrEqual(2);
    expect(reads.filter((count) => count > 1).length).toBeLessThanOrEqual(2);
    expect(Math.max(...bytesRead)).toBeLessThanOrEqual(128);
    expect(Math.max(...bytesWritten)).toBe(0);
  });

  test.each([
    [squared, 'gradient'],
    ['huber(X - W*H, 0.1)', 'gradient'],
    [`${squared} + 0.1*l1(H)`, 'admm'],
    ['l1(X - W*H)', 'admm'],
    [`${squared} + 0.1*sumSquares(W) + 0.1*sumSquares(H)`, 'exact'],
  ])('an iteration of %s under %s reads a few arrays, and writes no factor', async (objective, solver) => {
    const { reads, bytesWritten } = await measure(planOf(objective, solver), samples);
    expect(mean(reads)).toBeLessThanOrEqual(7);
    expect(mean(bytesWritten)).toBeLessThan(4 * m * k);
  });

  test.each([
    ['kl(X, W*H)', false, 1],
    ['itakuraSaito(X, W*H)', false, 1],
    [squared, true, 1],
    [squared, false, 1000],
  ])('a tensor is fitted under %s without a trip through the host', async (objective, missing, firstRow) => {
    const tf = await tfjsOn(name);
    const rows = planted(200, 150, 3).map((row, i) =>
      row.map((value, j) => (missing && (i + j) % 7 === 0 ? Number.NaN : value * (i === 0 ? firstRow : 1))),
    );
    const [X, plan] = [tf.tensor2d(rows), planOf(objective, 'auto', { missing })];
    const brief = { maxIterations: 2, progressBar: false };
    const { fit, bytesRead, bytesWritten } = await watchingTraffic(tf, async (traffic) => ({
      fit: await plan.fit({ X, k: 2 }, { ...brief, backend: 'tfjs' }),
      ...traffic,
    }));
    expect(Math.max(bytesRead, bytesWritten)).toBeLessThan((4 * X.size) / 5);
    X.dispose();
    expect(fit.objective).toBeNear(
      (await plan.fit({ X: rows, k: 2 }, { ...brief, backend: 'float64' })).objective,
      1e-3,
    );
    expect(fit.stationarity).toBeGreaterThan(0);
    expect((await fit.reconstruct()).rows).toBe(200);
  });

  test('so is that of a model', async () => {
    const tf = await tfjsOn(name);
    const X = tf.tensor2d(planted(200, 150, 3));
    const bytes = await watchingTraffic(tf, async (traffic) => {
      const fit = await p.nmf({ rank: 2 }).fit(X, { backend: 'tfjs', maxIterations: 2, progressBar: false });
      const moved = Math.max(traffic.bytesRead, traffic.bytesWritten);
      X.dispose();
      expect((await fit.transform(planted(3, 150, 3), { maxIterations: 2 })).codes.rows).toBe(3);
      return moved;
    });
    expect(bytes).toBeLessThan((4 * X.size) / 5);
  });

  test.each([
    [-1, /X has -1 at row 1, column 0.*nonnegative/],
    [Number.NaN, /X has NaN at row 1, column 0/],
    [Infinity, /X has Infinity at row 1, column 0/],
    [0, /needs X to be positive, but X has 0 at row 1, column 0/],
  ])('a tensor with a cell of %d is refused by that cell', async (cell, message) => {
    const X = (await tfjsOn(name)).tensor2d([1, 2, cell, 3], [2, 2]);
    await expect(planOf('itakuraSaito(X, W*H)', 'auto').fit({ X, k: 1 }, { backend: 'tfjs' })).rejects.toThrow(message);
    X.dispose();
  });

  test('a value outside a domain is an error, and a logarithm of zero is −∞', async () => {
    await tfjsOn(name);
    const V = p.variable('V', ['n', 'm']);
    const at = (expression: p.Expression, cell: number) =>
      p.evaluate(p.sum(expression), { V: [[1, cell]] }, { backend: 'tfjs' });
    for (const expression of [p.log(V), p.sqrt(V), V.pow(1.5), p.log1p(V)])
      await expect(at(expression, -1.5)).rejects.toMatchObject({ code: 'domain' });
    expect(await at(p.log(V), 0)).toBe(-Infinity);
  });
});
