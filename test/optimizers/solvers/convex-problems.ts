import {
  data,
  equal,
  l1,
  minimize,
  nonnegative,
  nuclear,
  sumSquares,
  totalVariation,
  variable,
} from '../../../index.js';
import {
  add,
  build,
  largest,
  map,
  mapSingularValues,
  minus,
  product,
  singularValues,
  softThreshold,
  total,
  transpose,
} from '../generated/arrays.js';
import { randomSource } from '../generated/random.js';

/** Each problem has its plain `objective`, and a `residual` of its optimality conditions that is zero only at the optimum. */
const squares = (A) => total(A, (value) => value * value);
const magnitudes = (A) => total(A, Math.abs);

/** ‖X − A V‖² + g(V), which is least where V = prox(V − ∇). */
function regression(X, A, { constraints = [], term, penalty = () => 0, prox }) {
  const signs = { nonnegative: [X, A].flat(2).every((value) => value >= 0) };
  const V = variable('V', ['k', 'm'], ...constraints);
  const fit = sumSquares(data('X', ['n', 'm'], signs).minus(data('A', ['n', 'k'], signs).matmul(V)));
  return {
    problem: term ? minimize(fit, term(V)) : minimize(fit),
    values: { X, A },
    objective: ({ V }) => squares(minus(X, product(A, V))) + penalty(V),
    residual: ({ V }) => {
      const half = product(transpose(A), minus(product(A, V), X));
      return largest(map(V, (value, i, j) => value - prox(value - 2 * half[i][j]))) / largest(product(transpose(A), X));
    },
  };
}

export function nonnegativeLeastSquares() {
  const random = randomSource(1);
  const A = build(20, 6, () => random.uniform() ** 3);
  const X = build(20, 4, () => random.uniform() ** 3);
  return regression(X, A, { constraints: [nonnegative()], prox: (value) => Math.max(value, 0) });
}

export function lasso() {
  const random = randomSource(2);
  const lambda = 6;
  return regression(build(20, 4, random.normal), build(20, 8, random.normal), {
    term: (V) => l1(V).times(lambda),
    penalty: (V) => lambda * magnitudes(V),
    prox: (value) => softThreshold(value, lambda),
  });
}

export function denoising() {
  const random = randomSource(3);
  const lambda = 0.8;
  const X = build(3, 30, (i, j) => (Math.floor(j / (6 + i)) % 2) + 0.2 * random.normal());
  const V = variable('V', ['n', 'm']);
  const jumps = (V) => V.map((row) => row.slice(1).map((value, j) => value - row[j]));
  return {
    problem: minimize(sumSquares(data('X', ['n', 'm']).minus(V)), totalVariation(V, 'rows').times(lambda)),
    values: { X },
    objective: ({ V }) => squares(minus(X, V)) + lambda * magnitudes(jumps(V)),
    // The running sums z of 2(V − X) end in 0, and each lies in λ ∂|jump|.
    residual: ({ V }) => {
      const z = minus(V, X).map((row) => row.map((_, j) => 2 * add(row.slice(0, j + 1))));
      const misfit = map(jumps(V), (jump, i, j) => jump - softThreshold(jump + z[i][j], lambda));
      return Math.max(largest(misfit), largest(z.map((row) => row.slice(-1)))) / largest(X);
    },
  };
}

export function plantedLowRank(rows, columns, rank, noise) {
  const random = randomSource(4);
  const lowRank = product(build(rows, rank, random.normal), build(rank, columns, random.normal));
  const gross = () => (random.uniform() < 0.05 ? random.pick([-1, 1]) * random.uniform(5, 20) : 0);
  return { lowRank, X: map(lowRank, (value) => value + gross() + noise * random.normal()) };
}

export function robustPcaProblem(lambda, withEquality) {
  const X = data('X', ['n', 'm']);
  const [L, S] = ['L', 'S'].map((name) => variable(name, ['n', 'm']));
  return withEquality
    ? minimize(nuclear(L), l1(S).times(lambda)).subjectTo(equal(L.plus(S), X))
    : minimize(nuclear(L), l1(X.minus(L)).times(lambda));
}

/** ⟨Y, X⟩ is below the optimum for any Y with ‖Y‖₂ ≤ 1 and |Y| ≤ λ. The loop only looks for a good Y. */
function dualBound(X, lambda) {
  let [S, Y] = [map(X, () => 0), map(X, () => 0)];
  for (let iteration = 0; iteration < 1500; iteration++) {
    const shifted = map(X, (x, i, j) => x - S[i][j] + Y[i][j]);
    const L = mapSingularValues(shifted, (value) => softThreshold(value, 1));
    S = map(X, (x, i, j) => softThreshold(x - L[i][j] + Y[i][j], lambda));
    Y = map(Y, (y, i, j) => y + X[i][j] - L[i][j] - S[i][j]);
  }
  return total(Y, (y, i, j) => y * X[i][j]) / Math.max(1, largest(Y) / lambda, ...singularValues(Y));
}

export function robustPca(withEquality) {
  const { X } = plantedLowRank(12, 10, 2, 0.3);
  const lambda = 0.3;
  const objective = ({ L, S = minus(X, L) }) => add(singularValues(L)) + lambda * magnitudes(S);
  return {
    problem: robustPcaProblem(lambda, withEquality),
    values: { X },
    objective,
    residual: ({ L, S = minus(X, L) }) =>
      Math.max(1 - dualBound(X, lambda) / objective({ L }), largest(minus(minus(X, L), S)) / largest(X)),
  };
}
