import {
  argmaxRows,
  data,
  defineModel,
  evaluate,
  labelMatrix,
  minimize,
  nonnegative,
  orthogonality,
  parameter,
  ridgeRegression,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * Label and orthogonality regularized NMF (Zhu and Yan, 2018):
 *
 *     ‖X − W H‖² + α ‖X Hᵀ − Y‖² + β ‖H Hᵀ − I‖²,   W, H ≥ 0,
 *
 * where each class owns `perClass` components, and Y marks those of each sample's class. The codes are the projections
 * X Hᵀ, not W, and a ridge classifier on them gives the labels. The default ridge suits pixels from 0 to 255.
 */
export const lonmf = defineModel({
  name: 'lonmf',
  labels: 'all',
  options: {
    perClass: { is: 'count', default: 2 },
    alpha: { is: 'nonnegative', default: 0.5 },
    beta: { is: 'nonnegative', default: 1 },
    ridge: { is: 'positive', default: 0.01 },
  },
  declare: ({ perClass, alpha, beta, ridge }) => {
    const X = data('X', ['n', 'm'], { nonnegative: true });
    const Y = data('Y', ['n', 'k'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const H = variable('H', ['k', 'm'], nonnegative());
    const projections = X.matmul(H.T);
    return {
      problem: minimize(
        sumSquares(X.minus(W.matmul(H))).named('fit'),
        sumSquares(projections.minus(Y)).times(parameter('alpha', alpha)).named('labels'),
        orthogonality(H.T).times(parameter('beta', beta)).named('orthogonality'),
      ),
      // The paper's exponent 1 can raise the objective when the quartic term dominates.
      solver: { H: { method: 'multiplicative', exponent: 'guarded' }, W: 'multiplicative' },
      order: ['H', 'W'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (samples, { labels }) => ({ X: samples, Y: labelMatrix(labels, { repeat: perClass }) }),
      start: ({ rows, columns }, { uniform, classes }) => ({
        W: uniform(rows, perClass * classes.length),
        H: uniform(perClass * classes.length, columns),
      }),
      reconstructs: false,
      readOut: async ({ factors, values }) => ({ codes: await evaluate(projections, values), components: factors.H }),
      transform: (samples, { factors }) => evaluate(projections, { X: samples, H: factors.H }),
      cluster: async (codes, _count, { values, labels }) => {
        const classifier = ridgeRegression(await evaluate(projections, values), labelMatrix(labels), { ridge });
        const scores = data('codes', ['n', 'k']).matmul(data('classifier', ['k', 'c']));
        return argmaxRows(await evaluate(scores, { codes, classifier }));
      },
      classifies: true,
    };
  },
});
