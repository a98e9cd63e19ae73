import { expect, test } from 'vitest';
import * as p from '../../../index.js';
import { expectDescent, frobenius, H, planted, refusal, W, X } from '../support.js';

const values = { X: planted(30, 20, 4), k: 4 };
const budget = { maxIterations: 40, tolerance: 0, backend: 'float64' };
const problem = p.minimize(frobenius);
const fitWith = (options, more = {}) => p.compile(problem, options).fit(values, { ...budget, ...more });

test('by default HALS is accelerated, and multiplicative steps that were asked for are not', async () => {
  for (const [solver, acceleration] of [
    ['hals', true],
    ['multiplicative', false],
  ])
    expect((await fitWith({ solver })).history).toEqual((await fitWith({ solver, acceleration })).history);
});

test('without it an iteration remembers nothing of the one before', async () => {
  const options = { solver: 'hals', acceleration: false };
  let { factors } = await fitWith(options, { maxIterations: 0 });
  for (let done = 0; done < 6; done++) ({ factors } = await fitWith(options, { maxIterations: 1, init: factors }));
  expect((await fitWith(options, { maxIterations: 6 })).factors).toEqual(factors);
  expect(p.compile(problem, options).explain()).not.toMatch(/extrapolated/);
});

test.each(['hals', 'multiplicative', 'gradient'])('it speeds %s steps up, and keeps their descent', async (solver) => {
  const [plain, accelerated] = [
    await fitWith({ solver, acceleration: false }),
    await fitWith({ solver, acceleration: true }),
  ];
  expectDescent(accelerated);
  expect(accelerated.objective).toBeLessThan(plain.objective);
});

test('a model takes it, and a saved fit keeps it', async () => {
  const fitted = await p.nmf({ rank: 4 }).fit(values.X, { ...budget, acceleration: false });
  expect(fitted.history).not.toEqual((await p.nmf({ rank: 4 }).fit(values.X, budget)).history);
  const loaded = await p.loadFit(await p.encodeFit(fitted));
  expect(loaded.plan.explain()).not.toMatch(/extrapolated/);
  expect((await loaded.transform(values.X)).codes).toEqual((await fitted.transform(values.X)).codes);
});

test('it is refused where no fixed objective can safeguard it, and where it is misspelt or misplaced', async () => {
  const compile = (terms, options) => () => p.compile(p.minimize(...terms), { acceleration: true, ...options });
  await refusal(compile([frobenius, p.smoothness(W, p.neighborGraph('A', W))]), 'option', /the graph A is rebuilt/);
  await refusal(compile([p.max(frobenius, p.sumSquares(H))]), 'option', /weights of a maximum/);
  await refusal(
    compile([p.sumSquares(X.minus(W.matmul(H)))], { solver: { H: { method: 'gradient', maximize: true } } }),
    'option',
    /H is maximized/,
  );
  await refusal(compile([frobenius], { acceleration: 'none' }), 'option', /acceleration.*'auto'/);
  await refusal(
    () => p.compile(problem).fit(values, { acceleration: false }),
    'option',
    /compile\(problem, \{ acceleration/,
  );
});
