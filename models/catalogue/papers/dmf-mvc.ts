import {
  type DenseMatrix,
  data,
  defineModel,
  type Expression,
  evaluate,
  graph,
  joinColumns,
  knnGraph,
  type Matrix,
  minimize,
  nonnegative,
  pairwiseDistances,
  parameter,
  type SparseMatrix,
  simplex,
  slice,
  smoothness,
  spectralClustering,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { semiNmfLayers } from './semi-nmf-layers.js';

/** The neighbour graph of the rows, with the weights exp(−d² / 2t²) for the mean distance t. */
export function heatGraph(X: Matrix, neighbors: number): SparseMatrix {
  const mean = pairwiseDistances(X).data.reduce((a, b) => a + b) / X.rows ** 2;
  return knnGraph(X, { neighbors, weighting: 'heat', sigma: 2 * mean ** 2 || 1 });
}

/**
 * Multi-view clustering by deep semi-NMF (Zhao, Ding and Fu, 2017), with H ≥ 0, free layers Z, and α on the simplex:
 * Σ_v α_v^γ (‖X_v − H Z_m,v ⋯ Z_1,v‖² + β tr(Hᵀ L_v H)).
 *
 * For γ < 1, as in the paper, α is the worst case, so the fit lowers the 1/(1 − γ)-norm of the views' losses.
 */
export const dmfMvc = defineModel({
  name: 'dmfMvc',
  input: 'views',
  options: {
    layers: { is: 'counts', default: [100, 50] },
    beta: { is: 'nonnegative', default: 0.01 },
    gamma: { is: 'positive', default: 0.5 },
    neighbors: { is: 'count', default: 5 },
    stageIterations: { is: 'count', default: 50 },
  },
  declare: ({ views, layers, beta, gamma, neighbors, stageIterations }) => {
    const H = variable('H', ['n', `k${layers.length}`], nonnegative());
    const alpha = variable('alpha', [views, 1], simplex('all'));
    const parts = Array.from({ length: views }, (_, index) => {
      const v = index + 1;
      const names = layers.map((_, i) => `Z${i + 1}_${v}`);
      const chain = names.map((name, i): Expression => variable(name, [`k${i + 1}`, i > 0 ? `k${i}` : `m${v}`]));
      const basis = chain.reduce((product, Z) => Z.matmul(product));
      const weight = slice(alpha, 'rows', index, 1).pow(gamma);
      const fit = sumSquares(data(`X${v}`, ['n', `m${v}`]).minus((H as Expression).matmul(basis))).times(weight);
      const smooth = smoothness(H, graph(`A${v}`, 'n'))
        .times(parameter('beta', beta))
        .times(weight);
      return { names, basis, terms: [fit.named(`fit${v}`), smooth.named(`graph${v}`)] };
    });
    const free = parts.flatMap(({ names }) => names);
    return {
      problem: minimize(...parts.flatMap(({ terms }) => terms)),
      solver: {
        ...Object.fromEntries(free.map((name) => [name, 'exact' as const])),
        H: { method: 'multiplicative', exponent: 0.5 },
        alpha: gamma < 1 ? { method: 'exact', maximize: true } : 'exact',
      },
      order: [...free, 'H', 'alpha'],
      defaults: { maxIterations: 150, tolerance: 0 },
      prepare: (X) =>
        Object.fromEntries([
          ...X.flatMap((view, index) => [
            [`X${index + 1}`, view],
            [`A${index + 1}`, heatGraph(view, neighbors)],
          ]),
          ...layers.map((size, i) => [`k${i + 1}`, size]),
        ]),
      start: async (X, run) => ({
        ...(await semiNmfLayers(X, layers, stageIterations, run)),
        alpha: X.map(() => 1 / views),
      }),
      readOut: async ({ factors, values }) => {
        const bases: DenseMatrix[] = [];
        for (const { basis } of parts) bases.push((await evaluate(basis, values)) as DenseMatrix);
        return { codes: factors.H, components: joinColumns(bases) as DenseMatrix };
      },
      cluster: (codes, count, { options }) =>
        spectralClustering(heatGraph(codes, neighbors), {
          clusters: count ?? Math.min(codes.columns, codes.rows),
          seed: options.seed,
        }),
    };
  },
});
