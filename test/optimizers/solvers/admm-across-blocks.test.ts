import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { map, sum } from '../../support/twin.js';
import { frobenius, solve, W, warningsOf } from '../support.js';

const V = p.variable('V', ['n', 'm']);
const C = p.data('C', ['n', 'm']);
const cells = randomRows(4, 3, 1);
const distance = p.sumSquares(V.minus(C));
const centred = cells.map((row) => row.map((c) => c + (1 - sum([row])) / 3));

describe.each(['wasm', 'float64'])('on %s', (backend) => {
  it('minimizes the larger of two terms', async () => {
    // On the segment between the centres, t = 2(3 − t) at t = 2.
    const { factors } = await solve(
      p.max(distance, p.sumSquares(V.minus(C).minus(3)).times(4)),
      { C: cells },
      { backend },
    );
    expect(factors.V).toBeNear(
      map(cells, (c) => c + 2),
      1e-2,
    );
  });

  it.each([['auto'], [{ method: 'admm', penalty: { start: 0.1, growth: 1.1 } }]])(
    'meets an equality under %j',
    async (solver) => {
      const result = await solve(
        p.minimize(distance).subjectTo(p.equal(p.rowSums(V), 1)),
        { C: cells },
        { backend, solver },
      );
      expect(result.factors.V).toBeNear(centred, 1e-3);
      expect(Object.values(result.violations)).toEqual([expect.closeTo(0, 4)]);
      expect(result.stopReason).toBe('converged');
    },
  );

  it('reports an equality that cannot be met', async () => {
    const problem = p.minimize(frobenius).subjectTo(p.equal(p.rowSums(W), -1));
    const result = await solve(problem, { X: cells, k: 2 }, { backend, maxIterations: 50 });
    expect(Object.values(result.violations)).toEqual([expect.closeTo(1, 2)]);
    expect(warningsOf(result)).toMatch(/equality .* still violated/);
    expect(result.stopReason).toBe('maxIterations');
  });

  it('finds a saddle point', async () => {
    // The maximum over U is at U = V/2, and leaves ‖V − C‖² + ‖V‖²/4.
    const U = p.variable('U', ['n', 'm']);
    const terms = [distance, p.sum(U.times(V)), p.sumSquares(U).times(-1)];
    const { factors } = await solve(
      terms,
      { C: cells },
      { backend, solver: { U: { method: 'auto', maximize: true } } },
    );
    expect(factors.V).toBeNear(
      map(cells, (c) => 0.8 * c),
      1e-3,
    );
    expect(factors.U).toBeNear(
      map(cells, (c) => 0.4 * c),
      1e-3,
    );
  });

  it('rebuilds a neighbour graph from the current points', async () => {
    const terms = [distance, p.smoothness(V, p.neighborGraph('G', V, { neighbors: 1 })).times(0.1)];
    const options = { backend, init: { V: [[0], [5], [0.1], [5.1]] } };
    const { factors } = await solve(terms, { C: [[0], [1], [10], [11]] }, options);
    // Each pair draws together by λ/(1 + 2λ).
    expect(factors.V).toBeNear([1 / 12, 11 / 12, 10 + 1 / 12, 10 + 11 / 12], 1e-4);
    expect(p.compile(p.minimize(...terms)).blocks[0].guarantee).toBe('none');
  });
});
