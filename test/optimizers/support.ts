import { expect, inject } from 'vitest';
import * as p from '../../index.js';
import { entriesOf, randomRows } from '../support/numbers.js';
import { tfjsOn } from '../support/tfjs.js';
import { matmul } from '../support/twin.js';

export const X = p.data('X', ['n', 'm'], { nonnegative: true });
export const A = p.graph('A', 'n');
export const W = p.variable('W', ['n', 'k'], p.nonnegative());
export const H = p.variable('H', ['k', 'm'], p.nonnegative());
export const lambda = p.parameter('lambda', 1);
export const frobenius = p.sumSquares(X.minus(W.matmul(H))).named('fit');
export const divergence = p.kl(X, W.matmul(H)).named('fit');
export const roughness = p.smoothness(W, A).times(lambda).named('graph');

export const solvers = ['auto', 'multiplicative', 'hals', 'gradient', 'admm'];

/** By default each solver runs on wasm, and 'auto' on each backend. `EDGES=all` runs every pair, and adds tfjs's wasm backend. */
export const isExhaustive = process.env.EDGES === 'all';
/** A browser asks for its own. */
export const backends = inject('backends') ?? ['wasm', 'float64', 'cpu', ...(isExhaustive ? ['tfjs'] : [])];
if (backends.includes('tfjs')) await tfjsOn('wasm');
export const everywhere = solvers
  .flatMap((solver) => backends.map((backend) => [solver, backend]))
  .filter(([solver, backend]) => isExhaustive || solver === 'auto' || backend === 'wasm');

export const someBackends = isExhaustive ? backends : backends.slice(0, 1);
export const starts = ['random', 'nndsvd', 'nndsvda', 'nndsvdar', 'svd', 'kmeans'];

/** A matrix as MATLAB writes it: '1 2; 3 4'. */
export const rowsOf = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

const plans = new WeakMap();

/** Compiles and fits. The plans of a single term are kept, since most tests share theirs. */
export function solve(terms, values, { solver, order, ...options } = {}) {
  const known = plans.get(terms) ?? {};
  const key = JSON.stringify([solver, order]);
  known[key] ??= p.compile(terms instanceof p.Problem ? terms : p.minimize(...[terms].flat()), { solver, order });
  plans.set(terms, known);
  return known[key].fit(values, options);
}

export const planted = (n, m, k, seed = 1) => matmul(randomRows(n, k, seed, 0), randomRows(k, m, seed + 1, 0));
export const productOf = ({ factors }) => matmul(factors.W.to2DArray(), factors.H.to2DArray());
export const allFinite = ({ factors }) => Object.values(factors).flatMap(entriesOf).every(Number.isFinite);
export const largest = (matrix) => Math.max(...entriesOf(matrix).map(Math.abs));
export const warningsOf = ({ warnings }) => warnings.join('\n');

export function sparseOf(rows) {
  return p.SparseMatrix.fromDense(p.DenseMatrix.from(rows.length, rows[0].length, (i, j) => rows[i][j]));
}

export function ring(n) {
  const nodes = Array.from({ length: n }, (_, i) => i);
  const next = nodes.map((i) => (i + 1) % n);
  return p.SparseMatrix.fromTriplets(n, n, nodes.concat(next), next.concat(nodes), Array(2 * n).fill(1));
}

export function scattered(rows, columns, entries) {
  const [i, j, values] = randomRows(3, entries, 5, 0, 1);
  return p.SparseMatrix.fromTriplets(
    rows,
    columns,
    i.map((at) => Math.floor(at * rows)),
    j.map((at) => Math.floor(at * columns)),
    values.map((value) => 1 + value),
  );
}

/** The PartwiseError that `work` raises, whose message must match every pattern. */
export async function refusal(work, code, ...patterns) {
  const error = await (async () => work())().then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(p.PartwiseError);
  for (const pattern of patterns) expect(error.message).toMatch(pattern);
  if (code) expect(error.code).toBe(code);
  return error;
}

export function expectDescent({ history }, slack = 1e-12) {
  const values = history.map(({ objective }) => objective);
  expect(Math.max(...values.slice(1).map((value, t) => value - values[t]))).toBeLessThanOrEqual(slack * values[0]);
  expect(values.at(-1)).toBeLessThan(values[0]);
}
