import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { allFinite, everywhere, frobenius, H, productOf, solve, sparseOf, W, warningsOf } from '../support.js';

const R = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });
const squared = p.sumSquares(R.minus(W.matmul(H)));
const incomplete = [
  [1, Number.NaN],
  [2, 4],
];
const ratings = sparseOf([
  [1, 0],
  [2, 4],
]);

describe.each(everywhere)('%s on %s', (solver, backend) => {
  const run = (loss, X, options) => solve(loss, { X, k: 1 }, { solver, backend, ...options });

  it('fills in a NaN, and a cell that a sparse matrix does not store', async () => {
    for (const X of [incomplete, ratings]) expect(productOf(await run(squared, X))[0][1]).toBeNear(2, 1e-2);
  });

  it.skipIf(solver === 'hals')('fills in under KL', async () => {
    for (const X of [incomplete, ratings]) {
      const result = await run(p.kl(R, W.matmul(H)), X);
      expect(productOf(result)[0][1]).toBeNear(2, 1e-2);
      expect(result.stopReason).toBe('converged');
    }
  });

  it('warns of a row with nothing observed, and keeps it finite', async () => {
    const result = await run(squared, [...incomplete, [Number.NaN, Number.NaN]], { maxIterations: 20 });
    expect(allFinite(result)).toBe(true);
    expect(warningsOf(result)).toMatch(/X has nothing observed in row 2/);
  });

  it('takes the zeros of sparse data as zeros by default', async () => {
    expect((await run(frobenius, ratings)).objective).toBeNear((21 - Math.sqrt(377)) / 2, 1e-4);
  });
});
