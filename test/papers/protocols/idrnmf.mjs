import { DenseMatrix, idrnmf, unitLength } from 'partwise';
import { createRandom } from '../../../dist/core/base/random.js';
import { clusterScores, loadLabelled, plainNmf } from '../scoring.mjs';

const length = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** Gaussian, Laplace and Cauchy noise of equal norms, together 0.3 of the data's norm, cut off at zero. */
function corrupt(X, seed) {
  const random = createRandom(seed, 9000);
  const exponential = () => -Math.log(1 - random.uniform());
  const laws = [random.normal, () => exponential() - exponential(), () => Math.tan(Math.PI * (random.uniform() - 0.5))];
  const draws = laws.map((law) => X.data.map(law));
  const lengths = draws.map(length);
  const noise = X.data.map((_, cell) => draws.reduce((sum, draw, law) => sum + draw[cell] / lengths[law], 0));
  const scale = (0.3 * length(X.data)) / length(noise);
  return new DenseMatrix(
    X.rows,
    X.columns,
    X.data.map((value, cell) => Math.max(0, value + scale * noise[cell])),
  );
}

export default [
  { data: 'Yale', file: 'yale_32x32.mat', rank: 15, reported: '43.8 / 49.1', target: [38.8, 43], seeds: 5 },
  { data: 'ORL', file: 'orl_32x32.mat', rank: 40, reported: '58.1 / 73.8', target: [49.2, 69.7], seeds: 3 },
].map(({ file, rank, ...experiment }) => ({
  ...experiment,
  setting: 'Gaussian, Laplace and Cauchy noise at 30 %',
  measure: 'ACC / NMI',
  run: async ({ path, seed, timed }) => {
    const { X: clean, truth } = await loadLabelled(path(file));
    const X = unitLength(corrupt(clean, seed));
    const fit = await timed(() => idrnmf({ rank }).fit(X, { seed }));
    const score = async (found) => clusterScores(truth, await found.labels(), 'geometric');
    return { ours: await score(fit), nmf: await score(await plainNmf(X, rank, seed)) };
  },
}));
