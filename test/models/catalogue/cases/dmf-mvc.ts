import { asMatrix, dmfMvc } from '../../../../index.js';

const transposed = (rows) => asMatrix(rows).transpose();

function read({ inputs, params: { layers, beta, gamma, k } }) {
  const numbers = Object.keys(inputs)
    .filter((name) => name.startsWith('X'))
    .map((_, index) => index + 1);
  return {
    model: dmfMvc({ views: numbers.length, layers, beta, gamma, neighbors: k }),
    X: numbers.map((v) => transposed(inputs[`X${v}`])),
    options: { values: Object.fromEntries(numbers.map((v) => [`A${v}`, inputs[`A${v}`]])) },
    factors: ({ alpha, ...matrices }) => ({
      ...Object.fromEntries(Object.entries(matrices).map(([name, rows]) => [name, transposed(rows)])),
      alpha: alpha.map((weight) => [weight]),
    }),
    constants: (values) => Object.fromEntries(numbers.map((v) => [`A${v}`, [values[`A${v}`], inputs[`A${v}`]]])),
  };
}

export default { 'dmf-mvc': read, 'dmf-mvc-low-gamma': read };
