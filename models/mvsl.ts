import {
  box,
  classGraphs,
  compile,
  cosineSimilarity,
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  graph,
  joinColumns,
  l21,
  type Matrix,
  marginGraphs,
  minimize,
  nearestNeighborLabels,
  nonnegative,
  parameter,
  simplex,
  slice,
  smoothness,
  sumSquares,
  variable,
} from '../toolkit.js';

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

/**
 * Multi-view semantic learning (Peng, Luo, Guan and Fan, 2017), with U_v ≥ 0, 0 ≤ V ≤ 1, and graphs from the labels:
 * Σ_v (½ ‖X_v − V U_vᵀ‖² + α Σ_k ‖column k of U_v‖) + (β/2) tr(Vᵀ (L(Wa) − L(Wp)) V).
 */
export const mvsl = defineModel({
  name: 'mvsl',
  input: 'views',
  labels: 'some',
  options: {
    rank: { is: 'count' },
    graphs: { is: ['simple', 'local', 'transductive'], default: 'local' },
    alpha: { is: 'nonnegative', default: 15 },
    beta: { is: 'nonnegative', default: 0.02 },
    neighbors: { is: 'count', default: 5 },
    pairs: { is: 'count', default: 3 },
    sigma: { is: 'positive', default: 2 },
    ridge: { is: 'nonnegative', default: 1 },
    repeats: { is: 'count', default: 5 },
  },
  declare: ({ views, rank, graphs, alpha, beta, neighbors, pairs, sigma, ridge, repeats }) => {
    const V = variable('V', ['n', 'k'], box(0, 1));
    const names = Array.from({ length: views }, (_, index) => `U${index + 1}`);
    const terms = names.flatMap((name, index) => {
      const v = index + 1;
      const [X, U] = [
        data(`X${v}`, ['n', `m${v}`], { nonnegative: true }),
        variable(name, [`m${v}`, 'k'], nonnegative()),
      ];
      const fit = sumSquares(X.minus(V.matmul(U.T))).over(2);
      return [fit.named(`fit${v}`), l21(U, 'columns').times(parameter('alpha', alpha)).named(`sparsity${v}`)];
    });
    const [within, between] = ['Wa', 'Wp'].map((name) =>
      smoothness(V, graph(name, 'n')).times(parameter('beta', beta)).over(2),
    );
    return {
      problem: minimize(...terms, within.named('within'), between.times(-1).named('between')),
      solver: {
        ...Object.fromEntries(names.map((name) => [name, { method: 'gradient', innerIterations: 1 } as const])),
        // On samples without edges the paper's rule is the plain ratio, so the exponent starts at 1.
        V: { method: 'multiplicative', exponent: 'guarded' },
      },
      order: [names, ['V']].map((order) => ({ repeat: repeats, order })),
      defaults: { maxIterations: 20, tolerance: 0 },
      prepare: async (X, { labels }) => {
        const margin = {
          neighbors,
          pairs,
          ...(graphs === 'transductive' ? { transductive: true, weight: sigma } : {}),
        };
        const built =
          graphs === 'simple'
            ? classGraphs(labels)
            : marginGraphs((await learnedKernel(X, labels, ridge)).kernel, labels, margin);
        return {
          ...Object.fromEntries(X.map((view, v) => [`X${v + 1}`, view])),
          Wa: built.within,
          Wp: built.between,
          k: rank,
        };
      },
      start: (X, { uniform }) => ({
        ...Object.fromEntries(X.map(({ columns }, v) => [names[v], uniform(columns, rank)])),
        V: uniform(X[0].rows, rank),
      }),
      readOut: ({ factors }) => ({
        codes: factors.V,
        components: joinColumns(names.map((name) => factors[name].transpose())) as DenseMatrix,
      }),
      cluster: (codes, _count, { labels }) => {
        const voters = Math.min(9, labels.filter((label) => label >= 0).length);
        return nearestNeighborLabels(codes, labels, codes, { neighbors: voters }).map((found, i) =>
          labels[i] < 0 ? found : labels[i],
        );
      },
      classifies: true,
    };
  },
});
