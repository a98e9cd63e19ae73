import { checkChoice, checkOptions } from '../../base/checks.js';
import { bestAssignment } from './assignment.js';
import { contingency, type Labels } from './contingency.js';

function total(values: Iterable<number>, term: (value: number) => number = (value) => value): number {
  let sum = 0;
  for (const value of values) sum += term(value);
  return sum;
}

/**
 * The share of samples that are labelled rightly under the best one-to-one map from clusters to classes, from 0 to 1.
 * Where their numbers differ, the samples of an unmatched cluster or class count as wrong.
 */
export function clusteringAccuracy(truth: Labels, found: Labels): number {
  const { samples, counts } = contingency('clusteringAccuracy', truth, found);
  return total(bestAssignment(counts).map((j, i) => (j < 0 ? 0 : counts.get(i, j)))) / samples;
}

/** The share of samples that belong to the most common class of their cluster, from 0 to 1. */
export function purity(truth: Labels, found: Labels): number {
  const { samples, counts } = contingency('purity', truth, found);
  const largest = new Float64Array(counts.columns);
  counts.columnIndices.forEach((cluster, entry) => {
    largest[cluster] = Math.max(largest[cluster], counts.values[entry]);
  });
  return total(largest) / samples;
}

/** The options of {@link normalizedMutualInformation}. */
export interface MutualInformationOptions {
  /** Which mean of the two entropies to divide by. The default is `'arithmetic'`. */
  readonly average?: 'arithmetic' | 'geometric' | 'max' | 'min';
}

const averages = {
  arithmetic: (a: number, b: number): number => (a + b) / 2,
  geometric: (a: number, b: number): number => Math.sqrt(a * b),
  max: Math.max,
  min: Math.min,
};

/**
 * The mutual information of two labellings over a mean of their entropies, from 0 (independent) to 1 (the same groups).
 * As in scikit-learn, it is 1 when both have a single group, and 0 when only one has.
 */
export function normalizedMutualInformation(
  truth: Labels,
  found: Labels,
  options: MutualInformationOptions = {},
): number {
  const score = 'normalizedMutualInformation';
  checkOptions(score, options, ['average']);
  const { average = 'arithmetic' } = options;
  checkChoice(`The average of ${score}`, average, Object.keys(averages));
  const { samples, counts, classSizes, clusterSizes } = contingency(score, truth, found);
  if (counts.rows === 1 || counts.columns === 1) return counts.rows === counts.columns ? 1 : 0;
  // The information and the entropies all lack the factor 1 / samples, which cancels.
  const shares = counts.mapStored(
    (count, i, j) => count * Math.log((samples * count) / (classSizes[i] * clusterSizes[j])),
  );
  const entropy = (sizes: readonly number[]): number => total(sizes, (size) => size * Math.log(samples / size));
  const ratio = total(shares.values) / averages[average](entropy(classSizes), entropy(clusterSizes));
  return Math.min(Math.max(ratio, 0), 1);
}

/**
 * The agreement of two labellings on which pairs of samples belong together, corrected for chance (Hubert and Arabie,
 * 1985): 1 for the same groups, about 0 for random ones, and down to −0.5.
 */
export function adjustedRandIndex(truth: Labels, found: Labels): number {
  const { samples, counts, classSizes, clusterSizes } = contingency('adjustedRandIndex', truth, found);
  const pairs = (size: number): number => (size * (size - 1)) / 2;
  const [inBoth, inClass, inCluster] = [counts.values, classSizes, clusterSizes].map((sizes) => total(sizes, pairs));
  if (inBoth === inClass && inBoth === inCluster) return 1;
  const expected = (inClass * inCluster) / pairs(samples);
  return (inBoth - expected) / ((inClass + inCluster) / 2 - expected);
}
