import katex from 'katex';
import { expect, it } from 'vitest';
import * as p from '../../../../index.js';
import { A, H, lambda, W, X } from '../../../optimizers/support.js';

it.each([
  ['X - W*H', 'X − W H'],
  ["(W*H)'", 'Hᵀ Wᵀ'],
  ["W''", 'W'],
  ['lambda*A*W', 'λ A W'],
  ["(X + 1)*H'", '(X + 1) Hᵀ'],
  ['X.*(W*H)', 'X ⊙ (W H)'],
])('prints %s as %s', (text, printed) => {
  expect(String(p.formula(text, { X, W, H, A, lambda }))).toBe(printed);
});

it('prints a problem with its constraints', () => {
  const problem = p.minimize(p.sumSquares(X.minus(W.matmul(H)))).subjectTo(p.equal(p.rowSums(W), 1));
  expect(String(problem)).toMatch(/^minimize .*X − W H.*\nsubject to W nonnegative, H nonnegative, .*W.* = 1$/);
});

it.each(['my_data', 'a_b_c', 'W12', 'two words', '50% & #1', 'x^2', 'a{b', 'a\\b', 'λ', '$'])(
  'typesets the name %s',
  (name) => {
    const latex = p.minimize(p.sumSquares(p.variable(name, ['n', 'm'], p.box(0, 1)).T.matmul(X))).toLatex();
    expect(() => katex.renderToString(latex, { strict: 'error' })).not.toThrow();
  },
);
