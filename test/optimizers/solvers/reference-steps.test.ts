import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as p from '../../../index.js';

const load = (name) => JSON.parse(readFileSync(new URL(`../../cases/${name}.json`, import.meta.url), 'utf8'));
const positive = (name, dims) => p.data(name, dims, { nonnegative: true });
const factor = (name, dims) => p.variable(name, dims, p.nonnegative());

const X = positive('X', ['m', 'n']);
const general = {
  X,
  A: positive('A', ['m', 'p']),
  B: positive('B', ['r', 'r']),
  C: positive('C', ['p', 'n']),
  W: factor('W', ['p', 'r']),
};
const graphScope = {
  X,
  W: p.graph('W', 'n'),
  U: factor('U', ['m', 'K']),
  V: factor('V', ['n', 'K']),
  lambda: p.parameter('lambda', 0.5),
};
const graphNmf = () => p.formula("sumSquares(X - U*V') + lambda*smoothness(V, W)", graphScope);
const divergence =
  (name, shift) =>
  ({ order }) =>
    p.formula(`${name}(X, A*W*B*W'*C${shift === undefined ? '' : `, ${order + shift}`})`, general);

/** The β of these cases is ours minus 1. */
const objectives = {
  gnmf: graphNmf,
  'gnmf-heat': graphNmf,
  'gnmf-dot': graphNmf,
  qnmf: () => p.formula("sumSquares(X - A*W*B*W'*C)", general),
  'qnmf-i': divergence('kl'),
  'qnmf-is': divergence('itakuraSaito'),
  'qnmf-beta': divergence('betaDivergence', 1),
  'qnmf-alpha': divergence('alphaDivergence', 0),
  'qnmf-hellinger': divergence('alphaDivergence', 0),
  'qnmf-gamma': divergence('gammaDivergence', 0),
  'qnmf-renyi': divergence('renyiDivergence', 0),
  'qnmf-pnmf': () => p.formula("sumSquares(X - W*W'*X)", { X, W: factor('W', ['m', 'r']) }),
  'qnmf-snmf': () => p.formula("sumSquares(X - W*W')", { X: positive('X', ['m', 'm']), W: factor('W', ['m', 'r']) }),
  'qnmf-bi': () => p.formula("kl(X, L*L'*X*R*R')", { X, L: factor('L', ['m', 'a']), R: factor('R', ['n', 'b']) }),
};

const planFor = (name) => p.compile(p.minimize(objectives[name](load(name).params)), { solver: 'multiplicative' });
const rulesOf = (name) =>
  planFor(name)
    .explain()
    .split('\n')
    .filter((line) => line.includes('←'))
    .join('\n');

describe.each([
  ['float64', 1e-8],
  ['wasm', 1e-4],
  ['cpu', 1e-4],
])('on %s', (backend, tolerance) => {
  test.each(Object.keys(objectives))('one derived step of %s is the reference step', async (name) => {
    const { inputs, start, afterOneStep, objectiveAtStart } = load(name);
    const plan = planFor(name);
    const fit = await plan.fit(inputs, { init: start, maxIterations: 1, backend });
    expect(plan.blocks.map(({ guarantee }) => guarantee)).toEqual(Object.keys(start).map(() => 'monotone'));
    expect(fit.history[0].objective).toBeNear(objectiveAtStart, tolerance);
    for (const [variable, expected] of Object.entries(afterOneStep))
      expect(fit.factors[variable]).toBeNear(expected, tolerance);
  });
});

test.each(Object.keys(objectives))('the derived steps of %s end where the reference does', async (name) => {
  const { inputs, start, iterations, objectiveAfter } = load(name);
  const fit = await planFor(name).fit(inputs, {
    init: start,
    maxIterations: iterations,
    tolerance: 0,
    backend: 'float64',
  });
  expect(fit.objective).toBeNear(objectiveAfter, 1e-8);
});

test('the dual I-divergence has no proved rule, so it is guarded and descends', async () => {
  const { inputs, start, objectiveAtStart, objectiveAfter, iterations } = load('qnmf-dual-i');
  const plan = p.compile(p.minimize(p.formula("kl(A*W*B*W'*C, X)", general)), { solver: 'multiplicative' });
  const { history, objective } = await plan.fit(inputs, {
    init: start,
    maxIterations: 10 * iterations,
    backend: 'float64',
  });
  expect(plan.blocks).toEqual([{ variable: 'W', solver: 'multiplicative', guarantee: 'guarded' }]);
  expect(history[0].objective).toBeNear(objectiveAtStart, 1e-9);
  expect(history.filter((entry, at) => at > 0 && entry.objective > history[at - 1].objective)).toEqual([]);
  expect(objective).toBeLessThan(1.01 * objectiveAfter);
});

test('the printed rules', () => {
  expect(
    Object.keys(objectives)
      .filter((name) => !/heat|dot/.test(name))
      .map((name) => `${name}\n${rulesOf(name)}`)
      .join('\n\n'),
  ).toMatchInlineSnapshot(`
    "gnmf
    U ← U ⊙ (X V) / (U Vᵀ V)
    V ← V ⊙ (Xᵀ U + λ W V) / (V Uᵀ U + λ D V)

    qnmf
    W ← W ⊙ ((Aᵀ X Cᵀ W Bᵀ + C Xᵀ A W B) / (Aᵀ A W B Wᵀ C Cᵀ W Bᵀ + C Cᵀ W Bᵀ Wᵀ Aᵀ A W B))^(1/4)

    qnmf-i
    W ← W ⊙ sqrt((Aᵀ (X / (A W B Wᵀ C)) Cᵀ W Bᵀ + C (Xᵀ / (Cᵀ W Bᵀ Wᵀ Aᵀ)) A W B) / (Aᵀ 1 Cᵀ W Bᵀ + C 1 A W B))

    qnmf-is
    W ← W ⊙ ((Aᵀ (X / (A W B Wᵀ C)²) Cᵀ W Bᵀ + C (Xᵀ / (Cᵀ W Bᵀ Wᵀ Aᵀ)²) A W B) / (Aᵀ (1 / (A W B Wᵀ C)) Cᵀ W Bᵀ + C (1 / (Cᵀ W Bᵀ Wᵀ Aᵀ)) A W B))^(1/4)

    qnmf-beta
    W ← W ⊙ ((Aᵀ (X / sqrt(A W B Wᵀ C)) Cᵀ W Bᵀ + C (Xᵀ / sqrt(Cᵀ W Bᵀ Wᵀ Aᵀ)) A W B) / (Aᵀ sqrt(A W B Wᵀ C) Cᵀ W Bᵀ + C sqrt(Cᵀ W Bᵀ Wᵀ Aᵀ) A W B))^(1/3)

    qnmf-alpha
    W ← W ⊙ ((Aᵀ (X² / (A W B Wᵀ C)²) Cᵀ W Bᵀ + C ((Xᵀ)² / (Cᵀ W Bᵀ Wᵀ Aᵀ)²) A W B) / (Aᵀ 1 Cᵀ W Bᵀ + C 1 A W B))^(1/4)

    qnmf-hellinger
    W ← W ⊙ sqrt((Aᵀ (sqrt(X) / sqrt(A W B Wᵀ C)) Cᵀ W Bᵀ + C (sqrt(Xᵀ) / sqrt(Cᵀ W Bᵀ Wᵀ Aᵀ)) A W B) / (Aᵀ 1 Cᵀ W Bᵀ + C 1 A W B))

    qnmf-gamma
    W ← W ⊙ (((Aᵀ (X / sqrt(A W B Wᵀ C)) Cᵀ W Bᵀ) / sum(X ⊙ sqrt(A W B Wᵀ C)) + (C (Xᵀ / sqrt(Cᵀ W Bᵀ Wᵀ Aᵀ)) A W B) / sum(X ⊙ sqrt(A W B Wᵀ C))) / ((Aᵀ sqrt(A W B Wᵀ C) Cᵀ W Bᵀ) / sum((A W B Wᵀ C)^(3/2)) + (C sqrt(Cᵀ W Bᵀ Wᵀ Aᵀ) A W B) / sum((A W B Wᵀ C)^(3/2))))^(1/3)

    qnmf-renyi
    W ← W ⊙ (((Aᵀ (X² / (A W B Wᵀ C)²) Cᵀ W Bᵀ) / sum(X² / (A W B Wᵀ C)) + (C ((Xᵀ)² / (Cᵀ W Bᵀ Wᵀ Aᵀ)²) A W B) / sum(X² / (A W B Wᵀ C))) / ((Aᵀ 1 Cᵀ W Bᵀ) / sum(A W B Wᵀ C) + (C 1 A W B) / sum(A W B Wᵀ C)))^(1/4)

    qnmf-pnmf
    W ← W ⊙ ((2 X Xᵀ W) / (W Wᵀ X Xᵀ W + X Xᵀ W Wᵀ W))^(1/4)

    qnmf-snmf
    W ← W ⊙ ((X W + Xᵀ W) / (2 W Wᵀ W))^(1/4)

    qnmf-bi
    L ← L ⊙ sqrt(((X / (L Lᵀ X R Rᵀ)) R Rᵀ Xᵀ L + X R Rᵀ (Xᵀ / (R Rᵀ Xᵀ L Lᵀ)) L) / (1 R Rᵀ Xᵀ L + X R Rᵀ 1 L))
    R ← R ⊙ sqrt((Xᵀ L Lᵀ (X / (L Lᵀ X R Rᵀ)) R + (Xᵀ / (R Rᵀ Xᵀ L Lᵀ)) L Lᵀ X R) / (Xᵀ L Lᵀ 1 R + 1 L Lᵀ X R))"
  `);
});
