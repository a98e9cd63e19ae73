import { describe, expect, it } from 'vitest';
import { knnGraph } from '../../../../core/numeric/graphs/knn.js';
import {
  eigen,
  hessianEnergy,
  lleWeights,
  reconstructionEnergy,
  splineMatrix,
} from '../../../../models/framework/parts.js';
import { fromRows, gaussian, listOf, orthonormalColumns, product, scaled } from '../linalg/support.js';
import { expectRefusal, loadCase, samplesOf, sparseOf } from '../support.js';

const energy = (matrix, y) => product(fromRows([y]), matrix.toDense(), fromRows([y]).transpose()).get(0, 0);

describe.each([
  ['dense', samplesOf],
  ['sparse', (columns) => sparseOf(samplesOf(columns))],
])('the reference constants from %s samples', (_, read) => {
  it('rebuilds the spline matrix', () => {
    const { inputs, params } = loadCase('rsnlcf');
    expect(splineMatrix(read(inputs.X), { neighbors: params.k - 1, ridge: params.gamma })).toBeNear(inputs.M, 1e-9);
  });

  it('rebuilds the Hessian energy', () => {
    const { inputs, params } = loadCase('l21-hnmfd');
    expect(hessianEnergy(read(inputs.X), { neighbors: params.k, dimension: params.d })).toBeNear(inputs.B, 1e-9);
  });

  it('rebuilds the LLE weights and their energy', () => {
    const { inputs, params } = loadCase('npnmf');
    const weights = lleWeights(read(inputs.X), { neighbors: params.k, ridge: params.reg });
    expect(weights).toBeNear(inputs.M, 1e-9);
    expect(reconstructionEnergy(weights)).toBeNear(inputs.L, 1e-9);
  });

  it('rebuilds the mean-symmetrized heat graph', () => {
    const { inputs, params } = loadCase('danmf-crfr');
    const options = { neighbors: params.p, weighting: 'heat', sigma: params.sigma ** 2, symmetrize: 'mean' };
    expect(knnGraph(read(inputs.X), options)).toBeNear(inputs.Splus, 1e-9);
  });
});

describe.each([
  ['splineMatrix', splineMatrix],
  ['hessianEnergy', hessianEnergy],
  ['reconstructionEnergy', (X) => reconstructionEnergy(lleWeights(X))],
])('%s', (_, build) => {
  it('is symmetric, semidefinite and blind to constants, also where samples repeat', () => {
    const rows = gaussian(25, 6, 1).to2DArray();
    const matrix = build([...rows, rows[0], ...listOf(12, () => Array(6).fill(0))]);
    expect(matrix.transpose().to2DArray()).toEqual(matrix.to2DArray());
    const { values } = eigen(matrix);
    expect(values.at(-1)).toBeGreaterThan(-1e-12 * values[0]);
    expect(Math.abs(energy(matrix, Array(38).fill(1)))).toBeLessThan(1e-12 * values[0]);
  });
});

describe('hessianEnergy', () => {
  const plane = gaussian(40, 2, 2);
  const X = product(plane, orthonormalColumns(7, 2, 3).transpose());
  const over = (f) => plane.to2DArray().map(([s, t]) => f(s, t));

  it.each([2, 3])('measures second derivatives on a plane, given the dimension %i', (dimension) => {
    const B = hessianEnergy(X, { neighbors: 12, dimension });
    expect(
      energy(
        B,
        over((s, t) => s * s + 3 * s * t),
      ) / 40,
    ).toBeNear(22, 1e-9);
    expect(
      energy(
        B,
        over((s, t) => s * s + 3 * s * t + 5 * s - t),
      ) / 40,
    ).toBeNear(22, 1e-9);
  });

  it.each([1e-20, 1e20])('scales as the inverse fourth power at %d', (factor) => {
    expect(hessianEnergy(scaled(X, factor))).toBeNear(scaled(hessianEnergy(X).toDense(), factor ** -4), 1e-9);
  });
});

it('mixes a point from the two around it', () => {
  const M = lleWeights([[0], [1], [4]], { neighbors: 2, ridge: 1e-10 });
  expect(M.to2DArray()[1]).toBeNear([0.75, 0, 0.25], 1e-9);
});

it('names bad input', () => {
  const X = gaussian(12, 3, 4);
  expectRefusal(() => splineMatrix(X, { neighbors: 12 }), 'option', /at most 11/);
  expectRefusal(() => splineMatrix([[1], [1], [2]], { neighbors: 2, ridge: 0 }), 'value', /row 0.*Raise the ridge/);
  expectRefusal(() => hessianEnergy(X, { neighbors: 4 }), 'option', /at least 5/);
  expectRefusal(() => hessianEnergy(X, { dimension: 4 }), 'option', /3 features/);
  expectRefusal(() => lleWeights(X, { ridge: 0 }), 'value', /Raise the ridge/);
  expectRefusal(() => lleWeights(X, { neighbours: 3 }), 'option', /Did you mean 'neighbors'/);
  expectRefusal(() => reconstructionEnergy(X), 'shape', /12 × 3/);
  expectRefusal(() => knnGraph(X, { symmetrize: 'both' }), 'option', /'both'/);
});
