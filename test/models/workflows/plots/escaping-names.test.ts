import fc from 'fast-check';
import katex from 'katex';
import { expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { planted, ring } from '../../../optimizers/support.js';
import { elementsOf, view } from './svg.js';

const display = (value) => value[Symbol.for('Jupyter.display')]();
const awkward = [
  '</text><b a="',
  "$&$1 'x' &lt;",
  '\\end{aligned}',
  'a.b[0] {} %#',
  '__proto__',
  'constructor',
  '基因 é^~_',
];

function planWith([data, graph, codes, parts, weight, term, size], solver = 'multiplicative') {
  const X = p.data(data, ['n', 'm'], { nonnegative: true });
  const [W, H] = [p.variable(codes, ['n', 'k'], p.nonnegative()), p.variable(parts, ['k', 'm'], p.nonnegative())];
  const roughness = p.smoothness(W, p.graph(graph, 'n')).times(p.parameter(weight, 1));
  return p.compile(p.minimize(p.huber(X.minus(W.matmul(H)), 1).named(term), roughness.named(size)), { solver });
}
const valuesWith = ([data, graph]) => ({ [data]: planted(7, 7, 2), [graph]: ring(7), k: 2 });
const fitWith = (names) => planWith(names).fit(valuesWith(names), { maxIterations: 2, backend: 'float64' });
const tableWith = (names) =>
  new p.DenseMatrix(7, 7, Float64Array.from(planted(7, 7, 2).flat()), { rowNames: names, columnNames: names });

const plots = {
  legend: async (names) => {
    const fit = await fitWith(names);
    return p.plotConvergence(Object.fromEntries(names.map((name) => [name, fit])), { title: names[0] });
  },
  features: (names) => p.plotComponents(p.selectRows(tableWith(names), [0])),
  captions: (names) => p.plotComponents(tableWith(names), { image: { height: 1, width: 7 }, columns: 3 }),
  clusters: (names) => p.plotCodes(tableWith(names), { labels: names }),
};

test.each(Object.keys(plots))('names stay text in the SVG of %s', async (kind) => {
  const { words, tags } = await view(await plots[kind](awkward));
  for (const name of awkward) expect(words.join('\n')).toContain(name);
  expect(tags).not.toContain('b');
});

test('names stay text in the dataflow', async () => {
  const { words } = await view(p.plotDataflow(planWith(awkward), valuesWith(awkward)));
  for (const name of awkward.slice(0, 5)) expect(words.join('\n')).toContain(name);
});

test('signs that XML forbids are replaced', async () => {
  const { words } = await view(p.plotComponents([[1]], { featureNames: ['a\0b\ud800\nc'] }));
  expect(words).toContain('a\ufffdb\ufffd c');
});

test.each([0, 1, 2, 3])('names stay text in the HTML of a fit, at turn %i', async (turn) => {
  const names = awkward.map((_, at) => awkward[(at + 2 * turn) % awkward.length]);
  const html = (await display(await fitWith(names)))['text/html'];
  const elements = elementsOf(html.replaceAll('\n', ' ').replace(/(<img [^>]*)>/, '$1/>'));
  expect(elements.map(({ tag }) => tag)).toEqual(['div', 'pre', 'b', 'img']);
  const picture = elementsOf(Buffer.from(elements[3].src.split(',')[1], 'base64').toString());
  const textOf = (list) => list.map(({ text }) => text).join('\n');
  for (const name of [...names.slice(2, 4), ...names.slice(5)]) expect(textOf(elements)).toContain(name);
  for (const name of names.slice(5)) expect(textOf(picture)).toContain(name);
});

/** The characters that a reader sees, without spaces. */
function typeset(value) {
  const latex = display(value)['text/latex'].slice(2, -2);
  // A notebook would take a bare dollar for the end of the formula.
  expect(latex.replace(/\\[\\$]/g, '')).not.toContain('$');
  const mathml = katex.renderToString(latex, { displayMode: true, output: 'mathml', strict: 'ignore' });
  const shown = elementsOf(mathml.replace(/<annotation.*<\/annotation>/s, '').replaceAll('&#x27;', "'"));
  return shown.map(({ text }) => text.replace(/\s/g, '')).join('');
}

test.each(['multiplicative', 'gradient', 'admm'])('names stay text in the LaTeX of %s steps', (solver) => {
  const names = ['</text><b>', '$&$$1', '\\end{aligned}', 'a.b[0] {} %#', '^~基因', 'fit', '{}\\\\&'];
  const shown = typeset(planWith(names, solver));
  for (const name of names.slice(0, 5)) expect(shown).toContain(name.replaceAll(' ', ''));
});

test('no line is broken within a name', () => {
  const name = `a) + ${'b'.repeat(60)} - (c`;
  expect(typeset(p.variable(name, [2, 2]).plus(1))).toContain(name.replaceAll(' ', ''));
});

test('an accent stands over its name', () => {
  const latex = ['Ṽ', 'H1\u0303', 'x\u0302', 'São'].map((name) => p.variable(name, [2, 2]).toLatex());
  expect(latex).toEqual(['\\widetilde{V}', '\\widetilde{{H}_{1}}', '\\widehat{x}', '\\text{São}']);
});

test('any name can be typeset', () => {
  const name = fc.string({
    unit: fc.oneof(fc.constantFrom(...'\\{}$&#%_^~ aλ1∇\0\u0303\u0345'), fc.string({ unit: 'binary', maxLength: 1 })),
  });
  fc.assert(
    fc.property(name, (text) => {
      fc.pre(text.trim() !== '');
      expect(typeset(p.sumSquares(p.variable(text, [2, 2]).T.pow(3)))).not.toBe('');
    }),
    { numRuns: 200 * Number(process.env.RUNS ?? 1) },
  );
});
