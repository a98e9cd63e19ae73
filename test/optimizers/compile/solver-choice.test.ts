import katex from 'katex';
import { expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { A, divergence, frobenius, H, refusal, roughness, solve, W, X } from '../support.js';

const scope = {
  X,
  W,
  H,
  A,
  F: p.variable('F', ['n', 'k']),
  S: p.variable('S', ['n', 'k'], p.simplex('rows')),
  Q: p.variable('Q', ['n', 'k'], p.orthonormal()),
};
const choices = [
  ['sumSquares(X - W*H)', 'hals'],
  ['sumSquares(X - W*H) + l1(W) + smoothness(W, A)', 'hals'],
  ['kl(X, W*H)', 'multiplicative'],
  ['sumSquares(X - F*H)', 'exact'],
  ['sumSquares(X - Q*H)', 'exact'],
  ['sumSquares(X - S*H)', 'hals'],
  ['huber(X - W*H, 1)', 'hals'],
  ['kl(X, S*H)', 'multiplicative'],
  ['sumSquares(X - W*H) + l21(W, "rows")', 'gradient'],
  ['sumSquares(X - W*H) + totalVariation(W, "columns")', 'admm'],
];

it.each(choices)('for %s chooses %s, and says why', (text, solver) => {
  const plan = p.compile(p.minimize(p.formula(text, scope)));
  expect(plan.blocks[0].solver).toBe(solver);
  expect(plan.explain()).toMatch(/chosen because/);
});

it.each([
  ...choices.map(([text]) => [text, 'auto']),
  ['l1(X - W*H) + nuclear(W)', 'auto'],
  ['l21(X - W*H, "rows") + orthogonality(W)', 'multiplicative'],
  ['kl(X, S*H)', 'multiplicative'],
  ['renyiDivergence(X, W*H, 2)', 'multiplicative'],
  ['huber(X - W*H, 1) + logDet(W\'*W + identity("k"))', 'gradient'],
  ['sumSquares(X - F*H) + smoothness(F, A)', 'auto'],
  ['sumSquares(X - W*H)', 'admm'],
])('typesets the plan of %s under %s', (text, solver) => {
  const latex = p.compile(p.minimize(p.formula(text, scope)), { solver }).toLatex();
  expect(latex).toContain('\\leftarrow');
  expect(() => katex.renderToString(latex, { displayMode: true, strict: 'error' })).not.toThrow();
});

it('explains equal views once', () => {
  const terms = [1, 2, 3].map((v) =>
    p.sumSquares(
      p
        .data(`X${v}`, ['n', `m${v}`], { nonnegative: true })
        .minus(W.matmul(p.variable(`H${v}`, ['k', `m${v}`], p.nonnegative()))),
    ),
  );
  const plan = p.compile(p.minimize(...terms), { solver: 'multiplicative' });
  expect(plan.explain()).toContain('For each view v = 1 … 3');
  expect(plan.explain().match(/←/g)).toHaveLength(2);
  expect(() => katex.renderToString(plan.toLatex(), { displayMode: true })).not.toThrow();
});

it('adds the cost to the explanation when it has values', () => {
  expect(p.compile(p.minimize(frobenius)).explain({ X: randomRows(6, 5, 1), k: 2 })).toMatch(
    /n = 6.* \d+ flops and .*B of memory/,
  );
});

it('lists every fault', async () => {
  const problem = p.minimize(divergence, p.kl(X, scope.F.matmul(H)).named('signed'), roughness);
  const options = { solver: { W: 'hals', H: 'exact' } };
  const faults = [/signed.*F may be negative/, /'hals' cannot update W/, /'exact' cannot update H/];
  expect(p.tryCompile(problem, options).left.map(({ message }) => message)).toEqual(
    faults.map((fault) => expect.stringMatching(fault)),
  );
  await refusal(() => p.compile(problem, options), 'domain', ...faults);
  expect(p.tryCompile(p.minimize(frobenius)).right).toBeInstanceOf(p.Plan);
});

it.each([
  [['W'], /leaves out the variable H/],
  [['W', 'H', 'W'], /W twice/],
  [['W', 'h'], /'H'/],
])('refuses the order %j', (order, pattern) =>
  refusal(() => p.compile(p.minimize(frobenius), { order }), undefined, pattern),
);

it('runs a repeated group as so many iterations', async () => {
  const run = (order, maxIterations) =>
    solve(
      frobenius,
      { X: randomRows(6, 5, 1), k: 2 },
      { solver: 'multiplicative', backend: 'float64', order, maxIterations },
    );
  expect((await run([{ repeat: 3, order: ['H', 'W'] }], 2)).factors.W).toBeNear(
    (await run(['H', 'W'], 6)).factors.W,
    1e-12,
  );
});
