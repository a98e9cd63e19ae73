// The fits whose files the releases in this folder have left. Entries may be added, but never changed.

export const CHECKPOINT_AT = 7;
export const LAST_ITERATION = 14;

/** `p` is the library, of any release. Each entry is `{ plan, values, options }`. */
export function releaseProblems(p) {
  const X = p.data('X', ['n', 'm'], { nonnegative: true });
  const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];
  const free = p.variable('H', ['k', 'm']);
  const onSimplex = p.variable('H', ['k', 'm'], p.simplex('rows'));
  const sparse = p.variable('W', ['n', 'k'], p.nonnegative(), p.atMostNonzero(2, 'rows'));
  const residual = X.minus(W.matmul(H));
  const ridged = p.minimize(p.sumSquares(residual), p.sumSquares(W).times(p.parameter('lambda', 0.1)));
  const divergence = p.minimize(p.kl(X, W.matmul(H)));
  const entry = (problem, solver, backend = 'float64') => ({
    plan: p.compile(problem, { solver }),
    values: { X: p.DenseMatrix.from(14, 9, (i, j) => 0.2 + ((7 * i + 3 * j + i * j * j) % 11) / 5), k: 3 },
    options: { backend, tolerance: 0, threads: 1 },
  });
  return {
    hals: entry(ridged, 'hals'),
    'hals-float32': entry(ridged, 'auto', 'wasm'),
    multiplicative: entry(divergence, 'multiplicative'),
    newton: entry(divergence, 'auto'),
    guarded: entry(divergence, { W: { method: 'multiplicative', exponent: 'guarded' } }),
    'guarded-both': entry(divergence, { method: 'multiplicative', exponent: 'guarded' }),
    'beyond-float32': entry(p.minimize(p.betaDivergence(X.times(1e5), W.matmul(H), 4)), 'multiplicative', 'wasm'),
    'sum-to-one': entry(p.minimize(p.kl(X, W.matmul(onSimplex))), 'multiplicative'),
    fista: entry(ridged, 'gradient'),
    'line-search': entry(divergence, 'gradient'),
    'nonconvex-set': entry(p.minimize(p.sumSquares(X.minus(sparse.matmul(H)))), { W: 'gradient', H: 'hals' }),
    reweighted: entry(p.minimize(p.l21(residual, 'rows')), 'hals'),
    'least-squares': entry(p.minimize(p.sumSquares(X.minus(W.matmul(free)))), { W: 'hals', H: 'exact' }),
    'conjugate-gradients': entry(p.minimize(p.sumSquares(X.minus(W.matmul(free)), { weights: X })), {
      W: 'gradient',
      H: 'exact',
    }),
    'admm-within-block': entry(ridged, 'admm'),
    'admm-across-blocks': entry(p.minimize(p.l1(residual)), 'admm'),
    'dynamic-graph': entry(p.minimize(p.sumSquares(residual), p.smoothness(W, p.neighborGraph('A', W))), 'hals'),
    'worst-case': entry(p.minimize(p.max(p.sumSquares(residual), p.sumSquares(W).times(4))), 'hals'),
  };
}
