import { asMatrix, coNmfcc } from '../../../../index.js';

const numbered = (name, list) => Object.fromEntries(list.map((item, v) => [`${name}${v + 1}`, item]));

export default {
  'co-nmfcc': ({ inputs, params: { K, lambda, sigma } }) => {
    const pairs = lambda.flatMap((row, v) =>
      row.flatMap((weight, t) => (t > v ? [[`lambda${v + 1}_${t + 1}`, (weight + lambda[t][v]) / 2]] : [])),
    );
    const X = inputs.X.map((view) => asMatrix(view).transpose());
    return {
      model: coNmfcc({ views: X.length, rank: K }),
      X,
      options: { values: { ...numbered('X', X), ...numbered('sigma', sigma), ...Object.fromEntries(pairs) } },
      factors: ({ U, V, Vstar }) => ({ ...numbered('U', U), ...numbered('V', V), C: Vstar }),
      stepDiffers: 'the scale of U is not passed to V between the steps, since the objective does not depend on it',
    };
  },
};
