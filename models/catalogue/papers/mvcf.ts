import {
  columnSums,
  compile,
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  joinColumns,
  kMeans,
  laplacian,
  type Matrix,
  minimize,
  nonnegative,
  pairwiseDistances,
  parameter,
  simplex,
  slice,
  smoothness,
  sum,
  sumSquares,
  unitComponents,
  variable,
  zeroDiagonal,
} from '../../framework/index.js';
import { cutWeighted } from './cut-weighted.js';

/**
 * Multiview concept factorization (Zhan, Shi, Wang, Wang and Xie, 2018), with W_v, H_v ≥ 0, α and the columns of S on
 * the simplex, and s_ii = 0:  Σ_v α_v (‖X_v − H_v W_vᵀ X_v‖² + Σ_ij s_ij^λ ‖h_i − h_j‖²) + γ ‖α‖².
 *
 * With `scale: 'unit'` the graph sees the codes of concepts of length 1, so it cannot be scaled away.
 */
export const mvcf = defineModel({
  name: 'mvcf',
  input: 'views',
  options: {
    rank: { is: 'count' },
    lambda: { is: 'positive', default: 10 },
    gamma: { is: 'positive', default: 1000 },
    scale: { is: ['unit', 'free'], default: 'unit' },
    normalizedCut: { is: 'boolean', default: false },
    repeats: { is: 'count', default: 60 },
  },
  declare: ({ views, rank, lambda, gamma, scale, normalizedCut, repeats }) => {
    const alpha = variable('alpha', [views, 1], simplex('all'));
    const S = variable('S', ['n', 'n'], simplex('columns'), zeroDiagonal());
    const G = S.pow(lambda).plus(S.pow(lambda).T);
    const parts = Array.from({ length: views }, (_, index) => {
      const v = index + 1;
      const X = data(`X${v}`, ['n', `m${v}`]);
      const [W, H] = ['W', 'H'].map((name) => variable(`${name}${v}`, ['n', 'k'], nonnegative()));
      const [concepts, weight] = [W.T.matmul(X), slice(alpha, 'rows', index, 1)];
      const roughness =
        scale === 'unit'
          ? sum(columnSums(concepts.T.pow(2)).times(columnSums(H.times(laplacian(G).matmul(H)))))
          : smoothness(H, G);
      const fit = sumSquares(X.minus(H.matmul(concepts))).times(weight);
      return { v, concepts, terms: [fit.named(`fit${v}`), roughness.times(weight).named(`graph${v}`)] };
    });
    const factorized = parts.flatMap(({ v }) => [`W${v}`, `H${v}`]);
    return {
      problem: minimize(
        ...parts.flatMap(({ terms }) => terms),
        sumSquares(alpha).times(parameter('gamma', gamma)).named('weights'),
      ),
      solver: {
        // The full ratio is proved to descend, except for H under `scale: 'unit'`: there the proof covers only the exponent ½.
        ...Object.fromEntries(factorized.map((name) => [name, { method: 'multiplicative', exponent: 1 } as const])),
        alpha: 'exact',
        S: 'exact',
      },
      order: [...parts.map(({ v }) => ({ repeat: repeats, order: [`W${v}`, `H${v}`] })), 'alpha', 'S'],
      defaults: { maxIterations: 5, tolerance: 0 },
      prepare: async (X) => {
        const values: Record<string, Matrix | number> = { k: rank };
        for (const { v } of parts) values[`X${v}`] = normalizedCut ? await cutWeighted(X[v - 1]) : X[v - 1];
        return values;
      },
      start: async ([{ rows }], { uniform, options }, values) => {
        // S starts as the best graph for the distances between the samples themselves.
        const P = pairwiseDistances(joinColumns(parts.map(({ v }) => values[`X${v}`] as Matrix)), { squared: true });
        const stage = compile(minimize(sum(S.pow(lambda).times(data('P', ['n', 'n'], { nonnegative: true })))));
        return {
          ...Object.fromEntries(factorized.map((name) => [name, uniform(rows, rank)])),
          ...(await stage.fit({ P }, { ...options, maxIterations: 1 })).factors,
          alpha: Array(views).fill(1 / views),
        };
      },
      // Nothing matches one view's concepts with another's, so the weighted codes stand side by side and are not added.
      reconstructs: false,
      readOut: async ({ factors, values }) => {
        const [codes, components]: DenseMatrix[][] = [[], []];
        for (const { v, concepts } of parts) {
          const unit = unitComponents(factors[`H${v}`], (await evaluate(concepts, values)) as DenseMatrix);
          codes.push(
            DenseMatrix.from(unit.codes.rows, rank, (i, j) => factors.alpha.data[v - 1] * unit.codes.get(i, j)),
          );
          components.push(unit.components);
        }
        return { codes: joinColumns(codes) as DenseMatrix, components: joinColumns(components) as DenseMatrix };
      },
      cluster: (codes, count, { options }) =>
        kMeans(codes, { clusters: count ?? rank, restarts: 30, seed: options.seed }).labels,
    };
  },
});
