import { clusteringAccuracy, nmf, normalizedMutualInformation, readLabels, readMatrix } from 'partwise';

/** The samples and classes of a MAT file whose samples are rows. */
export async function loadLabelled(path, samples = 'X', classes = 'Y') {
  return { X: await readMatrix(path, { variable: samples }), truth: await readLabels(path, { variable: classes }) };
}

/** Accuracy and normalised mutual information, in percent. */
export const clusterScores = (truth, found, average = 'max') => [
  100 * clusteringAccuracy(truth, found),
  100 * normalizedMutualInformation(truth, found, { average }),
];

/** The baseline of every protocol: plain NMF by 200 multiplicative iterations. */
export const plainNmf = (X, rank, seed) =>
  nmf({ rank }).fit(X, { seed, solver: 'multiplicative', maxIterations: 200, tolerance: 0 });
