import { expect, test } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';

const scope = {
  X: p.data('X', ['n', 'm']),
  Y: p.data('Y', ['n', 'm']),
  W: p.variable('W', ['n', 'k']),
  H: p.variable('H', ['k', 'm']),
  S: p.variable('S', ['k', 'k']),
  E: p.variable('E', ['m', 'n']),
  b: p.variable('b', ['n', 1]),
  c: p.variable('c', [1, 'm']),
};
const startOf = (objective: string, values: p.Values) =>
  p.compile(p.minimize(p.formula(objective, scope))).fit(values, { maxIterations: 0, init: 'random' });
const sparseY = p.SparseMatrix.fromTriplets(7, 5, [0, 6, 3], [0, 4, 2], [1, 2, 3]);

test.each(['W*S*H', 'W*H + b + c', 'exp(W*H)', "W*H + E'", 'b .* (W*H) .* c', 'Y .* (W*H)', "Y*H'*H", 'b*c'])(
  'predict gives the cells of %s in any order, repeated, one or none',
  async (model) => {
    const values = { X: randomRows(7, 5, 1), ...(model.includes('H') && { k: 2 }) };
    const fit = await startOf(`sumSquares(X - (${model}))`, model.includes('Y') ? { ...values, Y: sparseY } : values);
    const whole = await fit.reconstruct({ data: 'X' });
    for (const cells of [[34, 0, 17, 34, 1, 30], [17], []]) {
      const found = await fit.predict(
        cells.map((cell) => Math.floor(cell / 5)),
        cells.map((cell) => cell % 5),
        { data: 'X' },
      );
      expect([...found]).toBeNear(
        cells.map((cell) => whole.data[cell]),
        1e-12,
      );
    }
  },
);

test('predict forms no array of all cells', async () => {
  const size = 200_000;
  const X = p.SparseMatrix.fromTriplets(size, size, [0, size - 1], [5, 7], [1, 2]);
  const fit = await startOf('sumSquares(X - W*H)', { X, k: 1 });
  const { W, H } = fit.factors;
  const expected = [W.get(size - 1, 0) * H.get(0, 3), W.get(2, 0) * H.get(0, size - 1)];
  expect([...(await fit.predict([size - 1, 2], [3, size - 1]))]).toBeNear(expected, 1e-12);
});
