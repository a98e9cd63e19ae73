import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import * as p from '../../../../index.js';
import { drawFolds, meansAt, withCells } from '../../../../models/workflows/selection/folds.js';
import { frobenius, H, refusal, scattered, W, X } from '../../../optimizers/support.js';
import { changed, named, plantedUnderNoise } from './planted.js';

const plan = p.compile(p.minimize(frobenius));
const samples = named(plantedUnderNoise({ rank: 3, rows: 30, columns: 20 }));
const quick = { ranks: [2, 3, 4], maxIterations: 40 };

describe('held-out cells', () => {
  it('give one table for a plan and for the same model, with the planted rank', async () => {
    const ofPlan = await p.selectRank(plan, { X: samples }, quick);
    const ofModel = await p.selectRank((rank) => p.nmf({ rank }), samples, quick);
    expect([ofPlan.rank, ofPlan.warnings]).toEqual([3, []]);
    expect(ofModel.scores.map(({ error }) => error)).toBeNear(
      ofPlan.scores.map(({ error }) => error),
      1e-9,
    );
    expect(String(ofPlan)).toMatch(/^Rank 3, by held-out cells\nrank +error +±\n +2 /);
  });

  // Nothing predicts independent cells better than their mean, whose error is the variance. A leak would.
  const random = createRandom(3);
  const noise = p.DenseMatrix.from(24, 24, () => random.uniform());
  const symmetric = changed(noise, (value, i, j) => (i <= j ? value : noise.get(j, i)));
  const G = p.variable('G', ['k', 'n'], p.nonnegative());
  it.each([
    ['under a mask', plan, { X: noise }],
    ['in sparse data', plan, { X: p.SparseMatrix.fromDense(noise) }],
    ['by their mirror images', p.qnmfSymmetric({ rank: 1 }), symmetric],
    ['in a plain sum', p.compile(p.minimize(p.sum(X.minus(W.matmul(H)).pow(2)))), { X: noise }],
    ['in a product', p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(G).matmul(X))))), { X: noise }],
    ['through a constant', p.qnmf({ rank: 1 }), noise],
    ['through a graph', p.gnmf({ rank: 1, lambda: 0.1 }), noise],
  ])('do not leak %s', async (_, subject, data) => {
    const { scores } = await p.selectRank(subject, data, { ranks: [12], runs: 1, share: 0.3, maxIterations: 15 });
    expect(scores[0].error).toBeGreaterThan(0.9 / 12);
  });

  it('leave out cells of weight 0, whatever they hold', async () => {
    const weights = changed(samples, (_, i, j) => Number((i + j) % 5 > 0));
    const scores = async (junk) => {
      const data = changed(samples, (value, i, j) => (weights.get(i, j) ? value : junk));
      const options = { ranks: [3], runs: 1, maxIterations: 5, values: { weights } };
      return (await p.selectRank(p.weightedNmf({ rank: 1 }), data, options)).scores;
    };
    expect(await scores(1e6)).toEqual(await scores(Number.NaN));
  });

  it('are disjoint, spare a last cell, and stand for all the zeros of sparse data', () => {
    const matrix = scattered(300, 200, 1500);
    const folds = drawFolds({ matrix, isMissing: false }, 4, 0.25, createRandom(0));
    const cells = folds.flatMap(({ i, j }) => Array.from(i, (row, at) => row * 200 + j[at]));
    expect(new Set(cells).size).toBe(cells.length);
    expect(cells.length).toBeLessThan(6 * 1500);
    expect(folds.flatMap(({ weights }) => [...weights]).reduce((a, b) => a + b) / 60_000).toBeNear(1, 0.05);
    const [fold] = folds;
    expect([...fold.values]).toEqual(Array.from(fold.i, (row, at) => matrix.get(row, fold.j[at])));
    const [sparse, dense] = [matrix, matrix.toDense()].map((own) =>
      withCells(own, fold, meansAt({ matrix: own }, fold)),
    );
    expect(sparse.toDense().data).toEqual(dense.data);
    const [ratings] = drawFolds({ matrix, isMissing: true }, 1, 0.9, createRandom(0));
    const left = withCells(
      matrix,
      ratings,
      ratings.values.map(() => 0),
    ).to2DArray();
    expect(left.map((row) => row.some(Boolean))).toEqual(matrix.to2DArray().map((row) => row.some(Boolean)));
  });

  it('warn at the end of the list, and after an abort', async () => {
    const options = { ranks: [1, 2], runs: 1, maxIterations: 10 };
    expect((await p.selectRank(plan, { X: samples }, options)).warnings.join()).toMatch(/highest rank tried, 2/);
    const aborted = await p.selectRank(plan, { X: samples }, { ...options, signal: AbortSignal.abort() });
    expect([aborted.scores.length, aborted.warnings.join()]).toEqual([1, expect.stringMatching(/0 of 2/)]);
  });
});

describe('consensus', () => {
  it('finds the planted clusters and keeps their names, also with the samples as columns', async () => {
    const options = { ...quick, by: 'consensus', runs: 6 };
    for (const [subject, data, more] of [
      [p.nmf({ rank: 1 }), samples],
      [plan, { X: samples.transpose() }, { along: 'm' }],
    ]) {
      const { rank, scores } = await p.selectRank(subject, data, { ...options, ...more });
      const { labels, names } = scores[1].consensus;
      expect([
        rank,
        names,
        p.adjustedRandIndex(
          labels,
          labels.map((_, i) => i % 3),
        ),
      ]).toEqual([3, samples.rowNames, 1]);
    }
  });

  it('has the scores that SciPy gives for the matrix', async () => {
    const runs = [
      [0, 0, 0, 1, 1, 2, 2],
      [0, 0, 1, 1, 1, 2, 2],
      [0, 0, 0, 0, 1, 1, 2],
      [0, 1, 0, 2, 2, 2, 2],
      [1, 1, 1, 0, 0, 2, 2],
    ];
    const left = [...runs];
    const options = { ranks: [3], by: 'consensus', runs: 5, maxIterations: 0, cluster: () => left.shift() };
    const [{ cophenetic, dispersion, stability, consensus }] = (await p.selectRank(plan, { X: samples }, options))
      .scores;
    const cells = consensus.matrix().data;
    expect(consensus.get(0, 2)).toBe(0.8);
    expect(cophenetic).toBeNear(0.932019987772, 1e-9);
    expect(dispersion).toBeNear(cells.reduce((sum, share) => sum + 4 * (share - 0.5) ** 2, 0) / 49, 1e-12);
    // The cluster {3, 4} has these best Jaccard indices in the five runs.
    expect(stability).toBeNear((1 + 2 / 3 + 1 / 3 + 1 / 2 + 1) / 5, 1e-12);
  });
});

it('refuses what it cannot choose', async () => {
  const select = (subject, data, options) => () => p.selectRank(subject, data, { ranks: [2], ...options });
  const three = p.compile(p.triFactorNmf({ rank: 2 }).problem);
  await refusal(select(plan, { X: samples }, { ranks: 5 }), 'option', /a list such as/);
  await refusal(select(plan, { X: samples }, { ranks: [1, 2], by: 'consensus' }), 'option', /rank 1 agree/);
  await refusal(select(plan, { X: samples }, { by: 'consensus', init: 'nndsvd', share: 0 }), 'option', /not random/);
  await refusal(select(plan, { X: samples }, { cluster: () => [] }), 'option', /no option 'cluster'/);
  await refusal(select(plan, { X: samples }, { share: 0.5, runs: 3 }), 'option', /1\/runs/);
  await refusal(select(plan, { X: samples }, { loss: () => Infinity, maxIterations: 0 }), 'domain', /finite/);
  await refusal(select(plan, samples), 'value', /object by name/);
  await refusal(select(plan, { X: [[1, 2]] }), 'value', /could be held out/);
  await refusal(select(three, { X: samples }), 'option', /k or l/, /dimension/);
  await refusal(select(p.nmf, samples), 'value', /\(rank\) => nmf/);
  await refusal(select(p.dmfMvc(), [samples]), 'option', /no option rank/);
  await refusal(select(p.coNmfcc({ rank: 2 }), [samples]), 'unsupported', /consensus/);
});
