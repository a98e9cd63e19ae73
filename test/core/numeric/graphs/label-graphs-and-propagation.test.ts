import { describe, expect, it } from 'vitest';
import { knnGraph } from '../../../../core/numeric/graphs/knn.js';
import { solve } from '../../../../core/numeric/linalg/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import {
  classGraphs,
  cosineSimilarity,
  labelMatrix,
  marginGraphs,
  propagateConstraints,
} from '../../../../models/framework/parts.js';
import { eye, gaussian, listOf } from '../linalg/support.js';
import { expectRefusal, loadCase, samplesOf } from '../support.js';

describe('propagateConstraints', () => {
  it('rebuilds the reference graphs', () => {
    const { inputs, params } = loadCase('msnmfsc');
    params.p.forEach((neighbors, q) => {
      const graph = knnGraph(samplesOf(inputs.X), { neighbors });
      expect(propagateConstraints(graph, inputs.labels, { alpha: params.alpha })).toBeNear(inputs.Stilde[q], 1e-9);
    });
  });

  it.each([0, 0.5, 0.99])('agrees with the dense closed form at alpha %d', (alpha) => {
    const size = 270;
    const S = knnGraph(gaussian(size, 3, 1), { weighting: 'heat' }).toDense();
    const labels = listOf(size, (i) => (i % 7 === 0 ? i % 3 : -1));
    const roots = listOf(size, (i) => Math.sqrt(S.row(i).reduce((a, b) => a + b)));
    const square = (entry) => DenseMatrix.from(size, size, entry);
    const system = square((i, j) => (Number(i === j) - (alpha * S.get(i, j)) / roots[i] / roots[j]) / (1 - alpha));
    const Z = square((i, j) => (labels[i] < 0 || labels[j] < 0 ? 0 : labels[i] === labels[j] ? 1 : -1));
    const P = solve(system, solve(system, Z).transpose());
    const expected = square((i, j) => {
      const link = Math.max(-1, Math.min(1, P.get(i, j)));
      return link >= 0 ? 1 - (1 - link) * (1 - S.get(i, j)) : (1 + link) * S.get(i, j);
    });
    expect(propagateConstraints(S, labels, { alpha })).toBeNear(expected, 1e-9);
  });

  it('keeps a long path sparse, and changes nothing without labels', () => {
    const path = knnGraph(
      listOf(400, (i) => [i]),
      { neighbors: 2 },
    );
    expect(
      propagateConstraints(
        path,
        listOf(400, (i) => (i === 200 ? 0 : -1)),
      ).values.length,
    ).toBeLessThan(1200);
    expect(propagateConstraints(path, Array(400).fill(-1))).toBeNear(path, 0);
  });
});

describe('the label graphs', () => {
  it('rebuilds the class-wise graphs', () => {
    const { inputs } = loadCase('mvsl-s');
    const { within, between } = classGraphs(inputs.labels);
    expect(within).toBeNear(inputs.Wa, 1e-9);
    expect(between).toBeNear(inputs.Wp, 1e-9);
  });

  it.each(['mvsl-l', 'mvsl-t'])('rebuilds the graphs of %s', (name) => {
    const { inputs, params } = loadCase(name);
    const kernels = inputs.X.map((view) => cosineSimilarity(samplesOf(view)));
    const mixed = DenseMatrix.from(20, 20, (i, j) =>
      kernels.reduce((sum, K, v) => sum + inputs.eta[v] * K.get(i, j), 0),
    );
    const options = { neighbors: params.ka, pairs: params.kp, weight: params.sigma, transductive: name === 'mvsl-t' };
    const { within, between } = marginGraphs(mixed, inputs.labels, options);
    expect(within).toBeNear(inputs.Wa, 1e-9);
    expect(between).toBeNear(inputs.Wp, 1e-9);
  });

  it('breaks ties by index, and survives a class of one', () => {
    const { within, between } = marginGraphs(eye(4), [0, 0, 0, 1], { neighbors: 1, pairs: 1 });
    expect(within.to2DArray().map((row) => row.join(''))).toEqual(['0110', '1000', '1000', '0000']);
    expect(between.to2DArray().map((row) => row.join(''))).toEqual(['0001', '0000', '0000', '1000']);
  });
});

it('rebuilds the reference label matrices, with zero rows for unknown labels', () => {
  const { inputs, params } = loadCase('lonmf');
  expect(labelMatrix(inputs.labels)).toBeNear(samplesOf(inputs.Q), 0);
  expect(labelMatrix(inputs.labels, { repeat: params.K })).toBeNear(samplesOf(inputs.H), 0);
  const { F } = loadCase('rsnlcf').inputs;
  expect(labelMatrix(F.map((row) => row.indexOf(1)))).toBeNear(F, 0);
});

it('names bad input', () => {
  expectRefusal(() => labelMatrix([0, 'a']), 'value', /'a' at position 1/);
  expectRefusal(() => labelMatrix([-1, -1]), 'value', /none of them known/);
  expectRefusal(() => classGraphs(3), 'value', /got 3 as labels/);
  expectRefusal(() => marginGraphs(eye(3), [0, 1]), 'shape', /2 labels for 3 samples/);
  expectRefusal(() => propagateConstraints([[2]], [0]), 'domain', /has 2 at row 0.*at most 1/);
  expectRefusal(() => propagateConstraints([[1]], [0], { alpha: 1 }), 'option', /below 1/);
});
