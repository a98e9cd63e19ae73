import {
  compile,
  type DenseMatrix,
  data,
  defineModel,
  l21,
  log1p,
  max,
  minimize,
  nonnegative,
  parameter,
  rowSums,
  sum,
  sumSquares,
  variable,
} from '../../framework/index.js';

const names = ['l21', 'frobenius', 'cauchy'] as const;
const zetas = { l21: 'zeta1', frobenius: 'zeta2', cauchy: 'zeta3' };

/** Data that is fitted exactly would otherwise divide by zero. */
const LEAST_ZETA = 1e-12;

/**
 * Instance-wise distributionally robust NMF (Barkhoda, Seyedi, Gillis and Akhlaghian Tab, 2025):
 *
 *     max(Σ e_i / ζ₁, Σ e_i² / ζ₂, Σ log(1 + e_i² / γ²) / ζ₃),   e_i = ‖x_i − w_i H‖,   W, H ≥ 0.
 *
 * Each ζ is the value that its loss reaches alone from the same start, so a good fit has an objective near 1.
 */
export const idrnmf = defineModel({
  name: 'idrnmf',
  options: {
    rank: { is: 'count' },
    gamma: { is: 'positive', default: 1 },
    without: { is: names, default: undefined },
    stageIterations: { is: 'count', default: 300 },
  },
  declare: ({ rank, gamma, without, stageIterations }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const residual = X.minus(W.matmul(H));
    const losses = {
      l21: l21(residual, 'rows'),
      frobenius: sumSquares(residual),
      cauchy: sum(log1p(rowSums(residual.pow(2)).over(gamma ** 2))),
    };
    const used = names.filter((name) => name !== without);
    const hints = { solver: 'multiplicative', order: ['H', 'W'] } as const;
    return {
      problem: minimize(max(...used.map((name) => losses[name].over(parameter(zetas[name], 1)))).named('worst')),
      ...hints,
      defaults: { maxIterations: 300, tolerance: 0 },
      prepare: async (samples, { uniform, options }) => {
        const values = { X: samples, k: rank };
        const init = { W: uniform(samples.rows, rank), H: uniform(rank, samples.columns) };
        const reached: Record<string, number> = {};
        for (const name of used) {
          const alone = compile(minimize(losses[name]), hints);
          const { objective } = await alone.fit(values, {
            ...options,
            init,
            maxIterations: stageIterations,
            tolerance: 0,
          });
          reached[zetas[name]] = Math.max(objective, LEAST_ZETA);
        }
        return { ...values, ...reached, W0: init.W, H0: init.H };
      },
      start: (_samples, _run, { W0, H0 }) => ({ W: W0 as DenseMatrix, H: H0 as DenseMatrix }),
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.H }),
    };
  },
});
