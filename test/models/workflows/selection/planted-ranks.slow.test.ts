import { expect, it } from 'vitest';
import * as p from '../../../../index.js';
import { changed, plantedUnderNoise } from './planted.js';

const first = 100 * Number(process.env.SEED ?? 1);
const repeats = Number(process.env.RUNS ?? 1);

const settings = {
  'nmf of clusters': { make: p.nmf },
  'nmf of mixtures': { make: p.nmf, kind: 'mixtures' },
  'nmf under kl': { make: (options) => p.nmf({ ...options, loss: 'kl' }), maxIterations: 150 },
  'nmf of a sparse matrix': { make: p.nmf, prepare: (X) => p.SparseMatrix.fromDense(X) },
  'nmf with missing cells': {
    make: (options) => p.nmf({ ...options, missing: true }),
    prepare: (X) =>
      changed(X, (value, i, j) => ((i * i + 3 * j + i * j) % 5 === 0 && (i + j) % 7 > 0 ? Number.NaN : value)),
  },
  'nmf of sparse ratings': {
    make: (options) => p.nmf({ ...options, missing: true }),
    prepare: (X) => p.SparseMatrix.fromDense(changed(X, (value, i, j) => ((i + 2 * j) % 7 < 2 ? 0 : value + 1e-3))),
  },
  'semiNmf of signed data': { make: p.semiNmf, prepare: (X) => changed(X, (value, _, j) => (j % 2 ? value : -value)) },
};

it.each(Object.keys(settings).flatMap((name) => ['heldOut', 'consensus'].map((by) => [name, by])))(
  'finds the planted rank: %s, by %s',
  async (name, by) => {
    const { make, kind, prepare = (X) => X, maxIterations = 50 } = settings[name];
    const [planted, found] = [[], []];
    for (let at = 0; at < 4 * repeats; at++) {
      const [rank, seed] = [2 + (at % 4), first + at];
      const X = prepare(plantedUnderNoise({ kind, rows: 60, columns: 40, rank, seed }));
      const ranks = [rank - 1, rank, rank + 1, rank + 2].filter((tried) => tried > 1 || by === 'heldOut');
      const options = { ranks, by, seed, maxIterations, runs: by === 'consensus' ? 8 : undefined };
      planted.push(rank);
      found.push((await p.selectRank(make({ rank }), X, options)).rank);
    }
    expect(found).toEqual(planted);
  },
  1_200_000,
);
