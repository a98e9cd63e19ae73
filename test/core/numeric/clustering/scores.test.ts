import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  adjustedRandIndex,
  clusteringAccuracy,
  normalizedMutualInformation,
  purity,
} from '../../../../core/numeric/clustering/scores.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';

const scores = [clusteringAccuracy, purity, normalizedMutualInformation, adjustedRandIndex];
const labelPairs = fc.array(fc.tuple(fc.nat(3), fc.nat(3)), { minLength: 1, maxLength: 25 });
const unzip = (pairs) => [pairs.map(([label]) => label), pairs.map(([, label]) => label)];
const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) => permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

test('accuracy is the best over all one-to-one maps', () => {
  fc.assert(
    fc.property(labelPairs, (pairs) => {
      const hits = permutations([0, 1, 2, 3]).map(
        (map) => pairs.filter(([truth, found]) => map[found] === truth).length,
      );
      expect(clusteringAccuracy(...unzip(pairs))).toBe(Math.max(...hits) / pairs.length);
    }),
  );
});

test('the adjusted Rand index equals a count over all pairs of samples', () => {
  fc.assert(
    fc.property(labelPairs, (pairs) => {
      const tally = [0, 0, 0, 0];
      for (const [i, a] of pairs.entries())
        for (const b of pairs.slice(0, i)) tally[2 * (a[0] === b[0]) + (a[1] === b[1])]++;
      const [apart, merged, split, together] = tally;
      const scale = (together + split) * (split + apart) + (together + merged) * (merged + apart);
      const expected = merged + split === 0 ? 1 : (2 * (together * apart - split * merged)) / scale;
      expect(adjustedRandIndex(...unzip(pairs))).toBeCloseTo(expected, 12);
    }),
  );
});

test('mutual information and purity of clusters that split one class', () => {
  // The classes are a function of the clusters, so the information is their entropy: 1 bit, against 1.5.
  const [truth, found] = [
    [0, 0, 1, 1],
    [0, 0, 1, 2],
  ];
  expect(normalizedMutualInformation(truth, found)).toBeNear(0.8, 1e-15);
  for (const [average, mean] of Object.entries({ geometric: Math.sqrt(1.5), max: 1.5, min: 1 })) {
    expect(normalizedMutualInformation(truth, found, { average })).toBeNear(1 / mean, 1e-15);
  }
  expect([purity(truth, found), purity(found, truth)]).toEqual([1, 0.75]);
  expect(normalizedMutualInformation(truth, [0, 1, 0, 1])).toBe(0);
});

test('single groups and single samples follow scikit-learn', () => {
  const all = (truth, found) => scores.map((score) => score(truth, found));
  expect(all([1], [2])).toEqual([1, 1, 1, 1]);
  expect(all([1, 1], [2, 2])).toEqual([1, 1, 1, 1]);
  expect(all([1, 2], [3, 4])).toEqual([1, 1, 1, 1]);
  expect(all([1, 1], [3, 4])).toEqual([0.5, 1, 0, 0]);
});

test.each(scores)('%o takes strings, typed arrays and one-line matrices', (score) => {
  const column = new DenseMatrix(4, 1, new Float64Array([7, 7, -1, 0.5]));
  expect(score(['b', 'b', 'a', 'c'], column)).toBe(1);
  expect(score(column.transpose(), new Uint8Array([2, 2, 0, 1]))).toBe(1);
});

test('bad labels and options are named', () => {
  expect(() => purity([1, 2], [1])).toThrow('purity got 2 true labels and 1 found');
  expect(() => purity([], [])).toThrow('true labels given to purity are empty');
  expect(() => purity([1, 2], [1, Number.NaN])).toThrow('found labels given to purity have NaN at position 1');
  expect(() => purity([[1], [2]], [1, 2])).toThrow('a list of length 1 at position 0');
  expect(() => purity(new DenseMatrix(2, 2), [1, 2])).toThrow('a 2 × 2 matrix');
  expect(() => purity([1], Promise.resolve([1]))).toThrow('is an await missing?');
  expect(() => normalizedMutualInformation([1], [1], { average: 'maximum' })).toThrow("cannot be 'maximum'");
});
