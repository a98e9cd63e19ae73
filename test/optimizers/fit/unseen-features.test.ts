import { describe, expect, test } from 'vitest';
import {
  alphaDivergence,
  betaDivergence,
  compile,
  DenseMatrix,
  data,
  encodeFit,
  gammaDivergence,
  itakuraSaito,
  kl,
  loadFit,
  minimize,
  nmf,
  nonnegative,
  renyiDivergence,
  SparseMatrix,
  variable,
} from '../../../index.js';

const counts = [
  [5, 3, 0, 0],
  [4, 2, 1, 0],
  [0, 1, 6, 0],
  [1, 0, 5, 0],
];
const columnNames = ['a', 'b', 'c', 'd'];
const named = (rows) => new DenseMatrix(rows.length, 4, Float64Array.from(rows.flat()), { columnNames });

describe('a feature that the fit has never seen', () => {
  test.each(['wasm', 'float64'])('does not move the codes of a model, fitted or loaded, on %s', async (backend) => {
    const fitted = await nmf({ rank: 2, loss: 'kl' }).fit(named(counts), { backend });
    for (const fit of [fitted, await loadFit(await encodeFit(fitted))]) {
      const plain = await fit.transform([[5, 3, 0, 0]]);
      expect(plain.warnings.join()).not.toMatch(/never seen/);
      for (const sample of [[[5, 3, 0, 4]], SparseMatrix.fromDense(named([[5, 3, 0, 4]]))]) {
        const next = await fit.transform(sample);
        for (const k of [0, 1]) expect(next.codes.get(0, k)).toBeCloseTo(plain.codes.get(0, k), 4);
        expect(next.warnings.join()).toMatch(/feature 'd', which the fit has never seen/);
      }
      await expect(fit.transform([[5, 3, 0, -4]])).rejects.toThrow(/-4|−4/);
    }
  });

  test('is told from a rare one by the fitted data', async () => {
    const rare = counts.map((row, i) => row.with(3, i === 0 ? 1e-5 : 0));
    const fit = await nmf({ rank: 2, loss: 'kl' }).fit(rare);
    expect((await fit.transform([[5, 3, 0, 4]])).warnings.join()).not.toMatch(/never seen/);
  });

  const X = data('X', ['n', 'm'], { nonnegative: true });
  const model = variable('W', ['n', 'k'], nonnegative()).matmul(variable('H', ['k', 'm'], nonnegative()));

  test.each([
    ['kl', kl(X, model)],
    ['reversed kl', alphaDivergence(X, model, 0)],
    ['itakuraSaito', itakuraSaito(X, model)],
    ['β = 0.5', betaDivergence(X, model, 0.5)],
    ['α = 2', alphaDivergence(X, model, 2)],
    ['γ = 0.5', gammaDivergence(X, model, 0.5)],
    ['Rényi', renyiDivergence(X, model, 2)],
  ])('gives the codes of a plan without that feature under %s', async (_, loss) => {
    const plan = compile(minimize(loss));
    const frozenAt = (H) => plan.fit({ X: [H[0].map(() => 1)] }, { init: { H }, maxIterations: 0 });
    const options = { along: 'n', backend: 'float64', tolerance: 1e-12 };
    const shares = ({ factors: { W } }) => W.get(0, 0) / W.get(0, 1);
    const expected = await (
      await frozenAt([
        [3, 2, 0.5],
        [0.5, 1, 4],
      ])
    ).transform({ X: [[5, 3, 2]] }, options);
    const fit = await frozenAt([
      [3, 2, 0.5, 1e-15],
      [0.5, 1, 4, 0],
    ]);
    const next = await fit.transform({ X: [[5, 3, 2, 4]] }, options);
    expect(shares(next) / shares(expected)).toBeCloseTo(1, 3);
    expect(next.objective).toBeCloseTo(expected.objective, 5);
    expect(next.warnings.join()).toMatch(/feature 3 \(counting from 0\)/);
    expect((await (await loadFit(await encodeFit(next))).reconstruct()).columns).toBe(4);
  });
});
