import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { downsampled } from '../../../../core/plot/lines.js';
import * as p from '../../../../index.js';
import { frobenius, planted, refusal, ring, roughness } from '../../../optimizers/support.js';
import { greys, view } from './svg.js';

const plan = p.compile(p.minimize(frobenius, roughness), { solver: 'multiplicative' });
const values = { X: planted(12, 6, 2), A: ring(12), k: 2 };
const fit = await plan.fit(values, { maxIterations: 8, tolerance: 0, backend: 'float64' });
const course = (...objectives) => ({ history: objectives.map((objective, iteration) => ({ iteration, objective })) });

/** Where each value lies between the first and the last, which no linear scale changes. */
const shares = (list) => list.map((value) => (value - list[0]) / (list.at(-1) - list[0]));
const heights = (curve) => curve.map(([, y]) => y);

describe('convergence', () => {
  test('draws the objective and each term at their values', async () => {
    const { curves, words } = await view(p.plotConvergence(fit, { scale: 'linear' }));
    const wanted = [
      fit.history.map(({ objective }) => objective),
      ...['fit', 'graph'].map((name) => fit.termHistory.map(({ terms }) => terms[name])),
    ];
    expect(shares(curves.flatMap(heights))).toBeNear(shares(wanted.flat()), 1e-3);
    expect(words).toEqual(
      expect.arrayContaining(['iteration', 'value', `graph: ${Number(fit.terms.graph.toPrecision(4))}`]),
    );
  });

  test('sets fits side by side, by their excess over the least objective', async () => {
    const { curves, words } = await view(
      p.plotConvergence({ slow: course(1005, 105, 15), fast: course(1005, 6, 5) }, { excess: true }),
    );
    expect(shares(curves.flatMap(heights))).toBeNear(shares([3, 2, 1, 3, 0]), 1e-3);
    expect(words).toEqual(expect.arrayContaining(['slow: 15', 'fast: 5', 'excess (log scale)']));
  });

  test('keeps the ends and the spikes of a long history', () => {
    const points = Array.from({ length: 1e5 }, (_, x) => [x, x === 54_321 ? 9 : x === 777 ? -9 : 1 / (1 + x)]);
    expect(downsampled(points).length).toBeLessThan(305);
    expect(downsampled(points)).toEqual(
      expect.arrayContaining([points[0], points[777], points[54_321], points.at(-1)]),
    );
  });
});

describe('components', () => {
  const rows = [
    [0, 2, 4, 6, 8, 10],
    [5, 0, 0, 0, 0, 1],
  ];
  const drawn = async (order, more) =>
    (await view(p.plotComponents(rows, { image: { height: 2, width: 3, order }, ...more }))).images.map((image) =>
      greys(image).join(' / '),
    );

  test('are images in either order of the pixels, on their own scales or on one', async () => {
    expect(await drawn('rows')).toEqual(['0,0.2,0.4 / 0.6,0.8,1', '1,0,0 / 0,0,0.2']);
    expect(await drawn('columns', { sharedScale: true })).toEqual(['0,0.4,0.8 / 0.2,0.6,1', '0.5,0,0 / 0,0,0.1']);
  });

  test('have a colour for each sign, and one for a missing cell', async () => {
    const { images, words } = await view(p.plotComponents([[-1, 0, 1, NaN]], { image: { height: 1, width: 4 } }));
    const hex = images[0][0].map((colour) => Buffer.from(colour).toString('hex'));
    expect(hex).toEqual(['b2182b', 'f7f7f7', '2166ac', 'e6b422']);
    expect(words).toContain('Missing cells are yellow');
  });

  test('are top features by falling magnitude, under the names of the columns', async () => {
    const named = new p.DenseMatrix(2, 4, Float64Array.of(1, -7, 3, 0, 0, 0, 0, 2), { columnNames: [...'abcd'] });
    const { words } = await view(p.plotComponents(named, { top: 2 }));
    expect(words.filter((word) => /^[a-d]$/.test(word))).toEqual(['b', 'c', 'd']);
  });
});

test('codes are ordered by cluster, and within one by their strength', async () => {
  const codes = [
    [0, 3],
    [2, 0],
    [0, 9],
    [4, 0],
  ];
  const { images, words } = await view(p.plotCodes(codes, { labels: ['cat', 'dog', 'cat', 'dog'] }));
  const [blank, third, half, full] = [247, 169, 107, 8];
  expect(images[0].flat().map(([red]) => red)).toBeNear([full, half, blank, blank, blank, blank, full, third], 0.01);
  expect(words.filter((word) => /cat|dog/.test(word))).toEqual(['dog', 'cat']);
});

test('the factors of a plain fit are told apart by their dimensions, and equal plots are equal files', async () => {
  expect(await p.plotCodes(fit).toSvg()).toBe(await p.plotCodes(fit.factors.W).toSvg());
  expect(await p.plotComponents(fit).toSvg()).toBe(await p.plotComponents(fit.factors.H).toSvg());
});

test('the dataflow has a panel for each step, with sizes, costs and what is reused', async () => {
  const { words } = await view(p.plotDataflow(plan, { X: planted(400, 300, 2), A: ring(400), k: 10 }));
  expect(words).toEqual(
    expect.arrayContaining(['1. W, by multiplicative', '2. H, by multiplicative', '3. objective', 'computed once']),
  );
  // 2 · 400 · 300 · 10 flops, for each of the only two products with the data.
  expect(words.filter((word) => word.endsWith('Mflops'))).toEqual(['400 × 10 · 2.4 Mflops', '300 × 10 · 2.4 Mflops']);
});

test('a plot is saved as it is drawn', async () => {
  const [folder, plot] = [mkdtempSync(join(tmpdir(), 'partwise-plot-')), p.plotDataflow(plan, values)];
  await plot.save(join(folder, 'a.svg'));
  expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toBe(await plot.toSvg());
  await refusal(() => plot.save(join(folder, 'a.png')), 'option', /SVG.*a\.png/);
  await refusal(() => plot.save(join(folder, 'absent/a.svg')), 'file', /Cannot write/);
  rmSync(folder, { recursive: true });
});

test.each([
  ['value', /takes a fit/, () => p.plotConvergence(fit.factors)],
  ['value', /takes a fit/, () => p.plotConvergence(Promise.resolve(fit))],
  ['option', /cannot show the value −1/, () => p.plotConvergence(course(1, -1), { scale: 'log' })],
  ['option', /no option 'colour'/, () => p.plotConvergence(fit, { colour: 'red' })],
  ['shape', /transpose/, () => p.plotComponents(fit.factors.W, { image: { height: 3, width: 4 } })],
  ['shape', /6 names/, () => p.plotComponents(fit, { featureNames: ['a'] })],
  ['option', /no effect with image/, () => p.plotComponents(fit, { image: { height: 2, width: 3 }, top: 3 })],
  ['limit', /at most 400/, () => p.plotComponents(planted(401, 2, 1))],
  ['value', /no colour/, () => p.plotComponents([[1, Infinity]])],
  ['shape', /2 labels for 12 samples/, () => p.plotCodes(fit, { labels: [0, 1] })],
  ['value', /selectRank/, () => p.plotRanks(fit)],
  ['value', /consensus/, () => p.plotConsensus(fit)],
  ['value', /needs the values/, () => p.plotDataflow(plan)],
])('refuses at once with %s: %s', (code, pattern, work) => refusal(work, code, pattern));
