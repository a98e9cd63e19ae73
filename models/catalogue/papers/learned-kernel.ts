import {
  compile,
  cosineSimilarity,
  DenseMatrix,
  data,
  evaluate,
  type Matrix,
  minimize,
  simplex,
  slice,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * The mixture K = Σ_v η_v K_v of the views' cosines that is nearest to the labels: η minimizes
 * Σ t_ij (K_ij − [y_i = y_j])² + ridge ‖η‖² on the simplex, with t = 1/n_c² within a class and 1/(2 n_c n_d) across two.
 */
export async function learnedKernel(
  X: Matrix[],
  labels: readonly number[],
  ridge: number,
): Promise<{ eta: DenseMatrix; kernel: DenseMatrix }> {
  const eta = variable('eta', [X.length, 1], simplex('all'));
  const K = X.map((_, v) => data(`K${v + 1}`, ['n', 'n']).times(slice(eta, 'rows', v, 1))).reduce((a, b) => a.plus(b));
  const weights = data('T', ['n', 'n'], { nonnegative: true });
  const stage = compile(
    minimize(sumSquares(K.minus(data('Y', ['n', 'n'])), { weights }), sumSquares(eta).times(ridge)),
  );
  const known = [...labels.keys()].filter((i) => labels[i] >= 0);
  const onKnown = (entry: (i: number, j: number) => number) =>
    DenseMatrix.from(known.length, known.length, (a, b) => entry(known[a], known[b]));
  const sizes = labels.map((label) => known.filter((i) => labels[i] === label).length);
  const kernels = X.map((view, v) => [`K${v + 1}`, cosineSimilarity(view)] as const);
  const values = {
    ...Object.fromEntries(kernels.map(([name, cosines]) => [name, onKnown((i, j) => cosines.get(i, j))])),
    Y: onKnown((i, j) => Number(labels[i] === labels[j])),
    T: onKnown((i, j) => (labels[i] === labels[j] ? 1 : 0.5) / (sizes[i] * sizes[j])),
  };
  const { factors } = await stage.fit(values, { backend: 'float64', maxIterations: 20, tolerance: 0 });
  return {
    eta: factors.eta,
    kernel: (await evaluate(K, { ...Object.fromEntries(kernels), ...factors })) as DenseMatrix,
  };
}
