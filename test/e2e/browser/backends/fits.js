// Small fits that between them use every solver, and sparse data, a graph and missing cells.
import {
  compile,
  DenseMatrix,
  data,
  formula,
  graph,
  knnGraph,
  minimize,
  nonnegative,
  SparseMatrix,
  variable,
} from '../../../../index.ts';

const samples = DenseMatrix.from(24, 12, (i, j) => 0.1 + Math.max(0, Math.sin(i + 1) * Math.cos(j) + Math.sin(i * j)));
const spoiled = (cell) => DenseMatrix.from(24, 12, (i, j) => ((i + 2 * j) % 5 === 0 ? cell : samples.get(i, j)));

const cases = {
  hals: { objective: 'sumSquares(X - W*H)', solver: 'hals' },
  'multiplicative, with a graph': {
    objective: 'sumSquares(X - W*H) + smoothness(W, A)',
    solver: 'multiplicative',
    values: { A: knnGraph(samples, { neighbors: 3 }) },
  },
  'sparse KL': { objective: 'kl(X, W*H)', solver: 'multiplicative', values: { X: SparseMatrix.fromDense(spoiled(0)) } },
  'gradient, with missing cells': {
    objective: 'huber(X - W*H, 0.2)',
    solver: 'gradient',
    missing: true,
    values: { X: spoiled(Number.NaN) },
  },
  admm: { objective: 'sumSquares(X - W*H) + 0.1*l1(H)', solver: 'admm' },
  exact: { objective: 'sumSquares(X - W*H) + 0.1*sumSquares(W) + 0.1*sumSquares(H)', solver: 'exact', free: true },
};

export function fitCase(name, options) {
  const { objective, solver, values, missing = false, free } = cases[name];
  const constraints = free ? [] : [nonnegative()];
  const scope = {
    X: data('X', ['n', 'm'], { nonnegative: true, missing }),
    A: graph('A', 'n'),
    W: variable('W', ['n', 'k'], ...constraints),
    H: variable('H', ['k', 'm'], ...constraints),
  };
  const plan = compile(minimize(formula(objective, scope)), { solver });
  return plan.fit({ X: samples, k: 3, ...values }, { seed: 0, maxIterations: 3, tolerance: 0, ...options });
}

/** For each case, how far the objective lies from that of float64, relative to it. */
export async function gapsToFloat64(backend) {
  const gaps = {};
  for (const name of Object.keys(cases)) {
    const [found, exact] = [await fitCase(name, { backend }), await fitCase(name, { backend: 'float64' })];
    gaps[name] = Math.abs(found.objective / exact.objective - 1);
  }
  return gaps;
}
