import {
  alphaDivergence,
  betaDivergence,
  data,
  defineModel,
  type Expression,
  evaluate,
  type FilledOptions,
  gammaDivergence,
  itakuraSaito,
  kl,
  minimize,
  nonnegative,
  PartwiseError,
  renyiDivergence,
  type Scalar,
  SparseMatrix,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { largestCode } from '../classics/largest-code.js';

const plain = {
  frobenius: (X: Expression, Y: Expression) => sumSquares(X.minus(Y)),
  kl,
  'dual-kl': (X: Expression, Y: Expression) => kl(Y, X),
  'itakura-saito': itakuraSaito,
};
const families = { alpha: alphaDivergence, beta: betaDivergence, gamma: gammaDivergence, renyi: renyiDivergence };

/** The options that choose a divergence. `order` is α, β, γ or Rényi's r; β = 1 is `'kl'`. */
export const lossOptions = {
  loss: {
    is: ['frobenius', 'kl', 'dual-kl', 'itakura-saito', 'alpha', 'beta', 'gamma', 'renyi'],
    default: 'frobenius',
  },
  order: { is: 'finite', default: undefined },
} as const;

export function divergence(X: Expression, Y: Expression, { loss, order }: FilledOptions<typeof lossOptions>): Scalar {
  if (loss in plain && order === undefined) return plain[loss as keyof typeof plain](X, Y).named('fit');
  if (loss in families && order !== undefined) return families[loss as keyof typeof families](X, Y, order).named('fit');
  throw new PartwiseError(
    'option',
    order === undefined
      ? `The loss '${loss}' needs the option order. Give it as { loss: '${loss}', order: 0.5 }.`
      : `The option order has no effect on the loss '${loss}'. Remove it, or choose one of ${Object.keys(families).join(', ')}.`,
  );
}

function sparseIdentity(size: number): SparseMatrix {
  const diagonal = Array.from({ length: size }, (_, i) => i);
  return SparseMatrix.fromTriplets(size, size, diagonal, diagonal, Array(size).fill(1));
}

/**
 * Quadratic NMF (Yang and Oja, 2012): X ≈ A W B Wᵀ C under any divergence, with W ≥ 0 and constants A, B, C ≥ 0.
 *
 * The constants go into `fit(X, { values })`. By default A and B are identities and C is X, which clusters the samples.
 */
export const qnmf = defineModel({
  name: 'qnmf',
  options: { rank: { is: 'count' }, ...lossOptions },
  declare: ({ rank, ...loss }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const A = data('A', ['n', 'p'], { nonnegative: true });
    const B = data('B', ['k', 'k'], { nonnegative: true });
    const C = data('C', ['p', 'm'], { nonnegative: true });
    const W = variable('W', ['p', 'k'], nonnegative());
    const [codes, components] = [A.matmul(W), B.matmul(W.T).matmul(C)];
    return {
      problem: minimize(divergence(X, codes.matmul(components), loss)),
      solver: 'multiplicative',
      defaults: { maxIterations: 2000, tolerance: 0 },
      prepare: (samples) => ({
        X: samples,
        A: sparseIdentity(samples.rows),
        B: sparseIdentity(rank),
        C: samples,
        k: rank,
      }),
      readOut: async ({ values }) => ({
        codes: await evaluate(codes, values),
        components: await evaluate(components, values),
      }),
      cluster: largestCode,
    };
  },
});
