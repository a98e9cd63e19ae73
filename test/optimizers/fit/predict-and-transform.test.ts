import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { changed, named, plantedUnderNoise } from '../../models/workflows/selection/planted.js';
import { randomRows } from '../../support/numbers.js';
import { matmul } from '../../support/twin.js';
import { frobenius, H, productOf, refusal, solve, W, X } from '../support.js';

const samples = named(plantedUnderNoise({ rank: 2, rows: 12, columns: 8, noise: 0.05 }));
const reversed = (matrix) => p.selectRows(matrix.transpose(), [...Array(matrix.columns).keys()].reverse()).transpose();
const fresh = p.selectRows(samples, [7, 2]);
const briefly = { maxIterations: 2, backend: 'float64' };

describe('predictions', () => {
  const [row, column] = [p.variable('row', [1, 'm']), p.variable('column', ['n', 1], p.nonnegative())];
  const E = p.variable('E', ['n', 'm']);
  const G = p.variable('G', ['k', 'n'], p.nonnegative());
  const offset = p.data('offset', [1, 'm']);
  const product = W.matmul(H);
  const squared = (model) => [p.sumSquares(X.minus(model)), model];
  it.each([
    ['biases', ...squared(product.plus(row).plus(column))],
    ['scaled rows and an error matrix', ...squared(product.times(column).plus(E))],
    ['a link function', ...squared(p.log1p(product).pow(2).times(3))],
    ['data in the product', ...squared(W.matmul(G).matmul(X))],
    ['a divergence', p.kl(X, product.plus(0.1)), product.plus(0.1)],
    ['a transposed residual', p.sumSquares(H.T.matmul(W.T).minus(X.T)), product],
    ['scaled and shifted data', p.sumSquares(X.times(2).minus(offset).minus(product)), product.plus(offset).over(2)],
  ])('follow a model with %s', async (_, loss, model) => {
    const values = { X: samples, k: 2, ...(String(loss).includes('offset') && { offset: randomRows(1, 8, 1) }) };
    const fit = await solve(loss, values, briefly);
    const expected = await p.evaluate(model, { ...values, ...fit.factors });
    const whole = await fit.reconstruct();
    expect(whole).toBeNear(expected, 1e-12);
    expect([whole.rowNames, whole.columnNames]).toEqual([samples.rowNames, samples.columnNames]);
    const cells = await fit.predict([11, 'sample 3', 11], ['gene 0', 7, 0]);
    expect(cells).toBeNear([expected.get(11, 0), expected.get(3, 7), expected.get(11, 0)], 1e-12);
  });

  it('refuse cells that do not exist, and ask which data is meant', async () => {
    const Y = p.data('Y', ['n', 'm']);
    const fit = await solve([frobenius, p.sumSquares(Y.minus(product))], { X: samples, Y: samples, k: 2 }, briefly);
    const predict = (i, j) => () => fit.predict(i, j, { data: 'Y' });
    await refusal(() => fit.reconstruct(), 'option', /X and Y/);
    await refusal(predict(1, 2), 'shape', /predict\(\[2\], \[5\]\)/);
    await refusal(predict([12], [0]), 'shape', /row 12.*0 to 11/);
    await refusal(predict([0], ['Gene 3']), 'name', /Did you mean 'gene 3'/);
  });
});

describe('new samples', () => {
  it('are reconstructed from their codes, and matched to the features by name', async () => {
    const fit = await p.nmf({ rank: 2 }).fit(samples);
    const next = await fit.transform(reversed(fresh));
    expect(next.codes).toBeNear(p.selectRows(fit.codes, [7, 2]), 1e-3);
    const expected = matmul(next.codes.to2DArray(), fit.components.to2DArray());
    for (const found of [next.reconstruct(), next.reconstruct({ data: 'X' }), fit.reconstruct({ codes: next.codes })]) {
      expect(await found).toBeNear(expected, 1e-12);
      expect(await found).toMatchObject({ rowNames: fresh.rowNames, columnNames: samples.columnNames });
    }
    await refusal(() => fit.transform(named(fresh, 'sample', 'probe')), 'name', /lacks 'gene 0'.*adds 'probe 0'/);
    await refusal(() => fit.reconstruct({ codes: [[1, 2, 3]] }), 'shape', /2 components/);
  });

  it('take weights of their own, which follow the order of their columns', async () => {
    const fit = await p.weightedNmf({ rank: 2 }).fit(samples, briefly);
    const weights = [0, 1].map(() => [0, 1, 2, 3, 4, 5, 6, 7]);
    const spoiled = changed(fresh, (value, _, j) => (j === 0 ? 99 : value));
    const plain = await fit.transform(fresh, { values: { weights } });
    const reordered = await fit.transform(reversed(spoiled), {
      values: { weights: weights.map((row) => row.toReversed()) },
    });
    expect(reordered.codes).toEqual(plain.codes);
  });

  it('may lack a whole feature, which is then filled in', async () => {
    const fit = await p.nmf({ rank: 2, missing: true }).fit(samples);
    const next = await fit.transform(changed(fresh, (value, _, j) => (j === 1 ? Number.NaN : value)));
    expect(next.warnings).toEqual([]);
    expect(await next.reconstruct()).toBeNear(fresh, 0.1);
  });

  it('can be followed by new features, and by a save', async () => {
    const fit = await solve(frobenius, { X: samples, k: 2 });
    const rows = await fit.transform({ X: fresh }, { along: 'n' });
    const columns = await rows.transform({ X: fresh.to2DArray().map((row) => row.slice(0, 3)) }, { along: 'm' });
    expect(await columns.reconstruct()).toBeNear(productOf(columns), 1e-12);
    expect([columns.factors.W, columns.factors.H.columns]).toEqual([rows.factors.W, 3]);
    expect(await (await p.loadFit(await p.encodeFit(rows))).reconstruct()).toEqual(await rows.reconstruct());
  });

  it('can be the atoms of the old ones', async () => {
    const fit = await p.convexNmf({ rank: 2 }).fit(samples, briefly);
    const next = await fit.transform({ X: fresh }, { along: 'n', solve: ['G'], ...briefly });
    const model = matmul(productOf({ factors: { W: fit.factors.W, H: next.factors.G } }), fresh.to2DArray()).flat();
    expect(next.objective).toBeNear(
      model.reduce((sum, value, at) => sum + (value - samples.data[at]) ** 2, 0),
      1e-9,
    );
  });

  it('get a warning under a constraint across them, and a way forward from a model without a rule', async () => {
    const model = p.orthogonalNmf({ rank: 2 });
    const fit = await model.fit(samples, briefly);
    await refusal(() => fit.transform(fresh), 'unsupported', /model\.values\(X\), \{ along: 'n' \}/);
    const { warnings } = await fit.transform(await model.values(fresh), { along: 'n', ...briefly });
    expect(warnings.join()).toMatch(/orthonormal.* ties the entries of W/);
  });
});

it('a warm start begins where the fit ended, also in transform', async () => {
  const model = p.nmf({ rank: 2 });
  const fit = await model.fit(samples, briefly);
  for (const next of [
    model.fit(samples, { ...briefly, init: fit.factors }),
    fit.transform(samples, { init: fit.factors }),
  ])
    expect((await next).history[0].objective).toBeNear(fit.objective, 1e-9);
  await refusal(() => model.fit(samples, { init: fit }), 'option', /init: fit\.factors/);
});
