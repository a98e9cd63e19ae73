import { asMatrix, lenmfDc } from '../../../../index.js';

const numbered = (name, list) => Object.fromEntries(list.map((item, v) => [`${name}${v + 1}`, item]));
const column = (weights) => weights.map((weight) => [weight]);

export default {
  'lenmf-dc': ({ inputs, params: { k, p, alpha, lambda, gamma, mu1, mu2 } }) => {
    const graphs = { ...numbered('G', inputs.WV), ...numbered('F', inputs.WU) };
    return {
      model: lenmfDc({ views: inputs.X.length, rank: k, neighbors: p, alpha, lambda, gamma, mu1, mu2 }),
      X: inputs.X.map((view) => asMatrix(view).transpose()),
      options: { labels: inputs.labels, values: graphs },
      factors: ({ U, A, Z, tauA, tauV }) => ({
        ...numbered('U', U),
        A,
        Z,
        ...(mu1 > 1 && { tauA: column(tauA) }),
        ...(mu2 > 1 && { tauV: column(tauV) }),
      }),
      constants: (values) =>
        Object.fromEntries(Object.entries(graphs).map(([name, stored]) => [name, [values[name], stored]])),
    };
  },
};
