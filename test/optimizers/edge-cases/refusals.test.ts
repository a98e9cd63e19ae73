import { describe, expect, it } from 'vitest';
import * as p from '../../../index.js';
import { randomRows } from '../../support/numbers.js';
import {
  allFinite,
  backends,
  divergence,
  everywhere,
  frobenius,
  H,
  refusal,
  roughness,
  solve,
  sparseOf,
  W,
  warningsOf,
  X,
} from '../support.js';

const good = [
  [1, 2, 3],
  [4, 5, 6],
];

describe.each(backends)('on %s', (backend) => {
  it('names the zero that Itakura-Saito cannot take', async () => {
    const cells = [
      [0, 1],
      [0, 2],
    ];
    for (const given of [cells, sparseOf(cells)])
      await refusal(
        () => solve(p.itakuraSaito(X, W.matmul(H)), { X: given, k: 1 }, { backend }),
        'domain',
        /X has 0 at row 0, column 0/,
        /kl/,
      );
  });

  it.each([
    [-1e-12, /Clip/],
    [Number.NaN, /missing: true/],
    [Infinity, /Replace/],
  ])('places a cell of %d', async (cell, advice) => {
    const place = `X has ${cell} at row 1, column 2`;
    await refusal(() => solve(frobenius, { X: [good[0], [4, 5, cell]], k: 1 }, { backend }), 'value', place, advice);
    await refusal(
      () => solve(frobenius, { X: p.SparseMatrix.fromTriplets(2, 3, [0, 1], [0, 2], [1, cell]), k: 1 }, { backend }),
      'value',
      /row 1, column 2/,
    );
  });

  it.each([
    [
      /symmetric/,
      [
        [0, 1],
        [0, 0],
      ],
    ],
    [
      /negative/,
      [
        [0, -1],
        [-1, 0],
      ],
    ],
  ])('refuses a graph with the word %s', async (rule, weights) => {
    for (const A of [weights, sparseOf(weights)])
      await refusal(
        () => solve([frobenius, roughness], { X: good, A, k: 1 }, { backend }),
        'value',
        /\bA\b/,
        rule,
        /row \d, column \d/,
      );
  });
});

it.each([
  ['ragged rows', { X: [[1, 2], [3]], k: 1 }, {}, [/X/, /row 1/i]],
  ['no rows', { X: [], k: 1 }, {}, [/X/, /empty|no rows/]],
  ['no columns', { X: [[]], k: 1 }, {}, [/X/, /empty|no columns/]],
  ['a cell of text', { X: [[1, '2']], k: 1 }, {}, [/X/, /column 1/]],
  ['rank 0', { X: good, k: 0 }, {}, [/\bk\b/, /0/]],
  ['rank 2.5', { X: good, k: 2.5 }, {}, [/\bk\b/, /2\.5/]],
  ['no rank', { X: good }, {}, [/\bk\b/]],
  ['a misspelt data name', { x: good, k: 1 }, {}, [/'x'/, /'X'/]],
  ['a misspelt option', { X: good, k: 1 }, { maxIteration: 1 }, [/'maxIteration'/, /'maxIterations'/]],
  ['a misspelt start', { X: good, k: 1 }, { init: 'nnsvd' }, [/nnsvd/, /'nndsvd'/]],
  ['a misspelt backend', { X: good, k: 1 }, { backend: 'wsam' }, [/wsam/, /'wasm'/]],
  ['a misspelt solver', { X: good, k: 1 }, { solver: 'halls' }, [/halls/, /'hals'/]],
  ['a start of the wrong shape', { X: good, k: 1 }, { init: { W: good } }, [/W/, /3/]],
  ['a negative start', { X: good }, { init: { W: [[1], [-1]] } }, [/W has -1 at row 1/]],
  ['a size that contradicts the data', { X: good, k: 1, n: 7 }, {}, [/\bn\b/, /7/, /X/]],
])('names %s', (_, values, options, patterns) =>
  refusal(() => solve(frobenius, values, options), undefined, ...patterns),
);

it('refuses a negative weight', () =>
  refusal(
    () =>
      solve([frobenius, roughness], {
        X: good,
        A: [
          [0, 1],
          [1, 0],
        ],
        k: 1,
        lambda: -1,
      }),
    'value',
    /lambda/,
    /-1/,
  ));

it('reports a shape clash without dumping the matrix', async () => {
  const A = p.DenseMatrix.from(300, 300, () => 0.125);
  const { message } = await refusal(
    () => solve([frobenius, roughness], { X: good, A, k: 1 }),
    'shape',
    /\bA\b/,
    /\bX\b/,
    /300/,
    /\bn\b/,
  );
  expect(message).not.toMatch(/0\.125/);
  expect(message.length).toBeLessThan(300);
});

it.each([
  ['hals', divergence],
  ['exact', divergence],
  ['multiplicative', p.nuclear(W.minus(1)).named('fit')],
  [
    'gradient',
    p
      .totalVariation(W, 'rows')
      .plus(p.l1(X.minus(W.matmul(H))))
      .named('fit'),
  ],
])('names a solver that works where %s cannot', async (solver, term) => {
  const problem = p.minimize(term, frobenius.named('other'));
  const { message } = await refusal(
    () => p.compile(problem, { solver: { W: solver } }),
    'solver',
    /term fit: \w+/,
    `'${solver}'`,
  );
  const [, working] = /The solver '(\w+)' can:/.exec(message);
  expect(() => p.compile(problem, { solver: { W: working } })).not.toThrow();
});

it('warns that L1 on W alone can be scaled away, and its remedies end the warning', () => {
  expect(warningsOf(p.compile(p.minimize(frobenius, p.l1(W).named('sparsity'))))).toMatch(
    /sparsity can be scaled away.*Penalize H too.*unitNorm/,
  );
  expect(p.compile(p.minimize(frobenius, p.l1(W), p.l1(H))).warnings).toEqual([]);
  const unit = p.variable('H', ['k', 'm'], p.nonnegative(), p.unitNorm('rows'));
  expect(p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(unit))), p.l1(W))).warnings).toEqual([]);
});

it.each(everywhere)('stops an unbounded objective under %s on %s', async (solver, backend) => {
  const terms = [frobenius, p.sumSquares(W).times(-0.5).named('reward')];
  const error = await refusal(
    () => solve(terms, { X: randomRows(4, 3, 1), k: 2 }, { solver, backend }),
    'diverged',
    /reward/,
  );
  expect(error).toBeInstanceOf(p.DivergenceError);
  expect(error.term).toBe('reward');
  expect(error.message).toContain(`iteration ${error.iteration}`);
  expect(Object.keys(error.factors)).toEqual(['W', 'H']);
  expect(allFinite(error)).toBe(true);
});
