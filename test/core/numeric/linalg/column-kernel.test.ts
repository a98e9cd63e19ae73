import { expect, it } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { columnKernelFeatures, gaussianKernel } from '../../../../models/framework/parts.js';
import { expectRefusal, loadCase } from '../support.js';
import { eye, fromRows, gaussian, listOf, product } from './support.js';

const squares = (a, b) => a.data.reduce((sum, value, cell) => sum + (value - (b?.data[cell] ?? 0)) ** 2, 0);
const gram = (features) => product(features, features.transpose());

it.each(['ktrr', 'ktrr-poly', 'ktrr-linear'])('gives the objective of %s in its linear form', (name) => {
  const { inputs, params, start, objectiveAtStart } = loadCase(name);
  const { features, height, error } = columnKernelFeatures(
    inputs.X.map((image) => image.flat()),
    {
      imageWidth: 4,
      kernel: params.kernel === 'poly' ? 'polynomial' : params.kernel,
      bandwidth: params.sigma && Math.SQRT2 * params.sigma,
      degree: params.degree,
      offset: params.offset,
    },
  );
  const [P, Z, stacked] = [fromRows(start.P), fromRows(start.Z), new DenseMatrix(20 * height, 4, features.data)];
  const projected = new DenseMatrix(20, height * params.r, product(stacked, P).data);
  const objective =
    squares(projected, product(Z.transpose(), projected)) +
    params.lambda * squares(stacked, product(stacked, P, P.transpose())) +
    params.gamma * squares(Z);
  expect(objective).toBeNear(objectiveAtStart, 1e-9);
  expect(error).toBe(0);
});

it.each([0.3, 3, 300])('is exact over several panels at bandwidth %d, with repeated samples', (bandwidth) => {
  const rows = gaussian(150, 4, 1).to2DArray();
  const X = [...rows, ...rows.slice(0, 30)];
  const { features, height } = columnKernelFeatures(X, { imageWidth: 1, bandwidth });
  expect(gram(features)).toBeNear(gaussianKernel(X, { bandwidth }), 1e-11);
  expect(height).toBeLessThanOrEqual(150);
});

it('stops at the rank of a polynomial kernel', () => {
  expect(columnKernelFeatures(gaussian(100, 3, 2), { imageWidth: 1, kernel: 'polynomial' }).height).toBe(10);
});

it('reports the trace that a low rank leaves out', () => {
  const { features, height, error } = columnKernelFeatures(gaussian(100, 4, 3), { imageWidth: 1, rank: 70 });
  expect(height).toBe(70);
  expect(error).toBeNear(1 - squares(features) / 100, 1e-10);
});

it('maps blank images to zero under a kernel without offset', () => {
  const blank = listOf(3, () => [0, 0]);
  expect(columnKernelFeatures(blank, { imageWidth: 2, kernel: 'polynomial', offset: 0 }).features).toBeNear(blank, 0);
});

it('names bad input', () => {
  expectRefusal(() => columnKernelFeatures(eye(6), { imageWidth: 4 }), 'shape', /divides 6/);
  expectRefusal(() => columnKernelFeatures(eye(6), { imageWidth: 2, kernel: 'poly' }), 'option', /'polynomial'/);
  expectRefusal(() => columnKernelFeatures([[1e200]], { imageWidth: 1, kernel: 'polynomial' }), 'value', /overflows/);
});
