import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { matmul, transpose } from '../../support/twin.js';
import { backends, frobenius, ring, roughness, solve, W, X } from '../support.js';

const [samples, parts, start] = [randomRows(7, 5, 1), randomRows(3, 5, 2), randomRows(7, 3, 3)];
const loss = p.sumSquares(X.minus(W.matmul(p.data('B', ['k', 'm'], { nonnegative: true }))));

/** Coordinate descent. The ring's Laplacian is bounded by twice its degrees, with the neighbours frozen at the start. */
function descend({ l1 = 0, ridge = 0, graph = 0 }) {
  const [gram, cross] = [parts, samples].map((left) => matmul(left, transpose(parts)));
  const codes = structuredClone(start);
  codes.forEach((row, i) => {
    for (let j = 0; j < 3; j++) {
      const laplacianRow = 2 * start[i][j] - start[(i + 1) % 7][j] - start[(i + 6) % 7][j];
      const derivative = matmul([row], gram)[0][j] - cross[i][j] + l1 / 2 + ridge * row[j] + graph * laplacianRow;
      row[j] = Math.max(0, row[j] - derivative / (gram[j][j] + ridge + 4 * graph));
    }
  });
  return codes;
}

describe.each(backends)('one sweep on %s', (backend) => {
  it.each([{}, { l1: 0.6 }, { ridge: 0.4 }, { graph: 0.3 }, { l1: 0.6, ridge: 0.4, graph: 0.3 }])(
    'is coordinate descent with %o',
    async (weights) => {
      const { l1, ridge, graph } = weights;
      const terms = [loss, l1 && p.l1(W).times(l1), ridge && p.sumSquares(W).times(ridge), graph && roughness].filter(
        Boolean,
      );
      const values = { X: samples, B: parts, ...(graph && { A: ring(7), lambda: graph }) };
      const options = { backend, init: { W: start }, maxIterations: 1, solver: { method: 'hals', innerIterations: 1 } };
      expect((await solve(terms, values, options)).factors.W).toBeNear(
        descend(weights),
        backend === 'float64' ? 1e-12 : 1e-5,
      );
    },
  );
});

it('begins a large fit with one sweep for each block, and then makes more', async () => {
  const values = { X: randomRows(200, 150, 1), k: 20 };
  const objectives = async (solver) => {
    const { history } = await solve(frobenius, values, { solver, maxIterations: 2, backend: 'float64' });
    return history.map(({ objective }) => objective);
  };
  const once = { method: 'hals', innerIterations: 1 };
  const [own, single] = [await objectives('hals'), await objectives({ W: once, H: once })];
  expect(own[1]).toBeNear(single[1], 1e-12);
  expect(own[2]).toBeLessThan(0.999 * single[2]);
});
