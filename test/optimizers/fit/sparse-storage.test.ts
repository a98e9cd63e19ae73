import { expect, test } from 'vitest';
import * as p from '../../../index.js';
import { divergence, frobenius, H, scattered, solve, W, X } from '../support.js';

const sparse = scattered(400, 330, 3000);
const dense = sparse.toDense();
const costOf = (term, matrix) =>
  p
    .compile(p.minimize(term))
    .explain({ X: matrix, k: 8 })
    .match(/takes about.*/)[0];

test.each([frobenius, divergence])('mostly-zero dense data costs and gives what its sparse form does', async (term) => {
  expect(costOf(term, dense)).toBe(costOf(term, sparse));
  const [first, second] = await Promise.all(
    [dense, sparse].map((X) => solve(term, { X, k: 8 }, { maxIterations: 4, threads: 1 })),
  );
  expect(first.factors).toEqual(second.factors);
});

test('data stays dense where it is full, where the loss needs every cell, and where cells may be missing', () => {
  const full = p.DenseMatrix.from(400, 330, (i, j) => (i + j) % 2);
  expect(costOf(frobenius, full)).not.toBe(costOf(frobenius, p.SparseMatrix.fromDense(full)));
  const absolute = p.l1(X.minus(W.matmul(H)));
  expect(costOf(absolute, dense)).toBe(costOf(absolute, full));
  const Y = p.data('X', ['n', 'm'], { missing: true });
  const masked = p.sumSquares(Y.minus(W.matmul(H)), { weights: p.observed(Y) });
  expect(costOf(masked, dense)).toBe(costOf(masked, full));
});
