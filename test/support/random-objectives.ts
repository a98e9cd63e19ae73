import { createRandom } from '../../core/base/random.js';
import * as p from '../../index.js';
import { randomRows } from './numbers.js';
import * as twin from './twin.js';

export const sizes = { n: 7, m: 6, k: 2, 1: 1 };

const nonnegative = { nonnegative: true };
export const leaves = {
  W: p.variable('W', ['n', 'k'], p.nonnegative()),
  H: p.variable('H', ['k', 'm'], p.nonnegative()),
  B: p.variable('B', ['k', 'k'], p.nonnegative()),
  X: p.data('X', ['n', 'm'], nonnegative),
  P: p.data('P', ['n', 'm'], nonnegative),
  S: p.data('S', ['n', 'm']),
  M: p.data('M', ['m', 'm']),
  A: p.graph('A', 'n'),
  u: p.data('u', ['n', 1], nonnegative),
  lambda: p.parameter('lambda', 0.7),
};
/** X and A hold zeros, and S and M both signs. */
const positiveLeaves = ['W', 'W', 'H', 'B', 'P', 'u'];
const otherLeaves = { positive: [], nonnegative: ['X', 'A'], any: ['X', 'A', 'S', 'M'] };

export function randomValues(seed) {
  const draw = (name, index, low) =>
    randomRows(...leaves[name].dims.map((dimension) => sizes[dimension]), 100 * seed + index, low, 1.2);
  const values = Object.fromEntries(
    Object.keys(leaves).map((name, index) => [name, draw(name, index, 'SM'.includes(name) ? -1 : 0.3)]),
  );
  const thinned = (matrix) => twin.map(matrix, (value) => (value < 0.7 ? 0 : value));
  return {
    ...values,
    X: thinned(values.X),
    A: thinned(twin.zip(values.A, twin.transpose(values.A), Math.min)),
    lambda: [[0.7]],
  };
}

/** The values of an expression's leaves and dimensions as `fit` takes them, with X and A sparse on request. */
export function valuesFor(expression, values, sparse = false) {
  const given = (name) =>
    name === 'lambda'
      ? 0.7
      : sparse && 'XA'.includes(name)
        ? p.SparseMatrix.fromDense(p.DenseMatrix.from(7, values[name][0].length, (i, j) => values[name][i][j]))
        : values[name];
  return Object.fromEntries(expression.leaves.map(({ name }) => [name, given(name)]));
}

/** Builds each formula twice: `e` in the language, and `f` on nested lists. */
export function generator(seed) {
  const random = createRandom(seed);
  const pick = (list) => list[random.index(list.length)];
  const dimension = () => pick(['n', 'm', 'k', 'k']);
  const unary = (a, e, f) => ({ e: e(a.e), f: (values) => f(a.f(values)) });
  const binary = (a, b, e, f) => ({ e: e(a.e, b.e), f: (values) => f(a.f(values), b.f(values)) });
  const cells = (a, e, f) => unary(a, e, (x) => twin.map(x, f));
  const paired = (a, b, method, f) =>
    binary(
      a,
      b,
      (x, y) => x[method](y),
      (x, y) => twin.zip(x, y, f),
    );
  const named = (name) => ({ e: leaves[name], f: (values) => values[name] });
  const product = (a, b) => binary(a, b, (x, y) => x.matmul(y), twin.matmul);
  const transposed = (a) => unary(a, (x) => x.T, twin.transpose);
  const filled = (rows, columns) => ({
    e: p.ones([rows, columns]),
    f: () => twin.build(sizes[rows], sizes[columns], () => 1),
  });

  function leaf(rows, columns, sign) {
    const all = [...positiveLeaves, ...otherLeaves[sign]].flatMap((name) => [named(name), transposed(named(name))]);
    const fitting = all.filter(({ e }) => e.dims[0] === rows && e.dims[1] === columns);
    if (fitting.length > 0) return pick(fitting);
    if (rows === '1' || columns === '1')
      return rows === '1' ? product(filled('1', 'k'), leaf('k', columns, sign)) : transposed(leaf(columns, rows, sign));
    return product(leaf(rows, 'k', sign), leaf('k', columns, sign));
  }

  function matrix(rows, columns, depth, sign) {
    const next = (r = rows, c = columns, s = sign) => matrix(r, c, depth - 1, s);
    const chain = () => ((inner) => product(next(rows, inner), next(inner, columns)))(dimension());
    const exponent = pick([0.5, 2, -1, 1.5, 3, 0.7]);
    const forms = [
      chain,
      chain,
      chain,
      () => transposed(next(columns, rows)),
      () => paired(next(), next(), 'plus', (x, y) => x + y),
      () =>
        paired(
          next(),
          pick([next, () => next(rows, '1'), () => next('1', columns), () => named('lambda')])(),
          'times',
          (x, y) => (x === 0 || y === 0 ? 0 : x * y),
        ),
      () => paired(next(), next('1', columns), 'plus', (x, y) => x + y),
      () =>
        paired(
          next(),
          cells(
            next(rows, columns, 'positive'),
            (x) => x.plus(0.5),
            (x) => x + 0.5,
          ),
          'over',
          (x, y) => x / y,
        ),
      () =>
        cells(
          next(rows, columns, 'positive'),
          (x) => x.pow(exponent),
          (x) => x ** exponent,
        ),
      () =>
        cells(
          next(),
          (x) => x.times(1.5),
          (x) => 1.5 * x,
        ),
      () =>
        columns === '1' ? unary(next(rows, dimension()), p.rowSums, (x) => x.map((row) => [twin.sum([row])])) : chain(),
      () =>
        product(
          unary(next(rows, '1'), p.diag, (x) => twin.build(x.length, x.length, (i, j) => (i === j ? x[i][0] : 0))),
          next(),
        ),
      () =>
        columns === '1' && rows !== '1' ? unary(next(rows, rows), p.diag, (x) => x.map((row, i) => [row[i]])) : chain(),
    ];
    if (sign !== 'positive') {
      forms.push(() =>
        cells(
          next(rows, columns, 'any'),
          (x) => x.pow(2),
          (x) => x * x,
        ),
      );
      forms.push(() =>
        ((inner) =>
          binary(next(rows, inner, 'any'), next(columns, inner, 'any'), p.squaredDistances, twin.squaredDistances))(
          dimension(),
        ),
      );
    }
    if (sign === 'any') {
      forms.push(...Array(3).fill(() => paired(next(), next(), 'minus', (x, y) => x - y)));
      forms.push(() => cells(next(rows, columns, 'positive'), p.log, Math.log));
    }
    return depth <= 0 || random.uniform() < 0.2 ? leaf(rows, columns, sign) : pick(forms)();
  }

  const total = (a, e, f) => unary(a, e, (x) => [[twin.sum(twin.map(x, f))]]);
  const divergence = (sign, e, f) =>
    binary(named(sign), matrix('n', 'm', 2, 'positive'), e, (x, y) => [[twin.sum(twin.zip(x, y, f))]]);
  const residual = () =>
    paired(named(pick(['X', 'S'])), matrix('n', 'm', 2, pick(['positive', 'any'])), 'minus', (x, y) => x - y);
  const anything = (sign) => matrix(dimension(), dimension(), 2, sign);
  const xlogy = (x, y) => (x === 0 ? 0 : x * Math.log(y));
  const beta = pick([-0.5, 0.5, 1.5, 3]);
  const alpha = pick([-1, 0.5, 2]);
  const losses = [
    () => total(residual(), p.sumSquares, (x) => x * x),
    () => total(residual(), p.sumSquares, (x) => x * x),
    () =>
      binary(
        residual(),
        pick([named('P'), named('X'), named('u')]),
        (x, weights) => p.sumSquares(x, { weights }),
        (x, w) => [[twin.sum(twin.zip(x, w, (a, b) => a * a * b))]],
      ),
    () => divergence('X', p.kl, (x, y) => xlogy(x, x / y) - x + y),
    () =>
      divergence(
        'P',
        (x, y) => p.kl(y, x),
        (x, y) => xlogy(y, y / x) - y + x,
      ),
    () => divergence('P', p.itakuraSaito, (x, y) => x / y - Math.log(x / y) - 1),
    () =>
      divergence(
        beta > 0 ? 'X' : 'P',
        (x, y) => p.betaDivergence(x, y, beta),
        (x, y) =>
          (x ** beta + (beta - 1) * y ** beta - (x === 0 ? 0 : beta * x * y ** (beta - 1))) / (beta * (beta - 1)),
      ),
    () =>
      divergence(
        'P',
        (x, y) => p.alphaDivergence(x, y, alpha),
        (x, y) => (alpha * x + (1 - alpha) * y - x ** alpha * y ** (1 - alpha)) / (alpha * (1 - alpha)),
      ),
    () =>
      unary(
        residual(),
        (x) => p.l21(x, 'columns'),
        (x) => [[twin.sum([twin.transpose(x).map((line) => Math.hypot(...line))])]],
      ),
    () =>
      total(
        residual(),
        (x) => p.cauchy(x, 0.8),
        (x) => Math.log(1 + (x / 0.8) ** 2),
      ),
    () =>
      total(
        residual(),
        (x) => p.huber(x, 0.8),
        (x) => (Math.abs(x) < 0.8 ? (x * x) / 2 : 0.8 * (Math.abs(x) - 0.4)),
      ),
  ];
  const stacked = () =>
    unary(
      matrix('n', 'm', 1, 'positive'),
      (x) => p.reshape(x, [1, 'n*m']),
      (x) => twin.reshape(x, 1, 42),
    );
  const penalties = [
    () => total(anything('nonnegative'), p.l1, Math.abs),
    () => total(anything('any'), p.sumSquares, (x) => x * x),
    () => total(anything('positive'), (x) => p.sum(p.sqrt(x)), Math.sqrt),
    () => total(anything('positive'), (x) => p.sum(p.log1p(x)), Math.log1p),
    () =>
      cells(
        total(anything('positive'), p.sum, (x) => x),
        (x) => x.pow(1.5).times(0.01),
        (x) => 0.01 * x ** 1.5,
      ),
    () =>
      binary(matrix('n', 'k', 1, 'any'), named('A'), p.smoothness, (x, a) => [
        [twin.sum(twin.zip(a, twin.squaredDistances(x, x), (w, d) => w * d)) / 2],
      ]),
    () =>
      unary(matrix('n', 'k', 1, 'positive'), p.orthogonality, (x) => [
        [twin.sum(twin.matmul(twin.transpose(x), x).map((row, i) => row.map((value, j) => (value - (i === j)) ** 2)))],
      ]),
    () =>
      ((d) => unary(matrix(d, d, 2, 'nonnegative'), p.trace, (x) => [[twin.sum([x.map((row, i) => row[i])])]]))(
        dimension(),
      ),
    () =>
      total(
        product(
          stacked(),
          binary(matrix('n', 'k', 1, 'positive'), matrix('m', 'k', 1, 'any'), p.kronecker, twin.kronecker),
        ),
        (x) => p.sumSquares(x).times(1e-4),
        (x) => 1e-4 * x * x,
      ),
    () =>
      total(
        unary(
          matrix('n', 'k', 1, 'any'),
          (x) => p.slice(x, 'rows', 2, 3),
          (x) => x.slice(2, 5),
        ),
        p.sumSquares,
        (x) => x * x,
      ),
  ];
  const objective = () => {
    const weighted = Array.from({ length: random.index(3) }, () =>
      paired(pick(penalties)(), named('lambda'), 'times', (x, y) => x * y),
    );
    const result = weighted.reduce((a, b) => paired(a, b, 'plus', (x, y) => x + y), pick(losses)());
    return result.e.node.variables.size > 0 ? result : objective();
  };
  return { objective, matrix: () => matrix(dimension(), pick(['n', 'm', 'k', '1']), 3, 'any') };
}
