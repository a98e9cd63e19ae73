import { expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { kMeans } from '../../../../core/numeric/clustering/k-means.js';
import { assign, createSpace, step } from '../../../../core/numeric/clustering/k-means-steps.js';
import { clusteringAccuracy } from '../../../../core/numeric/clustering/scores.js';
import { withEngine } from '../../../../core/numeric/linalg/workspace.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { randomRows } from '../../../support/numbers.js';

const truth = Array.from({ length: 120 }, (_, i) => i % 6);
const scattered = randomRows(150, 3, 1);
const squaredDistance = (a, b) => a.reduce((sum, value, k) => sum + (value - b[k]) ** 2, 0);

/** Six groups, one along each axis, with each cell put through `change`. */
function groups(change = (value) => value) {
  const random = createRandom(0);
  return DenseMatrix.from(120, 6, (i, j) => change((j === truth[i] ? 10 : 0) + Math.max(random.normal(), 0), i));
}

test.each([
  ['dense', groups()],
  ['sparse', SparseMatrix.fromDense(groups())],
  ['offset', groups((value) => value + 1e12)],
  ['tiny', groups((value) => value * 1e-200)],
  ['huge', groups((value) => value * 1e200)],
])('recovers %s groups', (_, X) => {
  expect(clusteringAccuracy(truth, kMeans(X, { clusters: 6 }).labels)).toBe(1);
});

test.each([
  ['dense', scattered],
  ['sparse', SparseMatrix.fromDense(DenseMatrix.from(150, 3, (i, j) => scattered[i][j]))],
])('on %s data, ends with nearest centers that are means, and states the inertia', (_, X) => {
  const { labels, centers, inertia } = kMeans(X, { clusters: 7 });
  const distances = scattered.map((row) => centers.to2DArray().map((center) => squaredDistance(row, center)));
  expect(labels).toEqual(distances.map((row) => row.indexOf(Math.min(...row))));
  expect(inertia).toBeNear(
    distances.reduce((sum, row) => sum + Math.min(...row), 0),
    1e-13,
  );
  const means = DenseMatrix.from(7, 3, (c, j) => {
    const members = scattered.filter((_, i) => labels[i] === c);
    return members.reduce((sum, row) => sum + row[j], 0) / members.length;
  });
  expect(centers).toBeNear(means, 1e-14);
});

test('the cosine metric ignores lengths, and takes a zero sample', () => {
  const rows = [...groups((value, i) => value * 10 ** (i % 7)).to2DArray(), Array(6).fill(0)];
  const { labels, centers, inertia } = kMeans(rows, { clusters: 6, metric: 'cosine' });
  expect(clusteringAccuracy(truth, labels.slice(0, 120))).toBe(1);
  expect(centers.to2DArray().map((center) => Math.hypot(...center))).toBeNear(Array(6).fill(1), 1e-15);
  const cosine = (row, i) =>
    row.reduce((sum, value, j) => sum + value * centers.get(labels[i], j), 0) / (Math.hypot(...row) || 1);
  expect(inertia).toBeNear(
    rows.reduce((sum, row, i) => sum + 1 - cosine(row, i), 0),
    1e-12,
  );
});

test('duplicates share a label when there are more clusters than distinct samples', () => {
  const { labels, centers } = kMeans([[0.1], [0.1], [0.1], [0.7], [0.7]], { clusters: 4 });
  expect(clusteringAccuracy([0, 0, 0, 1, 1], labels)).toBe(1);
  expect(labels.map((label) => centers.get(label, 0))).toBeNear([0.1, 0.1, 0.1, 0.7, 0.7], 1e-15);
  expect(centers.data.every(Number.isFinite)).toBe(true);
  expect(kMeans([[0], [0]], { clusters: 2 })).toMatchObject({ labels: [0, 0], inertia: 0 });
});

test('an empty cluster takes the farthest sample', () => {
  const column = (values) => new DenseMatrix(values.length, 1, new Float64Array(values));
  withEngine((engine) => {
    const space = createSpace(engine, column([0, 1, 5]), false);
    expect(step(space, assign(space, column([1, 100]))).centers).toBeNear([0.5, 5], 0);
  });
});

test('the seed, the restarts and the iteration limit each have their effect', () => {
  const run = (options) => kMeans(scattered, { clusters: 12, restarts: 1, ...options });
  expect(run({ seed: 1 })).toEqual(run({ seed: 1 }));
  expect(run({ seed: 1 }).labels).not.toEqual(run({}).labels);
  expect(run({ restarts: 40 }).inertia).toBeLessThan(run({}).inertia);
  expect(run({ maxIterations: 1 }).inertia).toBeGreaterThan(run({}).inertia);
});

test.each([
  [{ clusters: 3 }, 'cannot make 3 clusters of 2 samples'],
  [{}, 'clusters must be a whole number of at least 1, but is undefined'],
  [{ clusters: 1, restart: 1 }, "Did you mean 'restarts'?"],
  [{ clusters: 1, metric: 'cosin' }, "Did you mean 'cosine'?"],
  [2, 'as an object, but got 2'],
])('refuses %j', (options, message) => {
  expect(() => kMeans([[1], [2]], options)).toThrow(message);
});
