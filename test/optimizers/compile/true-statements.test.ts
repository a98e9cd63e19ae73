import { expect, it } from 'vitest';
import * as p from '../../../index.js';

const scope = {
  X: p.data('X', ['n', 'm'], { nonnegative: true }),
  M: p.data('M', ['n', 'm'], { nonnegative: true }),
  W: p.variable('W', ['n', 'k'], p.nonnegative()),
  H: p.variable('H', ['k', 'm'], p.nonnegative()),
  S: p.variable('S', ['n', 'k'], p.simplex('rows')),
  Q: p.variable('Q', ['n', 'k'], p.orthonormal()),
  F: p.variable('F', ['k', 'm']),
};
const planOf = (text, options) => p.compile(p.minimize(p.formula(text, scope)), options);

it.each([
  ['cauchy(X - W*H, 1)', 'multiplicative', 'a reweighted bound of the block is a convex quadratic'],
  ['sumSquares(X - S*H)', 'multiplicative', 'the block is a convex quadratic'],
  ['itakuraSaito(X, S*H)', 'multiplicative', 'an upper bound with the powers 1 and −1'],
  ['kl(X, W*H)', { W: { method: 'multiplicative', exponent: 0.5 } }, 'the step lowers an upper bound'],
  ['l21(X - W*H, "rows")', 'auto', 'because a reweighted bound of the block is a quadratic'],
  ['l21(X - Q*F, "columns")', 'auto', 'because a reweighted bound of the block has a closed form'],
  ['sumSquares(M .* (X - W*F))', { W: 'auto', F: 'exact' }, 'conjugate gradients lowers'],
  ['sumSquares(M .* (X - W*F))', 'auto', 'whose rows each have a small Gram matrix'],
  ['sumSquares(X - W*H) + sum(sqrt(W)) + totalVariation(W, "rows")', 'auto', 'not known to be convex'],
])('explains %s (%#)', (text, solver, reason) => {
  expect(planOf(text, { solver }).explain().replace(/\s+/g, ' ')).toContain(reason);
});

const isScalable = (text) => planOf(text).warnings.some((warning) => warning.includes('scaled away'));

it.each([
  'sum(log(H + 0.1))',
  'sum(log1p(H))',
  'sum(sqrt(H + 1))',
  'sum(log(rowSums(H.^2) + 1))',
  'sum(1 - exp(-H))',
  '-sum(log(H + 1))',
  'sum(log(W + 1)) + l1(W)',
])('warns that %s can be scaled away', (penalty) => {
  for (const loss of ['sumSquares(X - W*H)', 'sum(W*H) - sum(X .* log(W*H))'])
    expect(isScalable(`${loss} + ${penalty}`)).toBe(true);
});

it.each([
  'sum(log(H + 0.1)) + l1(W)',
  'sum(log1p(W*H))',
  'sum(H .* log(H))',
  'sum(H) - sum(log(H))',
  'sum(log1p((H - 1).^2))',
])('does not warn of %s', (penalty) => expect(isScalable(`sumSquares(X - W*H) + ${penalty}`)).toBe(false));
