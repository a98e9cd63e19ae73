import { inspect } from 'node:util';
import katex from 'katex';
import { expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { frobenius, planted, ring, roughness } from '../../../optimizers/support.js';
import { view } from './svg.js';

const display = (value) => value[Symbol.for('Jupyter.display')]();
const problem = p.minimize(frobenius, roughness);
const plan = p.compile(problem);
const fit = await plan.fit({ X: planted(300, 40, 2), A: ring(300), k: 12 }, { maxIterations: 3, backend: 'float64' });

test.each([
  ['an expression', frobenius, /^Expression \(1 × 1\) sumSquares\(X − W H\)$/],
  ['a problem', problem, /^minimize sumSquares/],
  ['a plan', plan, /W ← sweep/],
  ['a model', p.nmf({ rank: 2 }), /^Model nmf\nminimize/],
  ['a fit', fit, /^Fit of W \(300 × 12\), H \(12 × 40\): reached the limit of 3 iterations\nobjective/],
  ['a dense matrix', fit.factors.W, /^DenseMatrix 300 × 12\n/],
  ['a sparse matrix', ring(300), /^SparseMatrix 300 × 300/],
  ['a plot', p.plotCodes(fit), /^Plot: codes.*save/],
])('the console prints %s in a few lines', (_, value, pattern) => {
  const text = inspect(value, { depth: null });
  expect(text).toMatch(pattern);
  expect(text.split('\n').length).toBeLessThan(25);
});

test('a notebook gets a plan as mathematics, with its warning, and as text', () => {
  const { 'text/latex': latex, 'text/plain': text } = display(plan);
  expect(latex).toMatch(/^\$\$.*W \\leftarrow.*scaled away.*\$\$$/s);
  expect(katex.renderToString(latex.slice(2, -2), { displayMode: true, strict: 'error' })).toContain('katex');
  expect(text).toBe(plan.explain());
});

test('a notebook gets a fit as its summary and its convergence', async () => {
  const { 'text/html': html, 'text/plain': text } = await display(fit);
  expect(html).toMatch(/reached the limit of 3 iterations.*<img alt="Plot: convergence"/s);
  expect(text).toBe(String(fit));
});

test('a notebook gets a plot as SVG, and as HTML that holds the same', async () => {
  const plot = p.plotConvergence(fit);
  const { 'text/html': html, 'image/svg+xml': svg } = await display(plot);
  expect(svg).toBe(await plot.toSvg());
  expect(Buffer.from(/base64,([^"]*)/.exec(html)[1], 'base64').toString()).toBe(svg);
});

test('a transpose within a regularizer is not transposed again', () => {
  const [H, A] = [p.variable('H', ['k', 'm']), p.graph('A', 'm')];
  expect(p.smoothness(H.T, A).toLatex()).toContain('(H L_{A} {H}^\\top');
  expect(p.orthogonality(H.T).toLatex()).toContain('H {H}^\\top - I');
  expect(p.orthogonality(H.plus(1)).toLatex()).toMatch(/\{\(.*\)\}\^\\top \(.*\) - I/);
});

test('a long objective is broken between its terms, and loses no sign', () => {
  const long = p.coNmfcc({ rank: 2 }).problem;
  const latex = display(long)['text/latex'].slice(2, -2);
  const bare = (text) => text.replace(/\\(begin|end)\{aligned\}|\\\\|& \\qquad \{\}|\\quad|[&\s]/g, '');
  expect(latex.split('\\\\').length).toBeGreaterThan(2);
  expect(bare(latex)).toBe(bare(long.toLatex()));
  expect(katex.renderToString(latex, { displayMode: true, strict: 'error' })).toContain('katex');
});

test('a rank selection shows its table, and its curve with the choice marked', async () => {
  const selection = await p.selectRank((rank) => p.nmf({ rank }), planted(20, 12, 2), {
    ranks: [1, 2],
    maxIterations: 10,
    backend: 'float64',
  });
  expect((await display(selection))['text/html']).toMatch(/Rank 2, by held-out cells.*<img alt="Plot: ranks"/s);
  const { curves, words } = await view(p.plotRanks(selection));
  expect(words).toEqual(expect.arrayContaining(['chosen: 2', 'rank', 'mean loss of a held-out cell']));
  expect(curves[0][1][1]).toBeGreaterThan(curves[0][0][1]);
});
