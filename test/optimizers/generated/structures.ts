import { map, product, transpose } from './arrays.js';

/**
 * `factors` lists each variable's dimensions, and `mains` those that may carry the regularizer. Each of `targets` is a
 * data matrix, with its model in Partwise and on arrays. `partner` names, for a variable V, the one U that it is
 * multiplied with, where the model alone bounds V once U is well conditioned.
 */
const WH = {
  name: 'X',
  dims: ['n', 'm'],
  expression: ({ W, H }) => W.matmul(H),
  value: ({ W, H }) => product(W, H),
};
const two = { W: ['n', 'k'], H: ['k', 'm'] };

export const structures = [
  { name: 'W H', factors: two, mains: ['W', 'H'], partner: { W: 'H', H: 'W' }, targets: [WH] },
  {
    name: 'W S H',
    factors: { W: ['n', 'k'], S: ['k', 'l'], H: ['l', 'm'] },
    mains: ['W', 'H'],
    targets: [
      {
        ...WH,
        expression: ({ W, S, H }) => W.matmul(S).matmul(H),
        value: ({ W, S, H }) => product(product(W, S), H),
      },
    ],
  },
  {
    name: 'W Wᵀ',
    twice: true,
    factors: { W: ['n', 'k'] },
    mains: ['W'],
    targets: [
      {
        name: 'X',
        dims: ['n', 'n'],
        symmetric: true,
        expression: ({ W }) => W.matmul(W.T),
        value: ({ W }) => product(W, transpose(W)),
      },
    ],
  },
  {
    name: 'W Wᵀ X',
    twice: true,
    factors: { W: ['n', 'k'] },
    mains: ['W'],
    targets: [
      {
        ...WH,
        readsData: true,
        expression: ({ W }, X) => W.matmul(W.T).matmul(X),
        value: ({ W }, X) => product(W, product(transpose(W), X)),
      },
    ],
  },
  {
    name: 'W H and W G',
    factors: { ...two, G: ['k', 'p'] },
    mains: ['W', 'H'],
    partner: { H: 'W', G: 'W' },
    targets: [
      WH,
      { name: 'Z', dims: ['n', 'p'], expression: ({ W, G }) => W.matmul(G), value: ({ W, G }) => product(W, G) },
    ],
  },
  {
    name: 'W H + E',
    factors: { ...two, E: ['n', 'm'] },
    mains: ['W', 'H'],
    partner: { W: 'H', H: 'W' },
    sparse: 'E',
    targets: [
      {
        ...WH,
        expression: ({ W, H, E }) => W.matmul(H).plus(E),
        value: ({ W, H, E }) => map(product(W, H), (value, i, j) => value + E[i][j]),
      },
    ],
  },
];
