import { describe, expect, it } from 'vitest';
import { workOf } from '../../../../core/compiler/algorithm/traversal.js';
import { estimate } from '../../../../core/compiler/lower/estimate.js';
import { cellsOf } from '../../../../core/compiler/lower/ops.js';
import { bind } from '../../../../core/runtime/bind.js';
import * as p from '../../../../index.js';
import {
  backends,
  divergence,
  frobenius,
  H,
  refusal,
  ring,
  roughness,
  scattered,
  solve,
  W,
  X,
} from '../../../optimizers/support.js';

const [n, m, k] = [600, 500, 4];
const dense = p.DenseMatrix.from(n, m, (i, j) => 1 + ((i * j) % 7));
const largeProduct = 2 * n * m * k;

function costOf(terms, solver, values, keep = () => true) {
  const { algorithm } = p.compile(p.minimize(...terms), { solver });
  const { leaves, roots } = algorithm.problem;
  const bindings = bind({ leaves, roots, values, variables: new Map() });
  const cost = estimate(workOf(algorithm.iteration, (dimension) => bindings.sizeOf(dimension)).filter(keep), bindings);
  const widest = (ops) => Math.max(...ops.filter(({ kind }) => kind !== 'cell').map(cellsOf));
  return { ...cost, widest: widest(cost.ops), widestMoving: widest(cost.ops.filter(({ slots }) => slots.length > 0)) };
}

describe.each(['multiplicative', 'hals', 'gradient', 'admm'])('under %s', (solver) => {
  it('a Frobenius fit forms no n × m array, and takes two large products', () => {
    const { widestMoving, flops } = costOf([frobenius], solver, { X: dense, k });
    expect(widestMoving).toBeLessThanOrEqual(n * k);
    expect(Math.round(flops / largeProduct)).toBe(2);
  });

  it('the objective adds no large product', () => {
    const [all, steps] = [() => true, ({ target }) => target && target.dims.join() !== '1,1'].map(
      (keep) => costOf([frobenius], solver, { X: dense, k }, keep).flops,
    );
    expect(all).toBeGreaterThan(steps);
    // Gradient steps also measure each inner step's length and turn, which are passes over a factor and no products.
    expect(all - steps).toBeLessThan((solver === 'gradient' ? 0.5 : 0.1) * largeProduct);
  });

  const losses = { Frobenius: frobenius, ...(solver === 'hals' ? {} : { KL: divergence }) };
  it.each(Object.entries(losses))('sparse data and a graph stay sparse with %s', (_, loss) => {
    const values = { X: scattered(5000, 4000, 10_000), A: ring(5000), k };
    expect(costOf([loss, roughness], solver, values).widest).toBeLessThanOrEqual(5000 * k);
  });

  it('cost follows the stored entries when the others are unobserved', () => {
    const ratings = p.data('X', ['n', 'm'], { nonnegative: true, missing: true });
    const cost = costOf([p.sumSquares(ratings.minus(W.matmul(H)))], solver, { X: scattered(5000, 4000, 10_000), k });
    expect(cost.widest).toBeLessThanOrEqual(5000 * k * k);
  });
});

it('orders a chain so that neither n × n nor m × m is formed', () => {
  const chain = W.matmul(W.T).matmul(X).matmul(H.T).matmul(H);
  const { ops, flops } = costOf([p.kl(X, chain)], 'multiplicative', { X: dense, k });
  expect(ops.filter(({ shape }) => shape && shape.rows === shape.columns && shape.rows > k)).toEqual([]);
  expect(flops).toBeLessThan(n * m * m);
});

it('computes what no variable touches once', () => {
  const B = p.data('B', ['k', 'm'], { nonnegative: true });
  const values = { X: dense, B: p.DenseMatrix.from(k, m, (i, j) => i + j) };
  expect(costOf([p.sumSquares(p.sqrt(X).minus(W.matmul(B)))], 'multiplicative', values).flops).toBeLessThan(n * m);
});

it.each(backends)('refuses an oversize problem on %s with its size', (backend) => {
  const values = { X: scattered(200_000, 36_000, 100), k: 5 };
  return refusal(() => solve(p.l1(X.minus(W.matmul(H))), values, { backend }), 'memory', /\d Gi?B/, /200.?000|36.?000/);
});
