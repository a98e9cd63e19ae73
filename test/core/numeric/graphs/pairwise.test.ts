import { expect, it } from 'vitest';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import {
  cosineSimilarity,
  gaussianKernel,
  pairwiseDistances,
  randomWalkKernel,
  transitionMatrix,
} from '../../../../models/framework/parts.js';
import { gaussian, scaled } from '../linalg/support.js';
import { expectRefusal, loadCase, samplesOf, sparseOf } from '../support.js';

it('rebuilds the reference distances, walks and walk kernel', () => {
  const deep = loadCase('danmf-crfr').inputs;
  expect(pairwiseDistances(samplesOf(deep.X), { squared: true })).toBeNear(deep.Sminus, 1e-9);
  const views = loadCase('rmsc').inputs;
  views.P.forEach((P, v) => {
    expect(transitionMatrix(gaussianKernel(samplesOf(views[`X${v + 1}`])))).toBeNear(P, 1e-9);
  });
  const { A, K } = loadCase('qnmf-kernel').inputs;
  expect(randomWalkKernel(A)).toBeNear(K, 1e-9);
  expect(randomWalkKernel(sparseOf(A))).toBeNear(K, 1e-9);
});

it('measures distances across tiles, and between close samples far from the rest', () => {
  const rows = [...gaussian(400, 3, 1).to2DArray(), [1e6, 0, 0], [1e6, 1e-6, 0], [1e6, 0, 0]];
  const expected = rows.map((x) => rows.map((y) => Math.hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2])));
  for (const X of [rows, sparseOf(rows)]) {
    const distances = pairwiseDistances(X);
    expect(distances).toBeNear(expected, 1e-12);
    expect(distances.get(400, 401)).toBeNear(1e-6, 1e-12);
    expect(distances.get(400, 402)).toBe(0);
  }
});

it('gives cosines, and 0 for an empty sample', () => {
  const X = [
    [3, 4],
    [-2, 0],
    [0, 0],
  ];
  for (const given of [X, sparseOf(X)])
    expect(cosineSimilarity(given)).toBeNear([1, -0.6, 0, -0.6, 1, 0, 0, 0, 0], 1e-15);
});

it('chooses the bandwidth by its rule, at any scale', () => {
  const line = [[0], [1], [5]];
  expect(gaussianKernel(line, { bandwidth: 2 }).get(0, 1)).toBeNear(Math.exp(-1 / 4), 1e-14);
  expect(gaussianKernel(line).get(0, 1)).toBeNear(Math.exp(-1 / 16), 1e-14);
  expect(gaussianKernel(line, { bandwidth: 'mean' }).get(0, 1)).toBeNear(Math.exp(-1 / 14), 1e-14);
  expect(gaussianKernel([[1], [1], [1], [1], [2]]).to2DArray()[0]).toEqual([1, 1, 1, 1, 0]);
  const X = gaussian(9, 3, 2);
  for (const factor of [1e-200, 1e200]) expect(gaussianKernel(scaled(X, factor))).toBeNear(gaussianKernel(X), 1e-13);
});

it('lets a node without edges stay put', () => {
  const A = [
    [1, 3, 0],
    [3, 0, 0],
    [0, 0, 0],
  ];
  for (const given of [A, sparseOf(A)]) expect(transitionMatrix(given)).toBeNear([0.25, 0.75, 0, 1, 0, 0, 0, 0, 1], 0);
  expect(transitionMatrix(sparseOf(A))).toBeInstanceOf(SparseMatrix);
  expect(randomWalkKernel(A).to2DArray()[2]).toEqual([0, 0, 0]);
});

it('names bad input', () => {
  expectRefusal(() => pairwiseDistances([[Number.NaN]]), 'value', /NaN at row 0/);
  expectRefusal(() => gaussianKernel([[1]], { bandwidth: 0 }), 'option', /positive/);
  expectRefusal(() => gaussianKernel([[1]], { bandwidth: 'medain' }), 'option', /Did you mean 'median'/);
  expectRefusal(() => transitionMatrix([[-1]]), 'domain', /-1 at row 0/);
  expectRefusal(
    () =>
      randomWalkKernel([
        [0, 1],
        [0, 0],
      ]),
    'domain',
    /must be symmetric/,
  );
});
