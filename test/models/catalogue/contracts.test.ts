import { readFileSync } from 'node:fs';
import katex from 'katex';
import { describe, expect, test } from 'vitest';
import { DenseMatrix, PartwiseError, SparseMatrix, sumSquares } from '../../../index.js';
import * as models from '../../../models/catalogue/index.js';
import { entriesOf } from '../../support/numbers.js';
import { eachMatrix, fitArguments, inputs, isList, rowsOf, samples } from './sample-data.js';

const catalogue = { ...models };
const toSparse = (rows) => SparseMatrix.fromDense(DenseMatrix.from(rows.length, rows[0].length, (i, j) => rows[i][j]));
const allFinite = (fit) =>
  [fit.objective, ...entriesOf(fit.codes), ...entriesOf(fit.components)].every(Number.isFinite);

/** The models that the manual lists as taking missing values. */
const takingMissing = [
  ...readFileSync(new URL('../../../docs/fitting.md', import.meta.url), 'utf8')
    .match(/^\| Models that take them .*$/m)[0]
    .matchAll(/`(\w+)`/g),
].map(([, name]) => name);

test('every model of the catalogue is in the table', () => {
  expect(Object.keys(catalogue).filter((name) => !samples.some((sample) => sample.name === name))).toEqual([]);
});

describe.each(samples.map((sample) => [sample.name, JSON.stringify(sample.options), sample]))(
  '%s %s',
  (name, _, { options, input = 'samples', labels, transforms }) => {
    const model = catalogue[name](options);
    const withMissing = () => catalogue[name]({ ...options, missing: true });
    const make = inputs[input] ?? input;
    const X = make(rowsOf(12, 1));
    const known = fitArguments({ labels }).labels;
    const run = (data = X, more = {}) =>
      model.fit(data, { labels: known, maxIterations: 6, backend: 'float64', ...more });

    test('repeats for a seed, leaves its input as it was, and reads out every sample', async () => {
      const given = eachMatrix(X, (rows) => DenseMatrix.from(rows.length, rows[0].length, (i, j) => rows[i][j]));
      const [first, second] = [await run(given, { backend: undefined }), await run(given, { backend: undefined })];
      expect(second.factors).toEqual(first.factors);
      expect(Array.isArray(given) ? given.map((matrix) => matrix.to2DArray()) : given.to2DArray()).toEqual(X);
      expect(allFinite(first)).toBe(true);
      expect((await first.labels()).length).toBe(first.codes.rows);
      expect(first.codes.rows).toBe((isList(X) ? X[0] : X).length);
    });

    test('keeps its guarantee, and agrees on sparse and dense input', async () => {
      const [dense, sparse] = [await run(), await run(eachMatrix(X, toSparse))];
      expect(sparse.objective).toBeNear(dense.objective, 1e-6);
      const rises = dense.history.filter(
        ({ objective }, at) => at > 0 && objective - dense.history[at - 1].objective > 1e-9 * Math.abs(objective),
      );
      if (model.plan.blocks.every(({ guarantee }) => guarantee !== 'none')) expect(rises).toEqual([]);
    });

    test('survives an empty sample', async () => {
      expect(allFinite(await run(make(rowsOf(12, 1).with(10, Array(12).fill(0)))))).toBe(true);
    });

    test('names bad options and labels', async () => {
      const [option] = Object.keys(options);
      expect(() => catalogue[name]({ ...options, rnak: 2 })).toThrow(/no option 'rnak'/);
      if (option)
        expect(() => catalogue[name]({ ...options, [option]: Number.NaN })).toThrow(new RegExp(`option ${option} `));
      await expect(run(X, { labels: [0, 1] })).rejects.toThrow(/labels/);
      if (labels) await expect(run(X, { labels: undefined })).rejects.toThrow(/labels/);
    });

    test(transforms ? 'transforms new samples' : 'refuses new samples', async () => {
      const fitted = await run();
      const fresh = eachMatrix(make(rowsOf(12, 2)), (rows) => rows.slice(0, 4));
      if (!transforms) return expect(fitted.transform(fresh)).rejects.toMatchObject({ code: 'unsupported' });
      const result = await fitted.transform(fresh);
      expect([result.codes.rows, result.codes.columns, allFinite(result)]).toEqual([4, fitted.codes.columns, true]);
      expect(result.components).toEqual(fitted.components);
    });

    test('reconstructs what its objective fits, or refuses', async () => {
      const fitted = await run();
      const whole = await fitted.reconstruct().catch((error) => error);
      if (whole instanceof Error) return expect(whole.code).toBe('unsupported');
      const own = await fitted.reconstruct({ data: isList(X) ? 'X1' : 'X' });
      // These objectives add an error matrix to the product, or read their codes by projection.
      if (!['robustNmf', 'robustPca', 'prnf', 'rmmf'].includes(name))
        expect(whole.to2DArray().map((row) => row.slice(0, own.columns))).toBeNear(own, 1e-9);
      expect(await fitted.predict([4, 0], [2, 1])).toBeNear([whole.get(4, 2), whole.get(0, 1)], 1e-9);
    });

    test('takes missing values, or refuses them by name', async () => {
      const incomplete = eachMatrix(X, (rows) => rows.map((row, i) => row.with(i % row.length, Number.NaN)));
      const options = { labels: known, maxIterations: 1, backend: 'float64' };
      const result = await (async () => withMissing().fit(incomplete, options))().catch((error) => error);
      if (takingMissing.includes(name)) expect(allFinite(result)).toBe(true);
      else
        expect([result.code, result.message]).toEqual([
          'unsupported',
          expect.stringContaining(`${name} cannot take missing`),
        ]);
      await expect(run(incomplete)).rejects.toThrow(/has NaN at row 0, column 0.*missing/);
    });

    test('takes a further term, and typesets', async () => {
      const variant = model.plus(sumSquares(model.symbols[model.plan.blocks[0].variable]).times(0.01).named('extra'));
      expect(
        (await variant.fit(X, { labels: known, maxIterations: 1, backend: 'float64' })).terms.extra,
      ).toBeGreaterThanOrEqual(0);
      const inNotebook = (value) => value[Symbol.for('Jupyter.display')]()['text/latex'].slice(2, -2);
      for (const latex of [model.plan.toLatex(), inNotebook(model.plan)])
        expect(katex.renderToString(latex, { displayMode: true, strict: 'error' })).toContain('katex');
    });

    if (input !== 'views') return;

    test('takes one view or four, and refuses views of different lengths', async () => {
      for (const views of [[X[0]], [...X, ...X]]) expect(allFinite(await run(views))).toBe(true);
      const refusal = await run([X[0], X[1].slice(1)]).catch((error) => error);
      expect(refusal).toBeInstanceOf(PartwiseError);
      expect(refusal.message).toMatch(/18 rows.*17/);
    });
  },
);
