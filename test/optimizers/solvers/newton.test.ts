import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { expectDescent, H, planted, solve, sparseOf, W, X } from '../support.js';

const noise = randomRows(40, 30, 7, 0.9, 1.1);
const rows = planted(40, 30, 4).map((row, i) => row.map((value, j) => value * noise[i][j]));
const init = { W: randomRows(40, 4, 3), H: randomRows(4, 30, 4) };
const B = p.data('B', ['n', 'm'], { nonnegative: true });
const termOf = (text) => p.formula(text, { X, W, H, B });

describe.each([
  'kl(X, W*H)',
  'itakuraSaito(X, W*H)',
  'betaDivergence(X, W*H, 0.5)',
  'betaDivergence(X, W*H, 1.5)',
  'alphaDivergence(X, W*H, 2)',
  'kl(X, W*H + B)',
  'kl(X, W*H) + 0.01*(sum(W) + sum(H) + sumSquares(W) + sumSquares(H))',
])('%s', (text) => {
  const term = termOf(text);
  const values = { X: rows, ...(text.includes('B') && { B: randomRows(40, 30, 5, 0, 0.1) }) };
  const run = (solver, maxIterations) =>
    solve(term, values, { solver, init, maxIterations, tolerance: 0, backend: 'float64' });

  it('tries a Newton step for both blocks, unless the multiplicative rule is asked for', () => {
    const explained = (solver) => p.compile(p.minimize(term), { solver }).explain();
    expect(explained('auto').match(/a Newton step/g)).toHaveLength(2);
    expect(explained('multiplicative')).not.toContain('Newton');
  });

  it('descends further in 20 iterations than the plain rule does in 200', async () => {
    const [newton, plain] = [await run('auto', 20), await run('multiplicative', 200)];
    expectDescent(newton);
    expect(newton.objective).toBeLessThan(plain.objective);
  });
});

it('ends where the optimality conditions of KL hold, also on sparse data with an empty row and column', async () => {
  const withZeros = rows.map((row, i) => row.map((value, j) => (i === 0 || j === 0 || (i * j) % 7 === 3 ? 0 : value)));
  const options = { init, maxIterations: 600, tolerance: 0, backend: 'float64' };
  const { factors } = await solve(termOf('kl(X, W*H)'), { X: sparseOf(withZeros) }, options);
  const [left, right] = [factors.W.to2DArray(), factors.H.to2DArray()];
  for (const [i, row] of left.entries()) {
    const model = right[0].map((_, j) => row.reduce((sum, w, c) => sum + w * right[c][j], 0));
    row.forEach((w, c) => {
      const derivative = right[c].reduce(
        (sum, h, j) => sum + h * (1 - (withZeros[i][j] && withZeros[i][j] / model[j])),
        0,
      );
      expect(derivative).toBeGreaterThan(-1e-4);
      expect(Math.abs(w * derivative)).toBeLessThan(1e-4);
    });
  }
});

it('leaves a masked squared error to HALS, or beside a group norm to proximal gradient steps', () => {
  const Y = p.data('Y', ['n', 'm'], { nonnegative: true, missing: true });
  const { blocks } = p.compile(p.minimize(p.sumSquares(Y.minus(W.matmul(H))), p.l21(H, 'rows'), p.sumSquares(W)));
  expect(blocks.map(({ solver }) => solver)).toEqual(['hals', 'gradient']);
});
