// Problems for what the catalogue and the generated family leave out: solvers by name, rarer routines, shapes and sizes.
import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';
import { toSparse } from './parity.js';

const { nonnegative, sumSquares, variable, minimize } = p;
const X = p.data('X', ['n', 'm'], { nonnegative: true });
const [Y, M] = [
  p.data('Y', ['n', 'm'], { nonnegative: true, missing: true }),
  p.data('M', ['n', 'm'], { nonnegative: true }),
];
const left = (...constraints) => variable('W', ['n', 'k'], ...constraints);
const right = (...constraints) => variable('H', ['k', 'm'], ...constraints);
const [W, H] = [left(nonnegative()), right(nonnegative())];
const residual = (A = W, B = H, data = X) => data.minus(A.matmul(B));
const squares = (...factors) => sumSquares(residual(...factors));
const divergence = (A = W, B = H) => p.kl(X, A.matmul(B));

export const thinned = (rows, below, blank = 0) =>
  rows.map((row) => row.map((value) => (value < below ? blank : value)));
const valuesOf = (n, m, k) => ({ X: randomRows(n, m, 1), k });
const small = valuesOf(9, 7, 3);
const masked = (n, m, k, below) => ({ Y: thinned(randomRows(n, m, 1), below, Number.NaN), k });
const pinned = thinned(randomRows(9, 3, 4), 0.8);

const [u, v] = [variable('u', ['n', 1], nonnegative()), variable('v', [1, 'm'], p.simplex('all'))];
const [c, A] = [variable('c', [1, 1], p.box(0, 2)), p.graph('A', 'n')];
const [P, Q] = [variable('P', ['h', 'a'], nonnegative()), variable('Q', ['w', 'b'], nonnegative())];
const [C, images] = [variable('C', ['n', 'a*b'], nonnegative()), p.data('X', ['n', 'h*w'], { nonnegative: true })];
const [Z, F] = [variable('Z', ['n', 'm']), right()];
const [D, E] = [p.data('D', ['n', 'q']), variable('E', ['q', 'm'])];
const R = p.data('R', ['n', 'n'], { nonnegative: true });
const regression = (n, q) => ({ X: randomRows(n, 3, 1), D: randomRows(n, q, 2, -1, 1) });

/** By title: the terms, the values, and any options of `compile`. */
const table = {
  ...Object.fromEntries(
    ['multiplicative', 'hals', 'gradient', 'admm'].map((solver) => [
      solver,
      [[squares(), p.l1(H).times(0.1)], small, { solver }],
    ]),
  ),
  'a guarded exponent': [[divergence()], small, { solver: { method: 'multiplicative', exponent: 'guarded' } }],
  'a fixed penalty': [[p.l1(residual())], small, { solver: { method: 'admm', penalty: { start: 1, growth: 1.1 } } }],
  'a repeated group': [[squares()], small, { order: [{ repeat: 3, order: ['H'] }, 'W'], acceleration: false }],
  'the largest of two losses': [[p.max(squares(), divergence().times(3))], small],
  'a graph that is rebuilt': [
    [squares(), p.smoothness(W, p.neighborGraph('N', W, { neighbors: 2 })).times(0.1)],
    small,
  ],
  'sums of one by multiplicative steps': [[divergence(left(p.simplex('all')))], small, { solver: 'multiplicative' }],
  'orthonormal columns': [[squares(left(p.orthonormal()), F)], small],
  'disjoint supports': [[squares(left(p.orthonormal(), nonnegative()))], small],
  'disjoint supports of rows': [[squares(W, right(p.orthonormal(), nonnegative()))], small],
  'two simplices': [[squares(variable('W', ['n', 'n'], p.simplex('rows'), p.simplex('columns')), X)], { X: small.X }],
  'a sphere in a box': [[squares(left(p.unitNorm('rows'), p.box(0.1, 0.7)))], small],
  'fixed cells on a simplex': [[squares(left(p.simplex('columns'), p.fixedEntries(pinned, 0.05)))], small],
  'an exclusive lasso of power 1.5': [[squares(W, F), p.sum(p.columnSums(p.abs(F)).pow(1.5)), sumSquares(W)], small],
  'a softmax': [
    [
      p.sum(p.log(p.rowSums(p.exp(W.matmul(F))))).minus(p.sum(X.times(W.matmul(F))).times(0.1)),
      sumSquares(F),
      sumSquares(W),
    ],
    small,
  ],
  'rows on a simplex': [[squares(left(p.simplex('rows')))], small],
  'columns on a simplex, with missing cells': [[squares(left(p.simplex('columns')), H, Y)], masked(9, 7, 3, 0.3)],
  'columns on a sphere': [[squares(left(p.unitNorm('columns')), F)], small],
  'few nonzero cells': [[squares(W, right(p.atMostNonzero(2, 'columns')))], small],
  'a log-determinant': [
    [squares(W, right(p.simplex('rows'))), p.logDet(W.T.matmul(W).plus(p.identity('k'))).times(0.1)],
    small,
  ],
  'a Sylvester equation': [
    [sumSquares(X.minus(Z)), p.smoothness(Z, A), sumSquares(Z.matmul(X.T))],
    { X: small.X, A: p.knnGraph(small.X, { neighbors: 2 }) },
  ],
  'a spectral embedding': [
    [p.smoothness(left(p.orthonormal()), A)],
    { A: p.knnGraph(small.X, { weighting: 'heat' }), k: 3 },
  ],
  'weights of views': [[p.sum(v.pow(2).times(p.columnSums(residual().pow(2))))], small],
  'a matrix times its transpose, cell by cell': [
    [p.sum(R.times(R.T).times(W.matmul(W.T).minus(1).pow(2)))],
    { R: toSparse(thinned(randomRows(9, 9, 1), 0.3)), k: 3 },
  ],
  'a nuclear norm': [[sumSquares(X.minus(Z)), p.nuclear(Z)], { X: small.X }],
  'vectors and a scalar': [[sumSquares(X.minus(u.matmul(v)).minus(c))], { X: small.X }],
  'rank one': [[squares()], valuesOf(9, 7, 1)],
  'one row': [[divergence(), sumSquares(W), sumSquares(H)], { ...small, X: toSparse(randomRows(1, 7, 1)) }],
  'a Kronecker product, with one size left to the data': [
    [sumSquares(images.minus(C.matmul(p.kronecker(P, Q).T)))],
    { X: randomRows(6, 12, 1), w: 4, a: 2, b: 3 },
  ],
  'an exact fit': [
    [squares()],
    {
      X: randomRows(9, 1, 1)
        .map(([a]) => [a, 2 * a, 3 * a])
        .map((row, i) => row.with(0, row[0] + 1e-5 * i)),
      k: 1,
    },
  ],
  'an empty row and column': [
    [divergence()],
    { ...small, X: small.X.map((row, i) => row.map((x, j) => (i && j ? x : 0))) },
  ],
  'missing cells': [[squares(W, H, Y)], masked(9, 7, 3, 0.3)],
  'missing cells of sparse data': [[p.kl(Y, W.matmul(H))], { Y: toSparse(thinned(small.X, 0.3)), k: 3 }],
  'stored zeros among the known cells': [
    [squares(W, H, Y)],
    { Y: toSparse(thinned(small.X, 0.3)).mapStored((x) => (x < 0.5 ? 0 : x)), k: 3 },
  ],
  'missing cells and spheres': [[squares(W, right(nonnegative(), p.unitNorm('rows')), Y)], masked(9, 7, 3, 0.3)],
  'sparse weights': [[p.sum(M.times(residual().pow(2)))], { ...small, M: toSparse(thinned(randomRows(9, 7, 2), 0.4)) }],
  'a dense graph': [
    [squares(), p.smoothness(W, A)],
    { ...small, A: p.knnGraph(small.X, { neighbors: 2 }).to2DArray() },
  ],
  'enough rows to count the sweeps': [[squares()], valuesOf(400, 150, 14)],
  'as many under KL': [[divergence()], valuesOf(300, 40, 16)],
  'as many sparse ones': [[squares()], { X: toSparse(thinned(randomRows(400, 300, 1), 0.95)), k: 14 }],
  'enough rows to expand a norm': [[p.l21(residual(), 'rows')], valuesOf(300, 60, 14)],
  'enough cells to even out the weights': [[squares(W, H, Y)], masked(260, 200, 15, 0.2)],
  'too many unknowns to factorize': [[sumSquares(X.minus(D.matmul(E))), sumSquares(E).times(5)], regression(12, 2001)],
  'too large an order for the spectral norm': [
    [sumSquares(X.minus(D.matmul(E))), p.l1(E)],
    regression(210, 205),
    { solver: 'gradient' },
  ],
};

export const problems = Object.entries(table).map(([title, [terms, values, options]]) => ({
  title,
  values,
  planOf: () => p.compile(minimize(...terms), options),
}));
