import * as partwise from '../../../index.js';
import { add, dot, linesOf, map, minus, total } from './arrays.js';

/**
 * `make` gives a loss twice: `expression(X, Y)` in Partwise, and `value(X, Y, blur)` on arrays, where a positive `blur`
 * smooths the nonsmooth terms. A `positive` loss needs positive data and a nonnegative model.
 */
const entrywise = (expression, cell) => ({
  expression,
  value: (X, Y, blur) => total(X, (x, i, j) => cell(x, Y[i][j], blur, i, j)),
});

const divergence = (name, expression, cell) => ({ name, positive: true, make: () => entrywise(expression, cell) });

const beta = (b) =>
  divergence(
    `β=${b}`,
    (X, Y) => partwise.betaDivergence(X, Y, b),
    (x, y) => (x ** b + (b - 1) * y ** b - b * x * y ** (b - 1)) / (b * (b - 1)),
  );

const alpha = (a) =>
  divergence(
    `α=${a}`,
    (X, Y) => partwise.alphaDivergence(X, Y, a),
    (x, y) => (x ** a * y ** (1 - a) - a * x + (a - 1) * y) / (a * (a - 1)),
  );

const l21 = (axis) => ({
  name: `l21 ${axis}`,
  make: () => ({
    expression: (X, Y) => partwise.l21(X.minus(Y), axis),
    value: (X, Y, blur) => add(linesOf(minus(X, Y), axis).map((line) => Math.sqrt(dot(line, line) + blur * blur))),
  }),
});

/** Each family is equally likely, however many members it has. */
export const lossFamilies = [
  [
    {
      name: 'sumSquares',
      make: () =>
        entrywise(
          (X, Y) => partwise.sumSquares(X.minus(Y)),
          (x, y) => (x - y) * (x - y),
        ),
    },
  ],
  [
    {
      name: 'weighted',
      make: ({ random, target, declare }) => {
        const cells = map(target.cells, () => random.uniform(0.2, 2));
        const weights = declare(`M${target.name}`, target.dims, cells);
        return entrywise(
          (X, Y) => partwise.sumSquares(X.minus(Y), { weights }),
          (x, y, _, i, j) => cells[i][j] * (x - y) * (x - y),
        );
      },
    },
  ],
  [divergence('kl', partwise.kl, (x, y) => x * Math.log(x / y) - x + y)],
  [divergence('itakuraSaito', partwise.itakuraSaito, (x, y) => x / y - Math.log(x / y) - 1)],
  [beta(0.5), beta(1.5), beta(3)],
  [alpha(0.5), alpha(2)],
  [
    {
      name: 'l1',
      make: () =>
        entrywise(
          (X, Y) => partwise.l1(X.minus(Y)),
          (x, y, blur) => Math.sqrt((x - y) * (x - y) + blur * blur),
        ),
    },
  ],
  [l21('rows'), l21('columns')],
  [
    {
      name: 'huber',
      make: ({ noise }) =>
        entrywise(
          (X, Y) => partwise.huber(X.minus(Y), noise / 2),
          (x, y) => (Math.abs(x - y) <= noise / 2 ? (x - y) ** 2 / 2 : (noise / 2) * (Math.abs(x - y) - noise / 4)),
        ),
    },
  ],
  [
    {
      name: 'cauchy',
      make: ({ noise }) =>
        entrywise(
          (X, Y) => partwise.cauchy(X.minus(Y), noise),
          (x, y) => Math.log(1 + ((x - y) * (x - y)) / (noise * noise)),
        ),
    },
  ],
];
