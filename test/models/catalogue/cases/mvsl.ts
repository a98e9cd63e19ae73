import { asMatrix, mvsl } from '../../../../index.js';
import { learnedKernel } from '../../../../models/catalogue/papers/learned-kernel.js';

const reader =
  (graphs) =>
  ({ inputs: { labels, Wa, Wp, eta, ...inputs }, params: { K, alpha, beta, ka, kp, sigma, ridge } }) => {
    const X = inputs.X.map((view) => asMatrix(view).transpose());
    return {
      model: mvsl({
        views: X.length,
        rank: K,
        graphs,
        alpha,
        beta,
        neighbors: ka,
        pairs: kp,
        sigma,
        ridge,
        repeats: 1,
      }),
      X,
      options: { labels, values: { Wa, Wp } },
      factors: ({ U, V }) => ({
        ...Object.fromEntries(U.map((basis, v) => [`U${v + 1}`, basis])),
        V: asMatrix(V).transpose(),
      }),
      constants: async (values) => ({
        Wa: [values.Wa, Wa],
        Wp: [values.Wp, Wp],
        ...(eta && { eta: [(await learnedKernel(X, labels, ridge)).eta, eta] }),
      }),
      stepDiffers:
        'V takes a power of the ratio of the gradient’s two sides, where the paper takes the root of a quadratic bound',
    };
  };

export default { 'mvsl-s': reader('simple'), 'mvsl-l': reader('local'), 'mvsl-t': reader('transductive') };
