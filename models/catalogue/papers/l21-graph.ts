import {
  abs,
  DenseMatrix,
  data,
  defineModel,
  equal,
  graph,
  knnGraph,
  l21,
  minimize,
  parameter,
  ridgeRegression,
  smoothness,
  spectralClustering,
  variable,
} from '../../framework/index.js';

/**
 * The ℓ2,1-graph (Miao, Yang, Jin and Niu, 2019): ‖X − Aᵀ X‖₂,₁ + α ‖A‖₂,₁ + β/2 Σᵢⱼ Sᵢⱼ |Aᵢⱼ| ‖aᵢ − aⱼ‖², where S is
 * the samples' neighbour graph and row aᵢ of A is what sample i lends to the others. The loss sums over the features.
 *
 * A copy W = A stands for the edge weights, so that the last term is quadratic in A and a weighted L1 norm in W.
 * The defaults suit samples of unit length. A small α gives the useless A = I.
 */
export const l21Graph = defineModel({
  name: 'l21Graph',
  options: {
    clusters: { is: 'count' },
    alpha: { is: 'positive', default: 1 },
    beta: { is: 'nonnegative', default: 0.01 },
    neighbors: { is: 'count', default: 5 },
  },
  declare: ({ clusters, alpha, beta, neighbors }) => {
    const X = data('X', ['n', 'm']);
    const S = graph('S', 'n');
    const A = variable('A', ['n', 'n']);
    const W = variable('W', ['n', 'n']);
    return {
      problem: minimize(
        l21(X.minus(A.T.matmul(X)), 'columns').named('fit'),
        l21(A, 'rows').times(parameter('alpha', alpha)).named('sparsity'),
        smoothness(A, S.times(abs(W)))
          .times(parameter('beta', beta))
          .named('graph'),
      ).subjectTo(equal(W, A)),
      solver: { A: { method: 'admm', inner: 'exact', innerIterations: 3 }, W: { method: 'admm', inner: 'exact' } },
      order: ['A', 'W'],
      defaults: { maxIterations: 5 },
      prepare: (samples) => ({ X: samples, S: knnGraph(samples, { neighbors }) }),
      start: (samples) => {
        const columns = samples.transpose();
        const coefficients = ridgeRegression(columns, columns, { ridge: alpha });
        return { A: coefficients, W: coefficients };
      },
      reconstructs: false,
      readOut: ({ factors }) => ({ codes: factors.A.transpose(), components: factors.A }),
      cluster: (codes, count, { options }) => {
        const affinity = DenseMatrix.from(codes.rows, codes.rows, (i, j) => (i === j ? 0 : Math.abs(codes.get(i, j))));
        return spectralClustering(affinity, { clusters: count ?? clusters, seed: options.seed });
      },
    };
  },
});
