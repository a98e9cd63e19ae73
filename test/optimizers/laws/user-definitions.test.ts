import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import { map, sum } from '../../support/twin.js';
import { allFinite, backends, refusal, ring, solve } from '../support.js';

const V = p.variable('V', ['n', 'm']);
const C = p.data('C', ['n', 'm']);
const cells = randomRows(4, 3, 1, -2, 2);
const total = (matrix, of) => sum(map(matrix.to2DArray(), of));

describe.each(backends)('on %s', (backend) => {
  const solution = async (...terms) => (await solve(terms, { C: cells }, { backend })).factors.V;

  it.each([
    ['a formula', { formula: (e) => p.sum(p.exp(e).plus(p.exp(e.times(-1)))).over(2) }],
    ['a gradient', { value: (e) => total(e, Math.cosh), gradient: (e) => map(e.to2DArray(), Math.sinh) }],
  ])('fits an atom given by %s', async (_, rules) => {
    const cosh = p.defineAtom({ name: 'cosh', ...rules });
    expect(await solution(cosh(V), p.sum(V.times(C)).times(-1))).toBeNear(map(cells, Math.asinh), 1e-2);
  });

  it('fits an atom given by its proximal map', async () => {
    const hinge = p.defineAtom({
      name: 'hinge',
      value: (e) => total(e, (x) => Math.max(0, x)),
      prox: (step, e) => map(e.to2DArray(), (x) => Math.min(x, Math.max(0, x - step))),
      curvature: 'convex',
    });
    expect(await solution(p.sumSquares(V.minus(C)), hinge(V).times(3))).toBeNear(
      map(cells, (c) => Math.min(c, Math.max(0, c - 1.5))),
      1e-5,
    );
  });

  it('keeps a constraint given by its projection', async () => {
    const onBall = (rows, radius) => map(rows, (x) => x * Math.min(1, radius / Math.hypot(...rows.flat())));
    const ball = p.defineConstraint('ball', (radius) => ({
      project: (point) => onBall(point.to2DArray(), radius),
      convex: true,
    }));
    expect(await solution(p.sumSquares(p.variable('V', ['n', 'm'], ball(2)).minus(C)))).toBeNear(
      onBall(cells, 2),
      1e-5,
    );
  });
});

describe('model.plus', () => {
  const samples = randomRows(12, 6, 2);

  it('adds a term with its own data, and leaves the model as it was', async () => {
    const model = p.nmf({ rank: 2 });
    const target = randomRows(12, 2, 3);
    const variant = model.plus(
      p
        .sumSquares(model.symbols.W.minus(p.data('T', ['n', 'k'])))
        .times(1e4)
        .named('anchor'),
    );
    expect((await variant.fit(samples, { values: { T: target } })).codes).toBeNear(target, 1e-2);
    expect(Object.keys((await model.fit(samples, { maxIterations: 1 })).terms)).toEqual(['fit']);
    await refusal(() => variant.fit(samples), 'name', /\bT\b/);
  });

  it('adds a robust term and a graph to a model of several views', async () => {
    const model = p.mvcf({ rank: 2, repeats: 2 });
    const { X1, W1, H1, H2 } = model.symbols;
    const robust = p.l21(X1.minus(H1.matmul(W1.T).matmul(X1)), 'rows');
    const smooth = p.smoothness(H2, p.graph('G', 'n')).times(5);
    const views = [samples, randomRows(12, 4, 4)];
    const plain = await model.fit(views);
    const result = await model
      .plus(robust.named('robust'), smooth.named('ring'))
      .fit(views, { values: { G: ring(12) } });
    expect(allFinite(result)).toBe(true);
    expect(result.terms.robust).toBeNear(await p.evaluate(robust, { X1: samples, ...result.factors }), 1e-4);
    expect(result.terms.ring).toBeLessThan(await p.evaluate(smooth, { G: ring(12), ...plain.factors }));
  });
});
