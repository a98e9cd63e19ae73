import {
  DenseMatrix,
  data,
  defineModel,
  equal,
  l1,
  minimize,
  nuclear,
  parameter,
  svd,
  variable,
} from '../../framework/index.js';

/**
 * Robust PCA (Candès, Li, Ma and Wright, 2011): ‖L‖_* + λ Σ |S| with L + S = X, by default for λ = 1/√max(n, m).
 * The read-out is the SVD of L, cut at `rank`, or else where the singular values fall below 1e-4 of the largest.
 */
export const robustPca = defineModel({
  name: 'robustPca',
  options: { rank: { is: 'count', default: undefined }, lambda: { is: 'positive', default: undefined } },
  declare: ({ rank, lambda }) => {
    const X = data('X', ['n', 'm']);
    const L = variable('L', ['n', 'm']);
    const S = variable('S', ['n', 'm']);
    return {
      problem: minimize(
        nuclear(L).named('lowRank'),
        l1(S)
          .times(parameter('lambda', lambda ?? 1))
          .named('outliers'),
      ).subjectTo(equal(L.plus(S), X)),
      prepare: (samples) => ({ X: samples, lambda: lambda ?? Math.max(samples.rows, samples.columns) ** -0.5 }),
      readOut: ({ factors }) => {
        const { left, values, right } = svd(factors.L);
        const kept = Math.min(
          values.length,
          rank ?? Math.max(1, values.filter((value) => value > 1e-4 * values[0]).length),
        );
        return {
          codes: DenseMatrix.from(left.rows, kept, (i, j) => left.get(i, j) * values[j]),
          components: DenseMatrix.from(kept, right.rows, (j, i) => right.get(i, j)),
        };
      },
    };
  },
});
