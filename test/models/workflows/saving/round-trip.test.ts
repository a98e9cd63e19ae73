import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { Matrix } from 'ml-matrix';
import { afterAll, expect, test } from 'vitest';
import { decodeArchive, encodeArchive } from '../../../../core/io/archive/archive.js';
import * as p from '../../../../index.js';
import { H, refusal, W, X } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import { samples } from '../../catalogue/sample-data.js';
import { expectModelWhole, expectSameFit, named, reloaded } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'partwise-'));
afterAll(() => rmSync(folder, { recursive: true }));

const rows = randomRows(8, 6, 1);
const quick = { maxIterations: 3, backend: 'float64' };
const residual = p.sumSquares(X.minus(W.matmul(H)));
const fitOf = (problem, values = {}, hints = {}) =>
  p.compile(problem, hints).fit({ X: named(rows), k: 2, ...values }, quick);
const arraysIn = async (fit, options) =>
  Object.keys(unzipSync(await p.encodeFit(fit, options))).map((name) => name.slice(0, -4));

async function expectWhole(fit, options, values = {}) {
  const loaded = await reloaded(fit, options);
  await expectSameFit(loaded, fit);
  const transformed = (from) =>
    from.transform({ X: named(randomRows(3, 6, 2), 'new'), ...values }, { along: 'n', ...quick });
  const expected = await transformed(fit);
  await expectSameFit(await transformed(loaded), expected);
  await expectSameFit(await reloaded(expected, options), expected);
}

test.each(['convexNmf', 'lonmf', 'lenmfDc'])('%s comes back whole, with an added term', (name) =>
  expectModelWhole(
    samples.find((sample) => sample.name === name),
    true,
  ),
);

test('a plan comes back with its parameters, solvers, order and equalities', async () => {
  const problem = p
    .minimize(
      residual.named('__proto__'),
      p.formula('rate*l1(H) + huber(W, 0.5)', { W, H, rate: p.parameter('rate', 1) }),
    )
    .subjectTo(p.equal(p.rowSums(W), 1));
  await expectWhole(await fitOf(problem, { rate: 0.125 }, { solver: 'admm', order: ['H', 'W'] }));
});

test('constraints keep infinite bounds and the matrices written into them', async () => {
  const mask = p.SparseMatrix.fromTriplets(2, 6, [0], [1], [1]);
  const B = p.variable('../B', ['k', 'm'], p.box(0, Infinity), p.fixedEntries(mask, new Matrix(randomRows(2, 6, 5))));
  const fit = await fitOf(p.minimize(p.sumSquares(X.minus(W.matmul(B)))));
  await expectWhole(fit);
  expect((await arraysIn(fit)).join()).not.toContain('..');
});

test('a dynamic graph and a sum of many terms come back', async () => {
  const terms = Array.from({ length: 300 }, (_, at) => p.sum(H).times(1 / (at + 1)));
  const dynamic = p.smoothness(W, p.neighborGraph('G', W, { neighbors: 2 }));
  await expectWhole(
    await fitOf(p.minimize(terms.reduce((sum, term) => sum.plus(term), residual).named('all'), dynamic)),
  );
});

test('an archive holds a matrix without rows, as the factor of an empty rank is', async () => {
  const [format, content] = [{ name: 'test', version: 1, advice: '' }, { W: new p.DenseMatrix(0, 2) }];
  expect(await decodeArchive(format, await encodeArchive(format, content))).toEqual(content);
});

test('names of any kind keep every character', async () => {
  const rowNames = ['', ' a ', 'end\0', '"\\[{', '😀', '\ud800', '=1', 'x'.repeat(5000)];
  const fit = await fitOf(p.minimize(residual), { X: new p.DenseMatrix(8, 6, named(rows).data, { rowNames }) });
  expect((await reloaded(fit)).factors.W.rowNames).toEqual(rowNames);
});

test('a file holds the data only where the fit can need it, or on request', async () => {
  const plain = await p.nmf({ rank: 2 }).fit(rows, quick);
  expect(await arraysIn(plain)).toEqual(['header', 'factors/W', 'factors/H', 'codes', 'components', 'history']);
  const whole = await p.readMatrix(await p.encodeFit(plain, { data: true }), { variable: 'data/X' });
  expect(whole.to2DArray()).toEqual(rows);

  const convex = await p.convexNmf({ rank: 2 }).fit(named(rows), quick);
  expect((await arraysIn(convex)).filter((name) => /^(data|model)/.test(name))).toEqual(['data/X']);
  expect((await arraysIn(convex, { data: false })).filter((name) => /^(data|model)/.test(name))).toEqual([]);
  const bare = await reloaded(await reloaded(convex, {}, { data: false }));
  expect({ ...bare }).toEqual({ ...convex });
  await refusal(() => bare.reconstruct({ data: 'X' }), undefined, /does not hold the X/);
  await refusal(() => bare.transform(rows), 'name', /data: false.*lacks X/);
});

test('a transform along the features finds the weights of the samples', async () => {
  const weights = p.data('weights', ['n', 1], { nonnegative: true });
  const fit = await fitOf(p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights })), {
    weights: rows.map(([x]) => x),
  });
  const transformed = (from) => from.transform({ X: randomRows(8, 2, 3) }, { along: 'm', ...quick });
  await expectSameFit(await transformed(await reloaded(fit)), await transformed(fit));
});

test('new samples are matched by name, also where only the data had the names', async () => {
  const reversed = named(rows).transpose();
  const fresh = p.selectRows(reversed, [5, 4, 3, 2, 1, 0]).transpose();
  const fixed = p.minimize(p.sumSquares(X.minus(W.matmul(p.data('D', ['k', 'm'])))));
  for (const fit of [await fitOf(p.minimize(residual)), await fitOf(fixed, { D: randomRows(2, 6, 4) })]) {
    const found = await (await reloaded(fit)).transform({ X: fresh }, { along: 'n', ...quick });
    await expectSameFit(found, await fit.transform({ X: named(rows) }, { along: 'n', ...quick }));
  }
});

test('a fit with missing cells, a streamed fit and a transform of a transform come back', async () => {
  const incomplete = rows.with(2, rows[2].with(3, Number.NaN));
  const plain = p.semiNmf({ rank: 2, missing: true });
  const { X: given, W: codes, H: parts } = plain.symbols;
  const fit = await plain.plus(p.sumSquares(given.minus(codes.matmul(parts)))).fit(incomplete, quick);
  const streamed = await p.fitStream(p.nmf({ rank: 2 }), () => [rows.slice(0, 5), rows.slice(5)], {
    maxIterations: 2,
    backend: 'float64',
  });
  for (const [original, fresh] of [
    [fit, incomplete],
    [streamed, rows],
  ]) {
    const loaded = await reloaded(original);
    await expectSameFit(loaded, original);
    await expectSameFit(await loaded.transform(fresh, quick), await original.transform(fresh, quick));
  }
  const narrow = await (await fitOf(p.minimize(residual))).transform(
    { X: randomRows(8, 3, 2) },
    { along: 'm', ...quick },
  );
  const both = (from) => from.transform({ X: randomRows(2, 3, 3) }, { along: 'n', ...quick });
  await expectSameFit(await reloaded(await both(await reloaded(narrow))), await both(narrow));
});

test('atoms, constraints and models of the user are passed in, also under the names of built-in ones', async () => {
  const quartic = p.defineAtom({ name: 'l1', formula: (e, { scale }) => p.sum(e.pow(4)).times(scale) });
  const capped = p.defineConstraint('capped', ({ $most }) => ({ bounds: [0, $most[0]], convex: true }));
  const V = p.variable('V', ['n', 'k'], capped({ $most: Float32Array.of(0.5) }));
  const problem = p.minimize(p.sumSquares(X.minus(V.matmul(H))), quartic(V, { scale: 2 }), p.l1(H));
  const fit = await fitOf(problem);
  await expectWhole(fit, { definitions: [quartic, capped] });
  await refusal(() => reloaded(fit, { definitions: [capped] }), 'name', /atom 'l1'.*definitions: \[l1\]/);
  await refusal(() => reloaded(fit, { definitions: [quartic] }), 'name', /constraint 'capped'/);
  await refusal(() => reloaded(fit, { definitions: [capped({ $most: [1] })] }), 'option', /definitions\[0\]/);

  const modelOf = (objective) =>
    p.defineModel({
      name: 'nmf',
      options: { rank: { is: 'count' } },
      declare: ({ rank }) => ({
        problem: objective,
        prepare: (samples) => ({ X: samples, k: rank, gains: [2, -0] }),
        readOut: ({ factors }) => ({ codes: factors.V, components: factors.H }),
        transform: (samples, { values }) =>
          p.DenseMatrix.from(samples.rows, 2, (i, j) => values.gains[j] * values.X.get(i, j)),
      }),
    });
  const own = modelOf(problem);
  const modelFit = await own({ rank: 2 }).plus(p.sumSquares(V)).fit(rows, quick);
  const loaded = await reloaded(modelFit, { definitions: [own] });
  await expectSameFit(await loaded.transform(rows), await modelFit.transform(rows));
  await refusal(() => reloaded(modelFit), 'name', /model 'nmf'.*defineModel/);
  const changed = modelOf(problem.subjectTo(p.equal(W, V)));
  await refusal(() => reloaded(modelFit, { definitions: [changed] }), 'file', /variable W.*definition that was fitted/);
});

test('what a file cannot hold is refused, and leaves the old file as it was', async () => {
  const path = join(folder, 'old.npz');
  writeFileSync(path, 'old');
  const bounded = p.defineConstraint('bounded', (limit) => ({ bounds: [0, limit()] }));
  const V = p.variable(
    'V',
    ['n', 'k'],
    bounded(() => 1),
  );
  const withCode = await fitOf(p.minimize(p.sumSquares(X.minus(V.matmul(H)))));
  await refusal(() => p.saveFit(path, withCode), 'unsupported', /old\.npz.*a function/);
  const [a, b] = [2, 4].map((power) => p.defineAtom({ name: 'twin', formula: (e) => p.sum(e.pow(power)) }));
  const withTwins = await fitOf(p.minimize(residual, a(W), b(H)));
  await refusal(() => p.saveFit(path, withTwins), 'name', /two different atoms.*'twin'/);
  await refusal(() => p.saveFit(withTwins, path), 'option', /path and then a fit/);
  await refusal(() => p.saveFit(path, Promise.resolve(withTwins)), 'value', /await/);
  expect(readFileSync(path, 'utf8')).toBe('old');
});

test('a path, a URL, bytes, a blob and gzip all serve', async () => {
  const fit = await p.nmf({ rank: 2 }).fit(rows, quick);
  const path = join(folder, 'fit.npz');
  writeFileSync(path, 'old');
  await p.saveFit(pathToFileURL(path), fit);
  const bytes = await p.encodeFit(fit);
  expect(new Uint8Array(readFileSync(path))).toEqual(bytes);
  expect(readdirSync(folder).filter((name) => !name.endsWith('.npz'))).toEqual([]);
  for (const source of [path, bytes.buffer, new Blob([bytes]), gzipSync(bytes)])
    await expectSameFit(await p.loadFit(source), fit);
  await refusal(() => p.loadFit(folder), 'file', /folder/);
  await refusal(() => p.saveFit(join(folder, 'none', 'fit.npz'), fit), 'file', /no such/);
});
