import { expect, it } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { bestAssignment, eigen, eigenvectorMatch, pseudoInverse, svd } from '../../../../models/framework/parts.js';
import { expectRefusal } from '../support.js';
import { diagonal, gaussian, listOf, product, withEigenvalues, withSingularValues } from './support.js';

const peaks = (vectors) =>
  vectors
    .transpose()
    .to2DArray()
    .map((v) => Math.max(...v) + Math.min(...v));

it('gives singular triplets with fixed signs', () => {
  const X = withSingularValues(6, 9, [5, 3, 2, 1]);
  const { left, values, right } = svd(X, { rank: 4 });
  expect(values).toBeNear([5, 3, 2, 1], 1e-13);
  expect(product(left, diagonal(values), right.transpose())).toBeNear(X, 1e-13);
  expect(Math.min(...peaks(right))).toBeGreaterThan(0);
  expect(svd(X).values).toHaveLength(6);
});

it('finds the leading values of a large sparse matrix', () => {
  const places = listOf(3000, (i) => i);
  const X = SparseMatrix.fromTriplets(
    3000,
    4000,
    places,
    places,
    places.map((i) => 1 / (i + 1)),
  );
  expect(svd(X, { rank: 3 }).values).toBeNear([1, 1 / 2, 1 / 3], 1e-10);
});

it('gives eigenpairs from either end, by signed value', () => {
  const A = withEigenvalues([-7, -1, 0, 2, 4]);
  const { values, vectors } = eigen(A);
  expect(values).toBeNear([4, 2, 0, -1, -7], 1e-13);
  expect(product(A, vectors)).toBeNear(product(vectors, diagonal(values)), 1e-13);
  expect(Math.min(...peaks(vectors))).toBeGreaterThan(0);
  expect(eigen(A, { count: 2, which: 'smallest' }).values).toBeNear([-7, -1], 1e-13);
});

it('inverts a matrix of low rank on its range', () => {
  const expected = withSingularValues(5, 3, [0.25, 0.5]).transpose();
  expect(pseudoInverse(withSingularValues(5, 3, [4, 2]).to2DArray())).toBeNear(expected, 1e-13);
});

it('matches a weighted graph to its shuffled copy', () => {
  const G = gaussian(11, 11, 1);
  const A = DenseMatrix.from(11, 11, (i, j) => Math.abs(G.get(i, j) + G.get(j, i)));
  const order = listOf(11, (i) => (3 * i + 2) % 11);
  const B = DenseMatrix.from(11, 11, (i, j) => A.get(order[i], order[j]));
  expect(bestAssignment(eigenvectorMatch(A, B))).toEqual(order);
});

it('names bad input', () => {
  expectRefusal(() => svd([[1, 2]], { rank: 2 }), 'option', /at most 1/);
  expectRefusal(() => eigen(gaussian(3, 3, 1)), 'domain', /must be symmetric/);
  expectRefusal(() => eigen([[1]], { count: 2 }), 'shape', /at most 1/);
  expectRefusal(() => eigenvectorMatch([[1]], diagonal([1, 2])), 'shape', /1 and 2 nodes/);
});
