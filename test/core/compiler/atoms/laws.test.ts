import { describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';

const X = p.data('X', ['n', 'm'], { nonnegative: true });
const M = p.data('M', ['n', 'm'], { nonnegative: true });
const u = p.data('u', ['n', 1], { nonnegative: true });
const W = p.variable('W', ['n', 'k'], p.nonnegative());
const H = p.variable('H', ['k', 'm'], p.nonnegative());
const V = p.variable('V', ['n', 'm']);
const scope = { X, M, u, W, H, V, A: p.graph('A', 'n'), Y: W.matmul(H), weight: p.parameter('weight', 2.3) };

const smooth = ['gradient', 'split'];
const terms = [
  ['sumSquares(X - Y)', smooth],
  ['sumSquares(X - Y, { weights: M })', smooth],
  ['sumSquares(X - Y, { weights: u })', smooth],
  ['l1(V)', ['prox']],
  ['l1(V - X, { weights: M })', ['prox']],
  ['l21(V, "rows", { weights: u })', ['prox', 'majorizer']],
  ['l21(X - Y, "columns")', ['gradient', 'prox', 'majorizer']],
  ['huber(X - Y, 3)', [...smooth, 'majorizer']],
  ['huber(V, 0.6, { weights: M })', ['gradient', 'majorizer']],
  ['cauchy(X - Y, 0.7)', [...smooth, 'majorizer']],
  ['nuclear(V)', ['prox', 'claims']],
  ['logDet(W\' * W + 0.1 * identity("k"))', [...smooth, 'majorizer', 'claims']],
  ['totalVariation(V, "rows")', ['prox']],
  ['totalVariation(V, "columns")', ['prox']],
  ['kl(X, Y)', smooth],
  ['kl(Y, X, { weights: M })', smooth],
  ['itakuraSaito(X, Y, { weights: u })', smooth],
  ...[-1, 0, 0.5, 1, 1.5, 2, 3].map((order) => [`betaDivergence(X, Y, ${order}, { weights: M })`, smooth]),
  ...[-1, 0, 0.5, 1, 2].map((order) => [`alphaDivergence(X, Y, ${order}, { weights: M })`, smooth]),
  ...[-2, -1, -0.5, 0, 0.5].map((order) => [`gammaDivergence(X, Y, ${order}, { weights: M })`, smooth]),
  ...[0.5, 1, 2].map((order) => [`renyiDivergence(X, Y, ${order}, { weights: M })`, smooth]),
  ['smoothness(W, A)', smooth],
  ['orthogonality(W)', smooth],
  ["trace(W' * laplacian(A) * W)", smooth],
  ["trace(V' * laplacian(W * W') * V)", smooth],
  ['sum(A .* sqrt(squaredDistances(W, W)))', ['gradient', 'majorizer']],
  ['max(sumSquares(X - Y), kl(X, Y))', ['gradient']],
  ['sum(max(V, 0))', ['prox']],
  ['sum(exp(V)) + sum(log(W)) + sum(abs(V) .^ 1.5)', ['gradient']],
];

test.each(terms)('%s passes the laws', async (text, laws) => {
  const passed = await p.checkAtom(p.formula(`weight * (${text})`, scope));
  expect(passed).toEqual(expect.arrayContaining(['value', 'backends', ...laws]));
});

test('every atom is among those checked', async () => {
  const atoms = Object.keys(await import('../../../../core/compiler/atoms/index.js'));
  expect(atoms.filter((name) => !terms.some(([text]) => new RegExp(`\\b${name}\\(`).test(text)))).toEqual([]);
});

const mask = randomRows(5, 4, 1).map((row) => row.map((value, j) => Number(j === 0 && value > 0.5)));
const pinned = p.fixedEntries(mask, 0.25);
const sets = [
  [p.nonnegative()],
  [p.box(-0.3, 0.8)],
  ...['rows', 'columns', 'all'].map((axis) => [p.simplex(axis)]),
  ...['rows', 'columns'].flatMap((axis) => [[p.unitNorm(axis)], [p.atMostNonzero(2, axis)]]),
  [p.orthonormal()],
  [pinned],
  [p.simplex('rows'), p.box(0, 0.4)],
  [p.simplex('rows'), pinned],
  [p.simplex('rows'), p.atMostNonzero(2, 'rows')],
  [p.nonnegative(), p.unitNorm('columns')],
  [p.box(-0.6, 0.6), p.unitNorm('rows')],
  [p.nonnegative(), p.atMostNonzero(1, 'rows')],
  [p.nonnegative(), p.orthonormal()],
].map((constraints) => [constraints.join(' and '), p.variable('V', ['n', 'm'], ...constraints)]);
const squareSets = [
  [p.zeroDiagonal()],
  [p.zeroDiagonal(), p.simplex('columns')],
  [p.simplex('rows'), p.simplex('columns')],
].map((constraints) => [constraints.join(' and '), p.variable('V', ['n', 'n'], ...constraints)]);

test.each([...sets, ...squareSets])('%s passes the laws', async (_, variable) => {
  expect(await p.checkAtom(variable)).toEqual(['feasible', 'nearest', 'kernel', 'claims']);
});

describe('a wrong definition fails', () => {
  const cells = (matrix, change) => ({ ...matrix, data: matrix.data.map(change) });
  const total = (matrix, change) => matrix.data.reduce((sum, value) => sum + change(value), 0);
  const soft = (value, by) => Math.sign(value) * Math.max(Math.abs(value) - by, 0);
  const weightedL1 = (prox) => p.defineAtom({ name: 'mine', value: (e) => 3 * total(e, Math.abs), prox });
  const logCosh = (more) =>
    p.defineAtom({
      name: 'mine',
      value: (e) => total(e, (x) => Math.log(Math.cosh(x))),
      gradient: (e) => cells(e, Math.tanh),
      ...more,
    });

  test('but the right ones pass', async () => {
    expect(await p.checkAtom(weightedL1((step, e) => cells(e, (x) => soft(x, 3 * step))))).toContain('prox');
    expect(await p.checkAtom(logCosh({ curvature: 'convex', nonnegative: true }))).toEqual([
      'value',
      'gradient',
      'claims',
      'backends',
    ]);
  });

  test.each([
    ['prox', weightedL1((step, e) => cells(e, (x) => soft(x, step)))],
    ['prox', weightedL1((_, e) => cells(e, (x) => soft(x, 3)))],
    ['gradient', logCosh({ gradient: (e) => cells(e, (x) => 1.01 * Math.tanh(x)) })],
    ['claims', logCosh({ curvature: 'concave' })],
    ['claims', p.defineAtom({ name: 'mine', formula: (e) => p.sum(e), nonnegative: true })],
    ['majorizer', logCosh({ majorizer: (_, e) => p.sumSquares(e).times(0.1) })],
    ['value', p.defineAtom({ name: 'mine', formula: (e) => p.sum(p.log(e)) })],
    [
      'nearest',
      p.defineConstraint('ball', () => ({
        project: (x) => cells(x, (v) => v * Math.min(1, 1 / total(x, Math.abs))),
        convex: true,
      }))(),
    ],
    ['feasible', p.defineConstraint('half', () => ({ project: (x) => cells(x, (v) => v / 2) }))()],
    [
      'claims',
      p.defineConstraint('signs', () => ({ project: (x) => cells(x, (v) => (v < 0 ? -1 : 1)), convex: true }))(),
    ],
  ])('the law %s', async (law, checked) => {
    await expect(p.checkAtom(checked)).rejects.toMatchObject({
      code: 'law',
      message: expect.stringContaining(`\n  ${law}`),
    });
  });
});
