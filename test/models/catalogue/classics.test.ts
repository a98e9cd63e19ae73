import { describe, expect, test } from 'vitest';
import {
  archetypalAnalysis,
  argmaxRows,
  clusteringAccuracy,
  conceptFactorization,
  convexNmf,
  l21Nmf,
  minimumVolumeNmf,
  nmf,
  nonsmoothNmf,
  orthogonalNmf,
  robustPca,
  semiNmf,
  sparseNmf,
  triFactorNmf,
  unitLength,
  weightedNmf,
} from '../../../index.js';
import { entriesOf, randomRows, relativeDifference } from '../../support/numbers.js';

const cells = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
const times = (A, B) =>
  cells(A.length, B[0].length, (i, j) => A[i].reduce((sum, value, t) => sum + value * B[t][j], 0));
const productOf = (fit) => times(fit.codes.to2DArray(), fit.components.to2DArray());
const summingToOne = (rows) => rows.map((row) => row.map((value) => value / row.reduce((a, b) => a + b)));
const directions = (rows) => unitLength(rows).to2DArray();
const distance = (a, b) => Math.hypot(...a.map((value, j) => value - b[j]));
/** How far the worst planted row is from its nearest found one, as a share of its length. */
const miss = (found, planted) =>
  Math.max(...planted.map((row) => Math.min(...found.map((other) => distance(row, other))) / Math.hypot(...row)));
const directionMiss = (fit, planted) => miss(directions(fit.components), directions(planted));

const [n, m, rank] = [60, 24, 3];
const classes = Array.from({ length: n }, (_, i) => i % rank);
const amounts = randomRows(n, rank, 1, 0.5, 1.5);
/** Each part is alone on some features, and all share the rest. */
const parts = randomRows(rank, m, 2).map((row, c) => row.map((value, j) => (j >= 18 || j % rank === c ? value : 0)));
const signedParts = randomRows(rank, m, 3, -1, 1);
const oneEach = cells(n, rank, (i, c) => (c === classes[i] ? amounts[i][c] : 0));
const twoEach = cells(n, rank, (i, c) => (c === classes[i] ? 0 : amounts[i][c]));
const noisy = (rows, level) => {
  const noise = randomRows(rows.length, rows[0].length, 4, 0, level);
  return rows.map((row, i) => row.map((value, j) => value + noise[i][j]));
};
/** The first samples are pure, and the others are mixes. */
const withPure = summingToOne(randomRows(n, rank, 5, 0, 1).map((row, i) => (i < rank ? oneEach[i] : row)));

describe('recovers a planted example', () => {
  test('sparseNmf: the parts, and which of them each sample uses', async () => {
    const X = noisy(times(oneEach, parts), 0.05);
    const fit = await sparseNmf({ rank, lambda: 0.5 }).fit(X);
    expect(directionMiss(fit, parts)).toBeLessThan(0.1);
    expect(fit.codes.to2DArray().map((row) => row.filter((value) => value > 1e-6).length)).toEqual(Array(n).fill(1));
    expect(entriesOf((await nmf({ rank }).fit(X)).codes).filter((value) => value > 1e-6).length).toBeGreaterThan(n);
  });

  test('weightedNmf: the cells that were spoiled and given no weight', async () => {
    const clean = times(twoEach, parts);
    const weights = randomRows(n, m, 6, 0, 1).map((row) => row.map((value) => (value < 0.15 ? 0 : value)));
    const X = cells(n, m, (i, j) => (weights[i][j] === 0 ? 5 : clean[i][j]));
    expect(productOf(await weightedNmf({ rank }).fit(X, { values: { weights } }))).toBeNear(entriesOf(clean), 0.01);
    expect(relativeDifference(productOf(await weightedNmf({ rank }).fit(X)), clean)).toBeGreaterThan(0.2);
  });

  test('semiNmf: signed data from nonnegative codes', async () => {
    const X = times(oneEach, signedParts);
    const fit = await semiNmf({ rank }).fit(X);
    expect(productOf(fit)).toBeNear(entriesOf(X), 0.01);
    expect(Math.min(...fit.codes.data)).toBeGreaterThanOrEqual(0);
    expect(clusteringAccuracy(classes, argmaxRows(fit.codes))).toBe(1);
  });

  test('convexNmf: the signed samples that all others are made of', async () => {
    expect(directionMiss(await convexNmf({ rank }).fit(times(withPure, signedParts)), signedParts)).toBeLessThan(0.02);
  });

  test('conceptFactorization: the samples that all others are made of', async () => {
    expect(directionMiss(await conceptFactorization({ rank }).fit(times(withPure, parts)), parts)).toBeLessThan(0.02);
  });

  test('archetypalAnalysis: the corners of the data, and the mixes of new samples', async () => {
    const fit = await archetypalAnalysis({ rank }).fit(times(withPure, signedParts));
    expect(miss(fit.components.to2DArray(), signedParts)).toBeLessThan(0.02);
    const { codes } = await fit.transform(times([[0.2, 0.3, 0.5]], signedParts));
    expect(entriesOf(codes).sort()).toBeNear([0.2, 0.3, 0.5], 0.02);
  });

  test('orthogonalNmf: clusters of directions, with orthonormal codes', async () => {
    const fit = await orthogonalNmf({ rank }).fit(noisy(times(oneEach, parts), 0.05));
    expect(clusteringAccuracy(classes, await fit.labels())).toBe(1);
    expect(directionMiss(fit, parts)).toBeLessThan(0.1);
    expect(times(fit.codes.transpose().to2DArray(), fit.codes.to2DArray())).toBeNear([1, 0, 0, 0, 1, 0, 0, 0, 1], 1e-5);
  });

  test('triFactorNmf: the clusters of the samples and of the features', async () => {
    const groups = Array.from({ length: m }, (_, j) => j % 4);
    const links = [
      [3, 1, 0, 2],
      [0, 3, 1, 2],
      [1, 0, 3, 2],
    ];
    const clean = times(
      oneEach,
      cells(rank, m, (c, j) => links[c][groups[j]]),
    );
    const fit = await triFactorNmf({ rank, featureRank: 4 }).fit(noisy(clean, 0.05));
    expect(clusteringAccuracy(classes, await fit.labels())).toBe(1);
    expect(clusteringAccuracy(groups, argmaxRows(fit.factors.H.transpose()))).toBe(1);
    expect(productOf(fit)).toBeNear(entriesOf(clean), 0.02);
  });

  test('nonsmoothNmf: sparse parts behind a blur', async () => {
    const X = times(
      times(
        oneEach,
        cells(rank, rank, (i, j) => 0.5 * Number(i === j) + 0.5 / rank),
      ),
      parts,
    );
    expect(directionMiss(await nonsmoothNmf({ rank, theta: 0.5 }).fit(X), parts)).toBeLessThan(0.02);
    expect(directionMiss(await nonsmoothNmf({ rank, theta: 0 }).fit(X), parts)).toBeGreaterThan(0.05);
  });

  test('minimumVolumeNmf: corners that no sample reaches', async () => {
    const corners = randomRows(rank, m, 7, 0.5, 2);
    const X = times(summingToOne(twoEach), corners);
    expect(miss(X, corners)).toBeGreaterThan(0.1);
    expect(miss((await minimumVolumeNmf({ rank, lambda: 0 }).fit(X)).components.to2DArray(), corners)).toBeGreaterThan(
      0.1,
    );
    expect(miss((await minimumVolumeNmf({ rank }).fit(X)).components.to2DArray(), corners)).toBeLessThan(0.03);
  });

  test('l21Nmf: the parts, in spite of outlying samples', async () => {
    const outliers = randomRows(4, m, 8, 0, 1).map((row) => row.map((value) => 4 * value ** 4));
    const X = [...times(oneEach, parts), ...outliers];
    expect(directionMiss(await l21Nmf({ rank }).fit(X), parts)).toBeLessThan(0.02);
    expect(directionMiss(await nmf({ rank }).fit(X), parts)).toBeGreaterThan(0.1);
  });

  test('robustPca: the low-rank matrix, its rank and the spikes', async () => {
    const clean = times(randomRows(n, 2, 9, -1, 1), randomRows(2, 40, 10, -1, 1));
    const spikes = randomRows(n, 40, 11, 0, 1).map((row) =>
      row.map((value) => (value < 0.025 ? -5 : value > 0.975 ? 5 : 0)),
    );
    const fit = await robustPca().fit(cells(n, 40, (i, j) => clean[i][j] + spikes[i][j]));
    expect(fit.codes.columns).toBe(2);
    expect(productOf(fit)).toBeNear(entriesOf(clean), 0.01);
    expect(fit.factors.S).toBeNear(entriesOf(spikes), 0.01);
  });
});

test('no penalty can be scaled away', () => {
  for (const model of [sparseNmf, minimumVolumeNmf, robustPca]) expect(model({ rank }).plan.warnings).toEqual([]);
});

test('nonsmoothNmf refuses a theta above 1', () => {
  expect(() => nonsmoothNmf({ rank, theta: 1.5 })).toThrow(/theta .* from 0 to 1/);
});
