import {
  DenseMatrix,
  data,
  defineModel,
  minimize,
  nonnegative,
  parameter,
  rowSums,
  sumSquares,
  variable,
} from '../../framework/index.js';

const X = data('X', ['n', 'm'], { nonnegative: true });
const W = variable('W', ['n', 'k'], nonnegative());
const H = variable('H', ['k', 'm'], nonnegative());
const options = { rank: { is: 'count' }, lambda: { is: 'positive', default: 0.04 } } as const;

/**
 * Robust NMF (Shen, Si, Ji and Liu, 2012): ‖X − W H − Ep + En‖² + λ Σᵢ (Σⱼ (Ep + En)ᵢⱼ)² with all four factors ≥ 0.
 * E = Ep − En takes up gross errors, and the penalty is the square of each sample's L1 norm of it, so λ has no unit.
 */
export const robustNmf = defineModel({
  name: 'robustNmf',
  options,
  declare: ({ rank, lambda }) => {
    const Ep = variable('Ep', ['n', 'm'], nonnegative());
    const En = variable('En', ['n', 'm'], nonnegative());
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H)).minus(Ep).plus(En)).named('fit'),
        sumSquares(rowSums(Ep.plus(En)))
          .times(parameter('lambda', lambda))
          .named('errors'),
      ),
      solver: 'multiplicative',
      order: ['H', 'W', 'Ep', 'En'],
      defaults: { maxIterations: 300, tolerance: 0 },
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
      transform: { along: 'n', values: (samples) => ({ X: samples }) },
    };
  },
});

/**
 * The same paper's two stages: `robustNmf`, and from its factors ‖M ⊙ (X − W H)‖², where M is 0 in the cells with
 * |E| > `threshold` and 1 elsewhere. By default the threshold is 1/255 of the largest entry: one grey level of an image.
 */
export const robustWnmf = defineModel({
  name: 'robustWnmf',
  options: { ...options, threshold: { is: 'positive', default: undefined } },
  declare: ({ rank, lambda, threshold }) => ({
    problem: minimize(
      sumSquares(X.minus(W.matmul(H)), { weights: data('M', ['n', 'm'], { nonnegative: true }) }).named('fit'),
    ),
    solver: 'multiplicative',
    order: ['H', 'W'],
    defaults: { maxIterations: 200, tolerance: 0 },
    prepare: async (samples, run) => {
      const { Ep, En, W: firstW, H: firstH } = (await robustNmf({ rank, lambda }).fit(samples, run.options)).factors;
      const entries = samples instanceof DenseMatrix ? samples.data : samples.values;
      const limit = threshold ?? entries.reduce((a, b) => Math.max(a, b), 0) / 255;
      const M = DenseMatrix.from(Ep.rows, Ep.columns, (i, j) =>
        Math.abs(Ep.get(i, j) - En.get(i, j)) > limit ? 0 : 1,
      );
      return { X: samples, M, k: rank, firstW, firstH };
    },
    start: (_samples, _run, { firstW, firstH }) => ({ W: firstW as DenseMatrix, H: firstH as DenseMatrix }),
    readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
  }),
});
