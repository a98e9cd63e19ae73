import {
  compile,
  DenseMatrix,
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
} from '../toolkit.js';

/** The neighbour graph of the rows, with the weights exp(−d² / 2t²) for the mean distance t. */
function heatGraph(X: Matrix, neighbors: number): SparseMatrix {
  const mean = pairwiseDistances(X).data.reduce((a, b) => a + b) / X.rows ** 2;
  return knnGraph(X, { neighbors, weighting: 'heat', sigma: 2 * mean ** 2 || 1 });
}

const squareRootRule = { method: 'multiplicative', exponent: 0.5 } as const;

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
    pretraining: { is: 'count', default: 50 },
  },
  declare: ({ views, layers, beta, gamma, neighbors, pretraining }) => {
    const H = variable('H', ['n', `k${layers.length}`], nonnegative());
    const alpha = variable('alpha', [views, 1], simplex('all'));
    const parts = Array.from({ length: views }, (_, index) => {
      const v = index + 1;
      const names = layers.map((_, i) => `Z${i + 1}_${v}`);
      const chain = names.map((name, i): Expression => variable(name, [`k${i + 1}`, i > 0 ? `k${i}` : `m${v}`]));
      const [basis, weight] = [
        chain.reduce((product, Z) => Z.matmul(product)),
        slice(alpha, 'rows', index, 1).pow(gamma),
      ];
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
        H: squareRootRule,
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
      // Each layer is a semi-NMF of the codes of the one before. H starts as the mean of the views' last codes.
      start: async (X, { uniform, options }) => {
        const product = variable('H', ['n', 'k'], nonnegative()).matmul(variable('Z', ['k', 'm']));
        const stage = compile(minimize(sumSquares(data('T', ['n', 'm']).minus(product))), {
          solver: { Z: 'exact', H: squareRootRule },
          order: ['Z', 'H'],
        });
        const [start, last]: [Record<string, DenseMatrix>, Matrix[]] = [{}, [...X]];
        for (const [v, { names }] of parts.entries()) {
          for (const [i, k] of layers.entries()) {
            const settings = {
              ...options,
              init: { H: uniform(X[0].rows, k) },
              maxIterations: pretraining,
              tolerance: 0,
            };
            const { factors } = await stage.fit({ T: last[v], k }, settings);
            [start[names[i]], last[v]] = [factors.Z, factors.H];
          }
        }
        const mean = DenseMatrix.from(
          X[0].rows,
          last[0].columns,
          (i, j) => last.reduce((sum, codes) => sum + codes.get(i, j), 0) / views,
        );
        return { ...start, H: mean, alpha: Array(views).fill(1 / views) };
      },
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
