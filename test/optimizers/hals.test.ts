import { describe, expect, it } from 'vitest';
import * as p from '../../index.js';
import { randomRows } from '../support/numbers.js';
import { matmul, transpose } from '../support/twin.js';
import { backends, ring, roughness, solve, W, X } from './support.js';

const [samples, parts, start] = [randomRows(7, 5, 1), randomRows(3, 5, 2), randomRows(7, 3, 3)];
const loss = p.sumSquares(X.minus(W.matmul(p.data('B', ['k', 'm'], { nonnegative: true }))));

/** Coordinate descent. The ring's Laplacian is bounded by twice its degrees, with the neighbours held at the start. */
function descend({ l1 = 0, ridge = 0, graph = 0 }) {
  const [gram, cross] = [parts, samples].map((left) => matmul(left, transpose(parts)));
  const codes = structuredClone(start);
  codes.forEach((row, i) => {
    for (let j = 0; j < 3; j++) {
      const pull = 2 * start[i][j] - start[(i + 1) % 7][j] - start[(i + 6) % 7][j];
      const slope = matmul([row], gram)[0][j] - cross[i][j] + l1 / 2 + ridge * row[j] + graph * pull;
      row[j] = Math.max(0, row[j] - slope / (gram[j][j] + ridge + 4 * graph));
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
