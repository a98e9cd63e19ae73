import {
  abs,
  box,
  classGraphs,
  type DenseMatrix,
  data,
  defineModel,
  evaluate,
  graph,
  joinColumns,
  l21,
  marginGraphs,
  minimize,
  nearestNeighborLabels,
  nonnegative,
  parameter,
  smoothness,
  sum,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { learnedKernel } from './learned-kernel.js';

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
      const X = data(`X${v}`, ['n', `m${v}`], { nonnegative: true });
      const U = variable(name, [`m${v}`, 'k'], nonnegative());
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
        const margin = { neighbors, pairs, ...(graphs === 'transductive' && { transductive: true, weight: sigma }) };
        const built =
          graphs === 'simple'
            ? classGraphs(labels)
            : marginGraphs((await learnedKernel(X, labels, ridge)).kernel, labels, margin);
        const samples = Object.fromEntries(X.map((view, v) => [`X${v + 1}`, view]));
        return { ...samples, Wa: built.within, Wp: built.between, k: rank };
      },
      // V fills its box and V Uᵀ has the mean of X. A larger U would shrink V, and with it the graph terms' gradient.
      start: async (X, { uniform }) => {
        const start: Record<string, DenseMatrix> = { V: uniform(X[0].rows, rank) };
        for (const [v, view] of X.entries()) {
          const total = await evaluate(sum(abs(data('X', ['n', 'm']))), { X: view });
          start[names[v]] = uniform(view.columns, rank, 0, (4 * total) / (view.rows * view.columns * rank));
        }
        return start;
      },
      readOut: ({ factors }) => ({
        codes: factors.V,
        components: joinColumns(names.map((name) => factors[name].transpose())) as DenseMatrix,
      }),
      cluster: (codes, _count, { labels }) => {
        const voters = Math.min(9, labels.filter((label) => label >= 0).length);
        const votes = nearestNeighborLabels(codes, labels, codes, { neighbors: voters });
        return labels.map((label, i) => (label < 0 ? votes[i] : label));
      },
      classifies: true,
    };
  },
});
