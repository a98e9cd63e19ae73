import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { build, map, matmul, sum, transpose, zip } from '../../support/twin.js';
import { A, backends, largest, ring } from '../support.js';

const values = {
  Y: randomRows(6, 5, 1, -1),
  B: randomRows(3, 5, 2, -1),
  M: randomRows(6, 5, 3),
  C: randomRows(6, 3, 4, -1),
  A: ring(6),
  k: 3,
};
const scope = {
  A,
  Y: p.data('Y', ['n', 'm']),
  B: p.data('B', ['k', 'm']),
  M: p.data('M', ['n', 'm'], { nonnegative: true }),
  C: p.data('C', ['n', 'k']),
};
const { Y, B, M, C } = values;
const minus = (a, b) => zip(a, b, (x, y) => x - y);
const laplacian = build(6, 6, (i, j) => 2 * (i === j) - values.A.get(i, j));

const twoSided = "sumSquares(Y - V*B) + sumSquares(M'*V)";

it.each([
  [twoSided, 'sylvester('],
  ['sumSquares(Y - V*B) + smoothness(V, A)', 'conjugate gradients'],
])('solves %s by %s', (text, method) => {
  const objective = p.formula(text, { ...scope, V: p.variable('V', ['n', 'k']) });
  expect(p.compile(p.minimize(objective)).explain()).toContain(method);
});

describe.each(backends)('an exact step on %s', (backend) => {
  const rounding = backend === 'float64' ? 1e-9 : 1e-4;

  async function step(text, constraints = [], maxIterations = 1) {
    const objective = p.formula(text, { ...scope, V: p.variable('V', ['n', 'k'], ...constraints) });
    const given = Object.entries(values).filter(([name]) => name === 'k' || new RegExp(`\\b${name}\\b`).test(text));
    const plan = p.compile(p.minimize(objective), { solver: 'exact' });
    return (await plan.fit(Object.fromEntries(given), { backend, maxIterations, tolerance: 0 })).factors.V.to2DArray();
  }

  it('solves the normal equations', async () => {
    const V = await step('sumSquares(Y - V*B) + 0.5*sumSquares(V)');
    expect(matmul(minus(Y, matmul(V, B)), transpose(B))).toBeNear(
      map(V, (v) => v / 2),
      rounding,
    );
  });

  it('solves a Sylvester equation', async () => {
    const V = await step(twoSided);
    expect(matmul(minus(Y, matmul(V, B)), transpose(B))).toBeNear(matmul(M, matmul(transpose(M), V)), rounding);
  });

  it('solves weighted least squares by conjugate gradients', async () => {
    const V = await step('sumSquares(Y - V*B, { weights: M }) + smoothness(V, A)', [], 3);
    expect(
      matmul(
        zip(M, minus(Y, matmul(V, B)), (w, e) => w * e),
        transpose(B),
      ),
    ).toBeNear(matmul(laplacian, V), rounding);
  });

  it('finds the polar factor', async () => {
    const { leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(matmul(Y, transpose(B)));
    expect(await step('sumSquares(Y - V*B)', [p.orthonormal()])).toBeNear(
      leftSingularVectors.mmul(rightSingularVectors.transpose()),
      rounding,
    );
  });

  it('finds the lowest eigenvectors', async () => {
    const V = await step('smoothness(V, A)', [p.orthonormal()]);
    const lowest = new EigenvalueDecomposition(new Matrix(laplacian)).eigenvectorMatrix.subMatrix(0, 5, 0, 2);
    expect(matmul(V, transpose(V))).toBeNear(lowest.mmul(lowest.transpose()), rounding);
  });

  it('applies a bare proximal map', async () => {
    expect(await step('sumSquares(C - V) + l1(V)')).toBeNear(
      map(C, (c) => Math.sign(c) * Math.max(0, Math.abs(c) - 0.5)),
      rounding,
    );
    const shrunk = C.map((row) => row.map((c) => c * Math.max(0, 1 - 1 / Math.hypot(...row))));
    expect(await step('sumSquares(C - V) + 2*l21(V, "rows")')).toBeNear(shrunk, rounding);
  });

  it('weighs costs inversely on the simplex', async () => {
    const inverses = map(C, (c) => 1 / (c * c + 1));
    expect(await step('sum(V.^2 .* (C.^2 + 1))', [p.simplex('rows')])).toBeNear(
      inverses.map((row) => row.map((x) => x / sum([row]))),
      rounding,
    );
  });

  it('equalises the partial derivatives of the weights in use on the simplex', async () => {
    const V = await step('sum(V .* C) + 0.5*sumSquares(V)', [p.simplex('rows')]);
    const excess = zip(V, C, (v, c) => v + c).map((derivatives) =>
      derivatives.map((derivative) => derivative - Math.min(...derivatives)),
    );
    expect(largest(zip(V, excess, (v, e) => v * e))).toBeLessThan(rounding);
    expect(V.flat()).toContain(0);
  });
});
