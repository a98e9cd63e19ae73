import {
  data,
  defineModel,
  evaluate,
  type Matrix,
  type ModelState,
  minimize,
  nonnegative,
  variable,
} from '../../framework/index.js';
import { divergence, lossOptions } from './qnmf.js';

/** Projective NMF (Yang and Oja, 2012): X ≈ X W Wᵀ with W ≥ 0. The code of a sample x, old or new, is x W. */
export const qnmfProjective = defineModel({
  name: 'qnmfProjective',
  options: { rank: { is: 'count' }, ...lossOptions },
  declare: ({ rank, ...loss }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const W = variable('W', ['m', 'k'], nonnegative());
    const project = (samples: Matrix, { factors }: ModelState) => evaluate(X.matmul(W), { X: samples, W: factors.W });
    return {
      problem: minimize(divergence(X, X.matmul(W).matmul(W.T), loss)),
      solver: 'multiplicative',
      defaults: { maxIterations: 2000, tolerance: 0 },
      shardsAlong: 'n',
      prepare: (samples) => ({ X: samples, k: rank }),
      readOut: async (state) => ({
        codes: await project(state.values.X as Matrix, state),
        components: state.factors.W.transpose(),
      }),
      transform: project,
    };
  },
});
