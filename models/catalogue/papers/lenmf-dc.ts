import {
  argmaxRows,
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  fixedEntries,
  graph,
  joinColumns,
  knnGraph,
  labelMatrix,
  minimize,
  nonnegative,
  parameter,
  simplex,
  slice,
  smoothness,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Label-embedded NMF with dual graphs (Li, Shu, Liu, Mao, Gao and Yu, 2023), with A, Z, U_v ≥ 0, the labelled rows of A
 * one-hot, and G_v and F_v the neighbour graphs of the samples and of the features:
 * Σ_v ‖X_v − A Z U_vᵀ‖² + γ tr(U_vᵀ L(F_v) U_v) + α τV_v^μ₂ tr((AZ)ᵀ L(G_v) AZ) + λ τA_v^μ₁ tr(Aᵀ L(G_v) A).
 */
export const lenmfDc = defineModel({
  name: 'lenmfDc',
  input: 'views',
  labels: 'some',
  options: {
    rank: { is: 'count' },
    alpha: { is: 'nonnegative', default: 1 },
    lambda: { is: 'nonnegative', default: 0.1 },
    gamma: { is: 'nonnegative', default: 1 },
    mu1: { is: 'nonnegative', default: 0.01 },
    mu2: { is: 'nonnegative', default: 0.01 },
    neighbors: { is: 'count', default: 5 },
  },
  declare: ({ views, rank, alpha, lambda, gamma, mu1, mu2, neighbors }) => {
    const [known, Y] = ['known', 'Y'].map((name) => data(name, ['n', 'c'], { nonnegative: true }));
    const A = variable('A', ['n', 'c'], nonnegative(), fixedEntries(known, Y));
    const Z = variable('Z', ['c', 'k'], nonnegative());
    const V = A.matmul(Z);
    const numbers = Array.from({ length: views }, (_, index) => index + 1);
    const onSimplex = simplex('all');
    // With μ ≤ 1 the minimum would put all weight on one view, so the weights stay equal.
    const weight = (name: string, mu: number, v: number) =>
      mu > 1 ? slice(variable(name, [views, 1], onSimplex), 'rows', v - 1, 1).pow(mu) : views ** -mu;
    const learned = [...(mu1 > 1 ? ['tauA'] : []), ...(mu2 > 1 ? ['tauV'] : [])];
    const factorized = [...numbers.map((v) => `U${v}`), 'A', 'Z'];
    const terms = numbers.flatMap((v) => {
      const X = data(`X${v}`, ['n', `m${v}`], { nonnegative: true });
      const [U, G] = [variable(`U${v}`, [`m${v}`, 'k'], nonnegative()), graph(`G${v}`, 'n')];
      return [
        sumSquares(X.minus(V.matmul(U.T))).named(`fit${v}`),
        smoothness(U, graph(`F${v}`, `m${v}`))
          .times(parameter('gamma', gamma))
          .named(`features${v}`),
        smoothness(V, G)
          .times(weight('tauV', mu2, v))
          .times(parameter('alpha', alpha))
          .named(`codes${v}`),
        smoothness(A, G)
          .times(weight('tauA', mu1, v))
          .times(parameter('lambda', lambda))
          .named(`labels${v}`),
      ];
    });
    return {
      problem: minimize(...terms),
      solver: Object.fromEntries(factorized.map((name) => [name, 'multiplicative' as const])),
      order: [...factorized, ...learned],
      defaults: { maxIterations: 120, tolerance: 0 },
      prepare: (X, { labels, classes }) => ({
        ...Object.fromEntries(
          X.flatMap((view, index) => [
            [`X${index + 1}`, view],
            [`G${index + 1}`, knnGraph(view, { neighbors })],
            [`F${index + 1}`, knnGraph(view.transpose(), { neighbors: Math.min(neighbors, view.columns - 1) })],
          ]),
        ),
        known: DenseMatrix.from(labels.length, classes.length, (i) => Number(labels[i] >= 0)),
        Y: labelMatrix(labels),
        k: rank,
      }),
      // Unlabelled rows start flat, since random ones would outvote the few labels.
      start: (X, { labels, classes: { length: c }, uniform }) => ({
        ...Object.fromEntries(X.map(({ columns }, index) => [`U${index + 1}`, uniform(columns, rank, 0.1, 0.9)])),
        ...Object.fromEntries(learned.map((name) => [name, Array(views).fill(1 / views)])),
        A: DenseMatrix.from(labels.length, c, (i, j) => (labels[i] < 0 ? 1 / c : Number(labels[i] === j))),
        Z: uniform(c, rank, 0.1, 0.9),
      }),
      readOut: async ({ factors, values }) => ({
        codes: await evaluate(V, values),
        components: joinColumns(numbers.map((v) => factors[`U${v}`].transpose())) as DenseMatrix,
      }),
      cluster: (_codes, _count, { factors }) => argmaxRows(factors.A),
      classifies: true,
    };
  },
});
