import * as partwise from '../../../index.js';
import { build, product } from './arrays.js';
import { exp, kl, plus } from './functions.js';
import { constant, matmul, transposed } from './tape.js';

/**
 * `factors` lists each variable's dimensions, and `mains` those that may carry the regularizer. Each of `targets` is a
 * data matrix, with its model in Partwise and on the tape. `partner` names, for a variable V, the one U that it is
 * multiplied with, where the model alone bounds V once U is well conditioned. A model that reads its data has
 * `exact` to make them, and one with a `design` also gets that matrix.
 */
const WH = {
  name: 'X',
  dims: ['n', 'm'],
  expression: ({ W, H }) => W.matmul(H),
  twin: ({ W, H }) => matmul(W, H),
};
const two = { W: ['n', 'k'], H: ['k', 'm'] };
const mixture = (rows, columns, random) => build(rows, columns, () => random.uniform(0.1, 1));

export const twoFactors = { name: 'W H', factors: two, mains: ['W', 'H'], partner: { W: 'H', H: 'W' }, targets: [WH] };

export const structures = [
  twoFactors,
  {
    name: 'W S H',
    factors: { W: ['n', 'k'], S: ['k', 'l'], H: ['l', 'm'] },
    mains: ['W', 'H'],
    targets: [
      {
        ...WH,
        expression: ({ W, S, H }) => W.matmul(S).matmul(H),
        twin: ({ W, S, H }) => matmul(matmul(W, S), H),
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
        twin: ({ W }) => matmul(W, transposed(W)),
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
        exact: ({ W }, { random, sizes }) => product(W, mixture(sizes.k, sizes.m, random)),
        expression: ({ W }, X) => W.matmul(W.T).matmul(X),
        twin: ({ W }, X) => matmul(W, matmul(transposed(W), X)),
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
      { name: 'Z', dims: ['n', 'p'], expression: ({ W, G }) => W.matmul(G), twin: ({ W, G }) => matmul(W, G) },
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
        twin: ({ W, H, E }) => plus(matmul(W, H), E),
      },
    ],
  },
];

export const denoising = {
  name: 'W',
  factors: { W: ['n', 'm'] },
  mains: ['W'],
  isInjective: true,
  targets: [{ ...WH, expression: ({ W }) => W, twin: ({ W }) => W }],
};

export const exponential = {
  name: 'exp(W H)',
  factors: two,
  mains: ['W', 'H'],
  isPositive: true,
  targets: [{ ...WH, expression: ({ W, H }) => partwise.exp(W.matmul(H)), twin: ({ W, H }) => exp(matmul(W, H)) }],
};

/** The rows of D have sizes from 1 to 1000. */
export const regression = {
  name: 'D H',
  factors: { H: ['k', 'm'] },
  mains: ['H'],
  design: ({ random, sizes, declare }) => {
    const cells = build(sizes.n, sizes.k, (i) => random.normal() * 1000 ** (i / (sizes.n - 1)));
    return { symbol: declare('D', ['n', 'k'], cells), node: constant(cells) };
  },
  targets: [{ ...WH, expression: ({ D, H }) => D.matmul(H), twin: ({ D, H }) => matmul(D, H) }],
};

export const selfExpressive = {
  name: 'X C',
  factors: { C: ['m', 'm'] },
  mains: ['C'],
  targets: [
    {
      ...WH,
      exact: (_, { random, sizes: { n, k, m } }) => product(mixture(n, k, random), mixture(k, m, random)),
      expression: ({ C }, X) => X.matmul(C),
      twin: ({ C }, X) => matmul(X, C),
    },
  ],
};

export const deep = {
  name: 'W H + kl(W, V G)',
  factors: { ...two, V: ['n', 'q'], G: ['q', 'k'] },
  targets: [WH],
  coupling: {
    expression: ({ W, V, G }) => partwise.kl(W, V.matmul(G)),
    twin: ({ W, V, G }) => kl(W, matmul(V, G)),
  },
};
