import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { map, matmul, sum, transpose, zip } from '../../support/twin.js';
import { backends, divergence, expectDescent, frobenius, H, refusal, roughness, solve, W, X } from '../support.js';

const planFor = (terms, exponent) =>
  p.compile(p.minimize(...terms), { solver: { W: { method: 'multiplicative', exponent } } });
const guarantee = (terms, exponent) =>
  planFor(terms, exponent).blocks.find(({ variable }) => variable === 'W').guarantee;
const euclidean = (x, y) => p.sumSquares(x.minus(y));

function expectExponent(terms, exponent) {
  expect(planFor(terms).explain()).toBe(planFor(terms, exponent).explain());
  expect([0.5, 1, 1.01].map((share) => guarantee(terms, share * exponent))).toEqual(['monotone', 'monotone', 'none']);
}

describe('the exponents of Yang and Oja', () => {
  const B = p.data('B', ['k', 'm'], { nonnegative: true });
  const C = p.data('C', ['n', 'm'], { nonnegative: true });

  it.each([
    ['sumSquares(X - Y)', 1, 1 / 4],
    ['kl(X, Y)', 1, 1 / 2],
    ['itakuraSaito(X, Y)', 1 / 2, 1 / 4],
    ['betaDivergence(X, Y, 3)', 1 / 2, 1 / 6],
    ['betaDivergence(X, Y, 1.5)', 1, 1 / 3],
    ['betaDivergence(X, Y, 0.5)', 2 / 3, 1 / 3],
    ['betaDivergence(X, Y, -1)', 1 / 3, 1 / 6],
    ['alphaDivergence(X, Y, 2)', 1 / 2, 1 / 4],
    ['alphaDivergence(X, Y, 0.5)', 2, 1 / 2],
    ['alphaDivergence(X, Y, -2)', 1 / 2, 1 / 6],
    ['gammaDivergence(X, Y, 0.5)', 2 / 3, 1 / 3],
    ['gammaDivergence(X, Y, -0.5)', 2 / 3, 1 / 3],
    ['renyiDivergence(X, Y, 2)', 1 / 2, 1 / 4],
    ['renyiDivergence(X, Y, 0.5)', 1, 1 / 2],
  ])('%s', (text, once, twice) => {
    expectExponent([p.formula(text, { X, Y: W.matmul(B) })], once);
    expectExponent([p.formula(text, { X, Y: W.matmul(W.T).matmul(C) })], twice);
  });

  it('stays 1 for a convex quadratic', () => expectExponent([frobenius, roughness, p.l1(W)], 1));

  it.each([
    ['symmetric', 1 / 4],
    ['semidefinite', 1 / 3],
  ])('follows a kernel that is declared %s', (trait, exponent) => {
    const K = p.data('K', ['n', 'n'], { nonnegative: true, [trait]: true });
    expectExponent([p.formula("trace(W'*W*W'*K*W) - 2*trace(W'*K*W)", { W, K })], exponent);
  });
});

describe.each(backends)('on %s', (backend) => {
  const values = { X: randomRows(6, 5, 1) };
  const init = { W: randomRows(6, 2, 2), H: randomRows(2, 5, 3) };
  const options = { backend, solver: 'multiplicative', maxIterations: 15, tolerance: 0 };
  const rounding = backend === 'float64' ? 1e-12 : 1e-5;

  it('runs the exponent that is asked for', async () => {
    const { factors } = await solve(frobenius, values, {
      backend,
      init,
      maxIterations: 1,
      solver: { method: 'multiplicative', exponent: 0.3 },
    });
    const [above, below] = [values.X, matmul(init.W, init.H)].map((side) => matmul(side, transpose(init.H)));
    expect(factors.W).toBeNear(
      zip(
        init.W,
        zip(above, below, (a, b) => a / b),
        (w, ratio) => w * ratio ** 0.3,
      ),
      rounding,
    );
  });

  it('descends under a guard where the full step would rise', async () => {
    const terms = [euclidean(X, W.matmul(W.T).matmul(X))];
    const run = (exponent) =>
      planFor(terms, exponent).fit(values, { backend, init: { W: init.W }, maxIterations: 8, tolerance: 0 });
    const { history } = await run(1);
    expect(history.some(({ objective }, t) => t > 0 && objective > history[t - 1].objective)).toBe(true);
    expect(guarantee(terms, 'guarded')).toBe('guarded');
    expectDescent(await run('guarded'), rounding);
  });

  it.each(['rows', 'columns', 'all'])('descends while %s sum to one', async (axis) => {
    const S = p.variable('W', ['n', 'k'], p.simplex(axis));
    const result = await solve(p.kl(X, S.matmul(H)), { ...values, k: 2 }, options);
    const cells = result.factors.W.to2DArray();
    for (const line of { rows: cells, columns: transpose(cells), all: [cells.flat()] }[axis])
      expect(sum([line])).toBeNear(1, 1e-12);
    expectDescent(result, rounding);
    expect(result.warnings).toEqual([]);
  });

  it('clips the step to a box', async () => {
    const boxed = p.variable('W', ['n', 'k'], p.box(0.1, 1));
    const large = { X: map(values.X, (x) => 2 * x) };
    const once = { ...options, init, maxIterations: 1 };
    const free = (await solve(divergence, large, once)).factors.W.to2DArray();
    expect(Math.max(...free.flat())).toBeGreaterThan(1);
    expect((await solve(p.kl(X, boxed.matmul(H)), large, once)).factors.W).toBeNear(
      map(free, (w) => Math.min(1, Math.max(0.1, w))),
      rounding,
    );
  });
});

it('marks the reduced orthogonality rule as unproved, and finds a matching with it', async () => {
  const P = p.variable('P', ['n', 'n'], p.nonnegative(), p.orthonormal());
  const plan = p.compile(p.minimize(euclidean(p.graph('B', 'n'), P.matmul(p.graph('A', 'n')).matmul(P.T))), {
    solver: 'multiplicative',
  });
  expect(plan.blocks[0].guarantee).toBe('none');
  expect(plan.explain()).toMatch(/unproved/);
  const A = [
    [0, 1, 5],
    [1, 0, 2],
    [5, 2, 0],
  ];
  const turn = [
    [0, 1, 0],
    [0, 0, 1],
    [1, 0, 0],
  ];
  const { factors } = await plan.fit(
    { A, B: matmul(matmul(turn, A), transpose(turn)) },
    { init: { P: map(turn, (x) => 0.2 + 0.4 * x) } },
  );
  expect(factors.P).toBeNear(turn, 1e-3);
});

it('refuses an exponent of zero', () => refusal(() => planFor([frobenius], 0), 'option', /exponent of W/));
