import { describe, expect, it } from 'vitest';
import { clusteringAccuracy } from '../../../../core/numeric/clustering/scores.js';
import { knnGraph } from '../../../../core/numeric/graphs/knn.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import {
  argmaxRows,
  bestAssignment,
  gaussianKernel,
  markovClustering,
  nearestNeighborLabels,
  pseudoInverse,
  ridgeRegression,
  spectralClustering,
} from '../../../../models/framework/parts.js';
import { gaussian, listOf, product, scaled, withSingularValues } from '../linalg/support.js';
import { expectRefusal, sparseOf } from '../support.js';

it('takes the first largest entry, counting the zeros of a sparse row', () => {
  const X = [
    [1, 3, 3],
    [-1, -2, 0],
    [0, 0, 0],
  ];
  for (const given of [X, sparseOf(X)]) expect(argmaxRows(given)).toEqual([1, 2, 0]);
});

it.each([
  [5, 5],
  [3, 6],
  [6, 3],
])('assigns a %i × %i matrix as well as a full search', (rows, columns) => {
  const scores = gaussian(rows, columns, rows + columns);
  const wide = rows > columns ? scores.transpose() : scores;
  const search = (i, free) =>
    i === wide.rows
      ? 0
      : Math.max(
          ...free.map(
            (j) =>
              wide.get(i, j) +
              search(
                i + 1,
                free.filter((k) => k !== j),
              ),
          ),
        );
  const found = bestAssignment(scores);
  expect(new Set(found.filter((j) => j >= 0)).size).toBe(wide.rows);
  const total = found.reduce((sum, j, i) => sum + (j < 0 ? 0 : scores.get(i, j)), 0);
  expect(total).toBeNear(
    search(
      0,
      listOf(wide.columns, (j) => j),
    ),
    1e-14,
  );
});

it('votes among the labelled neighbours, and gives a tie to the nearest', () => {
  const [train, labels] = [
    [[0], [1], [3], [4], [1.5]],
    ['a', 'b', 'a', -1, null],
  ];
  const vote = (neighbors) => nearestNeighborLabels(train, labels, [[1.4], [4]], { neighbors });
  expect([1, 2, 3].map((neighbors) => vote(neighbors).join(''))).toEqual(['ba', 'ba', 'aa']);
});

describe('ridgeRegression', () => {
  it.each([
    [12, 4],
    [4, 12],
  ])('zeroes the gradient for %i × %i inputs', (rows, columns) => {
    const [X, Y] = [gaussian(rows, columns, 1), gaussian(rows, 2, 2)];
    const B = ridgeRegression(X, Y, { ridge: 0.3 });
    const fitted = product(X, B);
    const residual = DenseMatrix.from(rows, 2, (i, j) => Y.get(i, j) - fitted.get(i, j));
    expect(product(X.transpose(), residual)).toBeNear(scaled(B, 0.3), 1e-12);
  });

  it.each([0, 1e-14])('tends to the solution of least norm at ridge %d', (ridge) => {
    const [X, Y] = [withSingularValues(8, 5, [3, 1]), gaussian(8, 2, 3)];
    expect(ridgeRegression(X, Y, { ridge })).toBeNear(product(pseudoInverse(X), Y), 1e-12);
  });
});

describe.each([
  ['spectralClustering', spectralClustering],
  ['markovClustering', markovClustering],
])('%s', (_, cluster) => {
  const truth = listOf(240, (i) => i % 3);
  const rings = truth.map((ring, i) => [Math.cos, Math.sin].map((wave) => (1 + ring) * wave((2 * Math.PI * i) / 240)));

  it('separates rings, from a sparse graph in pieces or a dense kernel', () => {
    for (const graph of [knnGraph(rings, { neighbors: 4 }), gaussianKernel(rings, { bandwidth: 0.3 })]) {
      expect(clusteringAccuracy(truth, cluster(graph, { clusters: 3 }))).toBe(1);
    }
  });

  it('names bad input', () => {
    expectRefusal(() => cluster([[1]], { clusters: 2 }), 'option', /2 clusters of 1/);
    expectRefusal(() => cluster([[-1]], { clusters: 1 }), 'domain', /cannot be negative/);
    expectRefusal(() => cluster([[1, 2]], { clusters: 1 }), 'shape', /must be square/);
  });
});

describe('a node without edges', () => {
  const graph = DenseMatrix.from(9, 9, (i, j) => Number(i < 8 && j < 8 && i % 2 === j % 2));
  const truth = listOf(9, (i) => (i < 8 ? i % 2 : 2));

  it('takes no cluster from the others in spectralClustering', () => {
    expect(clusteringAccuracy(truth.slice(0, 8), spectralClustering(graph, { clusters: 2 }).slice(0, 8))).toBe(1);
  });

  it('is an absorbing state, and so a cluster, in markovClustering', () => {
    expect(clusteringAccuracy(truth, markovClustering(graph, { clusters: 3 }))).toBe(1);
  });
});

describe('markovClustering', () => {
  it('reads a chain that is within 1e-7 of rank one and far from uniform', () => {
    const truth = listOf(240, (i) => i % 3);
    const P = DenseMatrix.from(240, 240, (i, j) => (1 + j) * (1 + 1e-7 * Number(truth[i] === truth[j])));
    expect(clusteringAccuracy(truth, markovClustering(P, { clusters: 3 }))).toBe(1);
  });

  it('reads a directed chain that mixes slowly', () => {
    const truth = listOf(30, (i) => Number(i >= 10));
    const P = DenseMatrix.from(30, 30, (i, j) =>
      truth[i] === truth[j] ? 1 + ((i + 2 * j) % 5) : 1e-4 * (1 + 9 * truth[i]),
    );
    expect(clusteringAccuracy(truth, markovClustering(P, { clusters: 2 }))).toBe(1);
  });
});

it('names bad input to the predictors', () => {
  expectRefusal(() => ridgeRegression([[1], [2]], [[1]]), 'shape', /2 rows of inputs and 1/);
  expectRefusal(() => nearestNeighborLabels([[1]], [0, 1], [[1]]), 'shape', /2 labels for 1/);
  expectRefusal(() => nearestNeighborLabels([[1]], [-1], [[1]]), 'value', /none of them known/);
  expectRefusal(() => nearestNeighborLabels([[1]], [0], [[1, 2]]), 'shape', /same features/);
});
