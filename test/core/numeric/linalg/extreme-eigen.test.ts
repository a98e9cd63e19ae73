import { expect, test } from 'vitest';
import { extremeEigen, multiply } from '../../../../core/numeric/linalg/index.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { diagonal, expectOrthonormal, listOf, product, withEigenvalues } from './support.js';

/** The Laplacian of several separate rings. Each has the eigenvalues 2 − 2 cos(2πk / length). */
function rings(count, length) {
  const nodes = listOf(count * length, (i) => i);
  const next = nodes.map((i) => i - (i % length) + ((i + 1) % length));
  const values = [...nodes.map(() => 2), ...nodes.map(() => -1), ...nodes.map(() => -1)];
  return SparseMatrix.fromTriplets(
    nodes.length,
    nodes.length,
    [...nodes, ...nodes, ...next],
    [...nodes, ...next, ...nodes],
    values,
  );
}

/** With more than 5000 rows, the full solver never takes over from the iteration. */
function sparseDiagonal(size, entry) {
  const places = listOf(size, (i) => i);
  return SparseMatrix.fromTriplets(size, size, places, places, listOf(size, entry));
}

function expectPairs(a, which, expected, norm) {
  const { values, vectors } = extremeEigen(a, expected.length, which);
  expectOrthonormal(vectors);
  const stretched = product(vectors, diagonal(values)).data;
  const residual = multiply(a, vectors).data.reduce(
    (most, value, cell) => Math.max(most, Math.abs(value - stretched[cell])),
    0,
  );
  expect(residual).toBeLessThanOrEqual(2e-11 * norm);
  for (const [j, value] of expected.entries()) expect(Math.abs(values[j] - value)).toBeLessThanOrEqual(1e-12 * norm);
}

test.each([12, 240])('takes the algebraic ends of a dense matrix of size %i', (size) => {
  const a = withEigenvalues([-9, -8, ...listOf(size - 4, (i) => i / size), 3, 4]);
  expectPairs(a, 'smallest', [-9, -8], 9);
  expectPairs(a, 'largest', [4, 3], 9);
});

test('finds every copy of a repeated eigenvalue', () => {
  const second = 2 - 2 * Math.cos((2 * Math.PI) / 150);
  expectPairs(rings(4, 150), 'smallest', [0, 0, 0, 0, second, second], 4);
  expectPairs(
    sparseDiagonal(5001, (i) => (i < 4 ? 0 : 0.1 + i / 5001)),
    'smallest',
    [0, 0, 0, 0],
    1,
  );
});

test('converges when an eigenvalue has more copies than the block has vectors', () => {
  expectPairs(rings(260, 20), 'smallest', [0, 0, 0], 4);
});

test('separates a tight cluster that is wider than the block', () => {
  expectPairs(
    sparseDiagonal(5001, (i) => (i < 12 ? i * 1e-8 : 0.5 + i / 10_002)),
    'smallest',
    [0, 1e-8],
    1,
  );
});

test('finds lesser eigenvalues beside one that dwarfs them', () => {
  expectPairs(
    sparseDiagonal(5001, (i) => [1e7, 3, 2][i] ?? i / 5001),
    'largest',
    [1e7, 3, 2],
    1e7,
  );
});

test.each([0, 1e-200, 1e200])('takes a multiple %d of the identity', (scale) => {
  expectPairs(
    sparseDiagonal(5001, () => scale),
    'largest',
    [scale, scale],
    scale,
  );
});

test('refuses more eigenvectors than there are', () => {
  expect(() => extremeEigen(diagonal([1, 2]), 3, 'largest')).toThrow('has no 3 eigenvectors');
});
