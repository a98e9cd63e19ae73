// What one rank can show without MPI. `npm run test:mpi` runs real jobs.
import { expect, test } from 'vitest';
import { createRandom } from '../../../core/base/random.js';
import { Group } from '../../../core/runtime/parallel/mpi/group.js';
import * as p from '../../../index.js';

const copy = (from, to) => to.set(from);
const group = new Group({
  rank: 0,
  size: 1,
  allReduce: copy,
  allGather: copy,
  allGatherVarying: copy,
  allToAll: copy,
  allToAllVarying: (sent, _, received) => copy(sent, received),
  finalize: () => undefined,
});
const shard = { along: 'n', communicator: { rank: 0, size: 1, group, close: () => group.close() } };
const X = p.DenseMatrix.from(40, 30, createRandom(1).uniform);
const { plan, symbols, problem } = p.gnmf({ rank: 3, lambda: 1 });
const values = { X, A: p.knnGraph(X), k: 3 };

test('the only rank of a job fits as one process does', async () => {
  const options = { backend: 'float64', init: 'nndsvda', maxIterations: 10 } as const;
  const [sharded, alone] = [await plan.fit(values, { ...options, shard }), await plan.fit(values, options)];
  expect(sharded.objective).toBeNear(alone.objective, 1e-12);
  expect(sharded.factors.W.get(7, 2)).toBeNear(alone.factors.W.get(7, 2), 1e-9);
});

test('explain counts Wᵀ X and Wᵀ W', () => {
  expect(plan.explain(values, { shard })).toContain(`${4 * (30 * 3 + 3 * 3)} bytes per iteration`);
});

test('what cannot be sharded is refused by name', async () => {
  const kernel = p.sum(p.exp(symbols.W.matmul(symbols.W.T))).named('kernel');
  await expect(p.compile(p.minimize(problem.objective, kernel)).fit(values, { shard })).rejects.toThrow(
    /the term kernel needs a dense n × n/,
  );
  await expect(p.gnmf({ rank: 3 }).fit(X, { shard })).rejects.toThrow(/gnmf cannot take the option shard/);
  await expect(plan.fit(values, { shard: { along: 'n' } as never })).rejects.toThrow(/must come from await mpi\(\)/);
});

test('pilot fits, repairs and unseen features are those of one process', async () => {
  const uneven = p.DenseMatrix.from(40, 30, (i, j) => (j === 3 ? 0 : i === 5 ? 1e4 : 1) * X.get(i, j));
  const W = p.variable('W', ['n', 'k'], p.nonnegative(), p.atMostNonzero(14, 'columns'));
  const H = p.variable('H', ['k', 'm'], p.nonnegative());
  const sparse = p.compile(p.minimize(p.kl(p.data('X', ['n', 'm'], { nonnegative: true }), W.matmul(H))));
  const options = { backend: 'float64', maxIterations: 0 } as const;
  const start = await sparse.fit({ X: uneven, k: 3 }, { ...options, shard });
  expect(start.objective).toBeNear((await sparse.fit({ X: uneven, k: 3 }, options)).objective, 1e-6);
  const fit = await p.nmf({ rank: 3, loss: 'kl' }).fit(uneven, { shard, maxIterations: 10 });
  expect((await fit.transform(X, { shard, maxIterations: 1 })).warnings.join()).toMatch(/feature 3 /);
});
