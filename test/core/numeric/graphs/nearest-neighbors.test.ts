import { expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { nearestNeighbors } from '../../../../core/numeric/graphs/nearest-neighbors.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';

function bruteForce(samples, count, queries) {
  const rows = samples.to2DArray();
  return (queries?.to2DArray() ?? rows).flatMap((query, i) =>
    rows
      .map((row, j) => ({ j, square: row.reduce((sum, value, k) => sum + (value - query[k]) ** 2, 0) }))
      .filter(({ j }) => queries || j !== i)
      .sort((a, b) => a.square - b.square)
      .slice(0, count),
  );
}

const kinds = {
  'scattered points': (random) => random.normal(),
  'a lattice, with ties and duplicates': (random) => random.index(3),
  'a large offset': (random) => 1e9 + random.normal(),
  'tight groups far apart': (random, i) => 1e9 * (i % 2) + random.normal(),
  'groups as tight as float32 resolves': (random, i) => 1e3 * (i % 2) + random.normal(),
  'squares that leave the range of float32': (random, i) => (i < 30 ? 1e-3 : 1e-25) * random.normal(),
  'sorted points': (_, i) => i,
  'one repeated point': () => 0.1,
};

test.each(Object.entries(kinds))('equals brute force on %s, dense and sparse', (_, entry) => {
  const random = createRandom(0);
  const samples = DenseMatrix.from(400, 4, (i) => entry(random, i));
  const queries = DenseMatrix.from(30, 4, (i) => entry(random, i));
  for (const asked of [undefined, queries]) {
    const expected = bruteForce(samples, 6, asked);
    for (const stored of [samples, SparseMatrix.fromDense(samples)]) {
      const { indices, distances } = nearestNeighbors(stored, 6, asked);
      expect(indices).toBeNear(
        expected.map(({ j }) => j),
        0,
      );
      expect(distances).toBeNear(
        expected.map(({ square }) => Math.sqrt(square)),
        1e-15,
      );
    }
  }
});

test('queries may have every sample as a neighbour, and need the same columns', () => {
  const samples = DenseMatrix.from(3, 1, (i) => i);
  const query = SparseMatrix.fromTriplets(1, 1, [0], [0], [1.9]);
  expect(Array.from(nearestNeighbors(samples, 3, query).indices)).toEqual([2, 1, 0]);
  expect(() => nearestNeighbors(samples, 1, new DenseMatrix(1, 2))).toThrow('have 1 columns');
});
