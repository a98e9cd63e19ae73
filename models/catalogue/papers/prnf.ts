import {
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  graph,
  kMeans,
  knnGraph,
  l1,
  l21,
  type Matrix,
  type ModelState,
  minimize,
  nonnegative,
  PartwiseError,
  parameter,
  smoothness,
  sqrt,
  sum,
  sumSquares,
  svd,
  unitLength,
  variable,
} from '../../framework/index.js';

/** The indicator of a k-means clustering of the features plus 0.02, with columns of equal length and spectral norm 1. */
function featureStart(samples: Matrix, rank: number, seed: number): DenseMatrix {
  if (rank > samples.columns)
    throw new PartwiseError(
      'option',
      `The rank of prnf is ${rank}, but X has only ${samples.columns} features to cluster for its start. Lower the rank.`,
    );
  const { labels } = kMeans(samples.transpose(), { clusters: rank, seed });
  const U = unitLength(
    DenseMatrix.from(samples.columns, rank, (i, j) => (labels[i] === j ? 1.02 : 0.02)),
    'columns',
  );
  const [norm] = svd(U).values;
  return DenseMatrix.from(U.rows, rank, (i, j) => U.get(i, j) / norm);
}

/**
 * Projective robust nonnegative factorization (Lu, Lai, Xu, You, Li and Yuan, 2016):
 * ‖X − X U Uᵀ − E‖² + λ1 tr(Uᵀ Xᵀ L X U) + λ2 Ω(E) with U, E ≥ 0, where L is the Laplacian of the samples' neighbour
 * graph. Ω is Σ √E (`'l1/2'`), Σ E (`'l1'`) or the sum of the lengths of E's rows (`'l21'`). The code of a sample x is x U.
 *
 * From a random start U stays close to rank one for the whole budget, so it starts from clusters of features.
 */
export const prnf = defineModel({
  name: 'prnf',
  options: {
    rank: { is: 'count' },
    penalty: { is: ['l1/2', 'l1', 'l21'], default: 'l1' },
    lambda1: { is: 'nonnegative', default: 0.01 },
    lambda2: { is: 'nonnegative', default: 0.2 },
    neighbors: { is: 'count', default: 5 },
  },
  declare: ({ rank, penalty, lambda1, lambda2, neighbors }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const U = variable('U', ['m', 'k'], nonnegative());
    const E = variable('E', ['n', 'm'], nonnegative());
    const codes = X.matmul(U);
    const noise = { 'l1/2': sum(sqrt(E)), l1: l1(E), l21: l21(E, 'rows') }[penalty];
    const project = (samples: Matrix, { factors }: ModelState) => evaluate(codes, { X: samples, U: factors.U });
    return {
      problem: minimize(
        sumSquares(X.minus(codes.matmul(U.T)).minus(E)).named('fit'),
        smoothness(codes, graph('A', 'n')).times(parameter('lambda1', lambda1)).named('graph'),
        noise.times(parameter('lambda2', lambda2)).named('noise'),
      ),
      solver: { U: 'multiplicative', E: penalty === 'l1' ? 'exact' : 'multiplicative' },
      order: ['U', 'E'],
      defaults: { maxIterations: 500, tolerance: 0 },
      prepare: (samples) => ({ X: samples, A: knnGraph(samples, { neighbors }), k: rank }),
      start: async (samples, { options, uniform }) => {
        const { rows, columns } = samples;
        const mean = (await evaluate(sum(X), { X: samples })) / (rows * columns);
        return { U: featureStart(samples, rank, options.seed), E: uniform(rows, columns, 0, mean / 10) };
      },
      readOut: async (state) => ({
        codes: await project(state.values.X as Matrix, state),
        components: state.factors.U.transpose(),
      }),
      transform: project,
    };
  },
});
