import { existsSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import * as p from '../../../index.js';
import { fitOptionNames } from '../../../optimizers/fit/options.js';
import { scratchFolder } from '../../core/io/files.js';
import { entriesOf, randomRows } from '../../support/numbers.js';
import * as twin from '../../support/twin.js';
import {
  backends,
  everywhere,
  frobenius,
  H,
  lambda,
  productOf,
  refusal,
  ring,
  roughness,
  solve,
  W,
  warningsOf,
  X,
} from '../support.js';

const samples = randomRows(8, 5, 1);

describe.each(everywhere)('%s on %s', (solver, backend) => {
  const run = (options, terms = frobenius, values = {}) =>
    solve(terms, { X: samples, k: 2, ...values }, { solver, backend, maxIterations: 2, ...options });

  it('does not call one iteration converged', async () => {
    expect(await run({ maxIterations: 1 })).toMatchObject({ stopReason: 'maxIterations', iterations: 1 });
  });

  it.each(['random', 'kmeans'])('repeats a seed from a %s start', async (init) => {
    const factors = async (seed) => (await run({ init, seed })).factors;
    const [first, second] = [await factors(0), await factors(1)];
    expect([await factors(0), await factors(1)]).toEqual([first, second]);
    if (init === 'random') expect(first).not.toEqual(second);
  });

  it.each([0, 1, 100])('shows the share of a graph of weight %d', async (weight) => {
    const result = await run({}, [frobenius, roughness], { A: ring(8), lambda: weight });
    const codes = result.factors.W.to2DArray();
    const edges = twin.zip(ring(8).to2DArray(), twin.squaredDistances(codes, codes), (a, d) => a * d);
    expect(result.terms.fit).toBeNear(twin.sum(twin.zip(samples, productOf(result), (x, y) => (x - y) ** 2)), 1e-4);
    expect(result.terms.graph).toBeNear((weight * twin.sum(edges)) / 2, 1e-3);
    expect(result.objective).toBeNear(result.terms.fit + result.terms.graph, 1e-12);
  });

  it('transforms its training data into its codes', async () => {
    const result = await run({ maxIterations: 3000, tolerance: 1e-7 });
    const components = result.factors.H.to2DArray();
    const again = await result.transform({ X: samples }, { along: 'n', backend });
    expect(result.stopReason).toBe('converged');
    expect(again.factors.W).toBeNear(result.factors.W, 1e-2);
    expect(again.factors.H.to2DArray()).toEqual(components);
  });

  it.skipIf(solver === 'hals')('returns rows on the simplex', async () => {
    const S = p.variable('S', ['n', 'k'], p.simplex('rows'));
    const { factors } = await run({}, p.sumSquares(X.minus(S.matmul(H))), { X: randomRows(50, 50, 2), k: 3 });
    expect(factors.S.to2DArray().map((row) => twin.sum([row]))).toBeNear(Array(50).fill(1), 1e-12);
    expect(Math.min(...factors.S.data)).toBeGreaterThanOrEqual(0);
  });
});

describe.each(backends)('on %s', (backend) => {
  it('returns one-hot rows', async () => {
    const S = p.variable('S', ['n', 'k'], p.simplex('rows'), p.atMostNonzero(1, 'rows'));
    const { factors } = await solve(
      p.sumSquares(X.minus(S.matmul(H))),
      { X: randomRows(50, 50, 2), k: 3 },
      { backend, maxIterations: 3 },
    );
    expect(factors.S.to2DArray().map((row) => row.toSorted())).toEqual(Array(50).fill([0, 0, 1]));
  });

  it('reports constraints that cannot all be met', async () => {
    const S = p.variable('S', ['n', 'k'], p.simplex('rows'));
    const problem = p
      .minimize(p.sumSquares(X.minus(S.matmul(H))))
      .subjectTo(p.equal(p.rowSums(S), p.ones(['n', '1']).times(2)));
    const result = await solve(problem, { X: randomRows(50, 50, 2), k: 3 }, { backend, maxIterations: 2 });
    expect(Object.values(result.violations)).toBeNear([1], 1e-5);
    expect(warningsOf(result)).toMatch(/still violated by 1.00/);
  });

  it('starts multiplicative steps without zeros, and warns of given ones', async () => {
    const cells = [
      [1, 0, 2],
      [0, 3, 1],
      [2, 1, 0],
    ];
    const options = { backend, solver: 'multiplicative', maxIterations: 0 };
    const start = await solve(frobenius, { X: cells, k: 2 }, options);
    expect(Math.min(...Object.values(start.factors).flatMap(entriesOf))).toBeGreaterThan(0);
    const given = await solve(frobenius, { X: cells }, { ...options, init: { H: cells.slice(0, 2) } });
    expect(warningsOf(given)).toMatch(/start of H holds zeros/);
  });

  it('gives transform its own budget', async () => {
    const result = await solve(frobenius, { X: samples, k: 2 }, { backend, maxIterations: 1 });
    const fresh = { X: samples.slice(0, 3) };
    expect((await result.transform(fresh, { along: 'n', backend })).stopReason).toBe('converged');
    const limited = await result.transform(fresh, { along: 'n', backend, maxIterations: 7, tolerance: 0 });
    expect([limited.iterations, limited.factors.W.rows]).toEqual([7, 3]);
  });

  it('takes terms as plain sums over the samples', async () => {
    const terms = [frobenius, p.l1(W).times(lambda).named('codes'), p.sumSquares(H).named('parts')];
    const shares = async (copies) => {
      const stack = (rows) => Array(copies).fill(rows).flat();
      const init = { W: stack(randomRows(8, 2, 2)), H: randomRows(2, 5, 3) };
      return Object.values((await solve(terms, { X: stack(samples) }, { backend, init, maxIterations: 0 })).terms);
    };
    const [loss, codes, parts] = await shares(1);
    expect(await shares(10)).toBeNear([10 * loss, 10 * codes, parts], 1e-5);
  });
});

describe('an option changed alone has an effect or is refused', () => {
  const outcome = async (options) =>
    (await solve(frobenius, { X: samples, k: 2 }, { maxIterations: 15, ...options })).history;
  const expectEffect = async (base, change) => {
    const changed = await outcome({ ...base, ...change }).catch((error) => error);
    if (changed instanceof Error) expect(changed).toBeInstanceOf(p.PartwiseError);
    else expect(changed).not.toEqual(await outcome(base));
  };

  const visible = {
    init: 'nndsvda',
    restarts: 8,
    maxIterations: 3,
    tolerance: 0.5,
    backend: 'float64',
    signal: AbortSignal.abort(),
    shard: { along: 'n' },
    order: ['H', 'W'],
    solver: 'multiplicative',
  };
  it.each(Object.keys(visible))('%s', (name) => expectEffect({}, { [name]: visible[name] }));

  it('onProgress and checkpoint', async () => {
    const [onProgress, checkpoint] = [vi.fn(), `${scratchFolder()}/state.npz`];
    await outcome({ onProgress, checkpoint: { path: checkpoint, every: 5 }, tolerance: 0 });
    expect([onProgress.mock.calls.length, existsSync(checkpoint)]).toEqual([15, true]);
  });

  it('and none is left out, but for the bar, which needs a terminal', () => {
    const others = fitOptionNames.filter((name) => !(name in visible));
    expect(others).toEqual(['seed', 'threads', 'onProgress', 'progressBar', 'checkpoint']);
  });

  it('restarts from a start that is given', () =>
    refusal(
      () => outcome({ restarts: 2, init: { W: randomRows(8, 2, 2), H: randomRows(2, 5, 3) } }),
      'option',
      /restarts/,
    ));

  const changes = [
    { innerIterations: 7 },
    { exponent: 0.5 },
    { inner: 'multiplicative' },
    { penalty: { start: 50 } },
    { maximize: true },
  ];
  it.each(
    ['multiplicative', 'hals', 'gradient', 'admm'].flatMap((method) => changes.map((change) => [method, change])),
  )('%s with %o', (method, change) => expectEffect({ solver: method }, { solver: { method, ...change } }));
});
