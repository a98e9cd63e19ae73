import * as partwise from '../../../index.js';
import { map } from './arrays.js';
import { abs, kl, log, minus, plus, power, scaled, square, sumOfLengths, sumSquares, times } from './functions.js';
import { binary, constant, sum } from './tape.js';

/**
 * `make` gives a loss twice: `expression(X, Y)` in Partwise, and `twin(X, Y)` on the tape. A `positive` loss needs
 * positive data and a nonnegative model. One with `labels` draws its own data from the planted model.
 */
const entrywise = (cell, derivative) => (X, Y) => sum(binary(X, Y, cell, derivative));
const divergence = (name, expression, twin) => ({ name, positive: true, make: () => ({ expression, twin }) });

export const beta = (b) =>
  divergence(
    `β=${b}`,
    (X, Y) => partwise.betaDivergence(X, Y, b),
    entrywise(
      (x, y) => (x ** b + y ** (b - 1) * ((b - 1) * y - b * x)) / (b * (b - 1)),
      (x, y) => Math.max(y, 1e-12 * x) ** (b - 2) * (y - x),
    ),
  );

export const alpha = (a) =>
  divergence(
    `α=${a}`,
    (X, Y) => partwise.alphaDivergence(X, Y, a),
    entrywise(
      (x, y) => (x * (y / x) ** (1 - a) - a * x + (a - 1) * y) / (a * (a - 1)),
      (x, y) => (1 - Math.max(y / x, 1e-12) ** -a) / a,
    ),
  );

/** Σ cᵢ log Σ Aᵢ, from pairs [cᵢ, Aᵢ]. */
const logSums = (...pairs) => pairs.map(([factor, A]) => scaled(log(sum(A)), factor)).reduce(plus);

export const gamma = (g) =>
  divergence(
    `γ=${g}`,
    (X, Y) => partwise.gammaDivergence(X, Y, g),
    (X, Y) =>
      logSums([1 / (g * (1 + g)), power(X, 1 + g)], [1 / (1 + g), power(Y, 1 + g)], [-1 / g, times(X, power(Y, g))]),
  );

export const renyi = (r) =>
  divergence(
    `Rényi ${r}`,
    (X, Y) => partwise.renyiDivergence(X, Y, r),
    (X, Y) => logSums([1 / (r - 1), times(power(X, r), power(Y, 1 - r))], [-r / (r - 1), X], [1, Y]),
  );

export const forwardKl = divergence('kl', partwise.kl, kl);
export const reversedKl = divergence(
  'reversed kl',
  (X, Y) => partwise.kl(Y, X),
  (X, Y) => kl(Y, X),
);

export const itakuraSaito = divergence(
  'itakuraSaito',
  partwise.itakuraSaito,
  entrywise(
    (x, y) => x / y - Math.log(x / y) - 1,
    (x, y) => (y - x) / (y * y),
  ),
);

/** `make` gives the two as functions of the residual. */
const ofResidual = (name, make) => ({
  name,
  make: (context) => {
    const [expression, twin] = make(context);
    return { expression: (X, Y) => expression(X.minus(Y)), twin: (X, Y) => twin(minus(X, Y)) };
  },
});

export const squaredError = ofResidual('sumSquares', () => [partwise.sumSquares, sumSquares]);

const weighted = ofResidual('weighted', ({ random, target, declare }) => {
  const cells = map(target.cells, () => random.uniform(0.2, 2));
  const weights = declare(`M${target.name}`, target.dims, cells);
  return [(R) => partwise.sumSquares(R, { weights }), (R) => sum(times(constant(cells), square(R)))];
});

const l1 = ofResidual('l1', ({ scale }) => [partwise.l1, (R) => sum(abs(R, scale))]);
const l21 = (axis) =>
  ofResidual(`l21 ${axis}`, ({ scale }) => [(R) => partwise.l21(R, axis), (R) => sumOfLengths(R, axis, scale)]);

const huber = {
  name: 'huber',
  make: ({ noise }) => ({
    expression: (X, Y) => partwise.huber(X.minus(Y), noise / 2),
    twin: entrywise(
      (x, y) => (Math.abs(x - y) <= noise / 2 ? (x - y) ** 2 / 2 : (noise / 2) * (Math.abs(x - y) - noise / 4)),
      (x, y) => Math.min(Math.max(y - x, -noise / 2), noise / 2),
    ),
  }),
};

const cauchy = {
  name: 'cauchy',
  make: ({ noise }) => ({
    expression: (X, Y) => partwise.cauchy(X.minus(Y), noise),
    twin: entrywise(
      (x, y) => Math.log(1 + ((x - y) * (x - y)) / (noise * noise)),
      (x, y) => (2 * (y - x)) / (noise * noise + (x - y) * (x - y)),
    ),
  }),
};

const sigmoid = (value) => 1 / (1 + Math.exp(-value));

/** Σ log(1 + exp(Z)) − X Z for Z = gain · Y, written as a user would, so that `exp` overflows. */
export const logistic = (gain) => ({
  name: `logistic ×${gain}`,
  labels: (planted, random) => map(planted, (y) => (random.uniform() < sigmoid(gain * y) ? 1 : 0)),
  make: () => ({
    expression: (X, Y) => {
      const Z = Y.times(gain);
      return partwise.sum(partwise.log1p(partwise.exp(Z)).minus(X.times(Z)));
    },
    twin: entrywise(
      (x, y) => Math.max(gain * y, 0) - x * gain * y + Math.log1p(Math.exp(-Math.abs(gain * y))),
      (x, y) => gain * (sigmoid(gain * y) - x),
    ),
  }),
});

/** Each family is equally likely, however many members it has. */
export const lossFamilies = [
  [squaredError],
  [weighted],
  [forwardKl],
  [itakuraSaito],
  [beta(0.5), beta(1.5), beta(3)],
  [alpha(0.5), alpha(2)],
  [l1],
  [l21('rows'), l21('columns')],
  [huber],
  [cauchy],
];
