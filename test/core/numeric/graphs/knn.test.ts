import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { knnGraph } from '../../../../core/numeric/graphs/knn.js';
import { toMatrix } from '../../../../core/numeric/matrix/matrix.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';

test.each(['gnmf', 'gnmf-heat', 'gnmf-dot'])('rebuilds the graph of the case %s', (name) => {
  const { inputs, params } = JSON.parse(readFileSync(new URL(`../../../cases/${name}.json`, import.meta.url), 'utf8'));
  const samples = toMatrix('X', inputs.X).transpose();
  for (const stored of [samples, SparseMatrix.fromDense(samples)]) {
    const graph = knnGraph(stored, { neighbors: params.p, weighting: params.weighting, sigma: params.sigma });
    expect(graph).toBeNear(inputs.W, 1e-12);
    expect(graph).toBeNear(graph.transpose(), 0);
  }
});

test.each([1e-200, 1, 1e200])(
  'the default sigma is the mean squared distance to the neighbours, in units of %d',
  (unit) => {
    const graph = knnGraph([[0], [unit], [3 * unit]], { neighbors: 1, weighting: 'heat' });
    const [near, far] = [Math.exp(-1 / 2), Math.exp(-4 / 2)];
    expect(graph).toBeNear(
      [
        [0, near, 0],
        [near, 0, far],
        [0, far, 0],
      ],
      1e-14,
    );
  },
);

test('duplicates join the lowest index with full weight, and never themselves', () => {
  expect(knnGraph([[2], [2], [2]], { neighbors: 1, weighting: 'heat' })).toBeNear(
    [
      [0, 1, 1],
      [1, 0, 0],
      [1, 0, 0],
    ],
    0,
  );
});

test('the names of the samples label both sides', () => {
  const rowNames = ['a', 'b'];
  const graph = knnGraph({ rows: 2, columns: 1, data: [1, 2], rowNames }, { neighbors: 1 });
  expect(graph).toMatchObject({ rowNames, columnNames: rowNames });
});

test.each([
  [{}, 'neighbors is 5, but among 2 samples there are only 1'],
  [{ neighbors: 0 }, 'at least 1, but is 0'],
  [{ neighbours: 1 }, "Did you mean 'neighbors'?"],
  [{ weighting: 'heet' }, "Did you mean 'heat'?"],
  [{ sigma: 1 }, "no effect on 'binary'"],
  [{ weighting: 'heat', sigma: 0 }, 'positive number, but is 0'],
  [{ weighting: 'dot', neighbors: 1 }, 'rows 0 and 1, whose inner product is -2'],
])('refuses %j', (options, message) => {
  expect(() => knnGraph([[1], [-2]], options)).toThrow(message);
});
