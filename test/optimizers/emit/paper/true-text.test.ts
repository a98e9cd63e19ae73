import { describe, expect, test } from 'vitest';
import * as p from '../../../../index.js';
import * as models from '../../../../models/catalogue/index.js';
import { fitArguments, samples } from '../../../models/catalogue/sample-data.js';
import { randomRows } from '../../../support/numbers.js';
import { map } from '../../generated/arrays.js';
import { randomSource } from '../../generated/random.js';
import { SEED } from '../../generated/recipes.js';
import { pointOf } from '../../generated/selection.js';
import { ring } from '../../support.js';
import { expectTrueDerivation } from './claims.js';
import { Unreadable } from './reader.js';
import { runBox } from './run-box.js';
import { onSimplex, onSphere } from './sweeps.js';

const exactly = { backend: 'float64', tolerance: 0 };
const counts = {};

async function expectTrueOf(plan, values, point) {
  const random = randomSource(SEED, 9);
  const objective = (at) => p.evaluate(plan.algorithm.problem.objective, { ...values, ...at });
  const moved = (name, spread) => map(point[name], (value) => value * Math.exp(spread * random.normal()));
  await expectTrueDerivation({ plan, values, objective }, point, moved, counts);
}

/** Numbers are printed to six digits, and the iterations magnify that error. */
async function expectSameHistory(plan, values, point, iterations, project) {
  const printed = runBox(plan, { ...values, ...point }, iterations, project);
  const { history } = await plan.fit(values, { ...exactly, init: point, maxIterations: iterations });
  expect(printed.slice(0, history.length)).toBeNear(
    history.map(({ objective }) => objective),
    1e-5,
  );
  expect(history.length).toBeGreaterThan(2);
}

describe('objectives of a user', () => {
  const scope = {
    X: p.data('X', ['n', 'm'], { nonnegative: true }),
    Y: p.data('Y', ['n', 'm'], { nonnegative: true, missing: true }),
    Z: p.data('Z', ['n', 'm']),
    A: p.graph('A', 'n'),
    C: p.data('C', ['n', 'n'], { semidefinite: true, nonnegative: true }),
    W: p.variable('W', ['n', 'k'], p.nonnegative()),
    H: p.variable('H', ['k', 'm'], p.nonnegative()),
    B: p.variable('B', ['k', 'm'], p.box(0.2, 0.7)),
    S: p.variable('S', ['n', 'k'], p.simplex('rows')),
    T: p.variable('T', ['k', 'm'], p.simplex('rows')),
    U: p.variable('U', ['k', 'm'], p.nonnegative(), p.unitNorm('rows')),
    F: p.variable('F', ['k', 'm']),
    u: p.variable('u', ['n', 1], p.nonnegative()),
    lambda: p.parameter('lambda', 0.3),
  };
  const X = randomRows(9, 7, 1).map((row) => row.map((value) => value + 0.1));
  const all = {
    X,
    Y: map(X, (value, i, j) => ((i + 2 * j) % 5 === 0 ? Number.NaN : value)),
    Z: map(X, (value) => value - 0.4),
    A: ring(9),
    C: X.map((a) => X.map((b) => a.reduce((sum, value, j) => sum + value * b[j], 0) / 20)),
  };

  const project = (name, rows) =>
    rows.map((row) =>
      (name === 'U' ? onSphere : onSimplex)(
        row,
        row.map(() => 1),
        row,
        true,
      ),
    );

  test.each([
    ['sumSquares(X - W*H)', 'auto'],
    ['sumSquares(X - W*H) + lambda * l1(H) + lambda * smoothness(W, A)', 'auto'],
    ['sumSquares(Z - W*F) + lambda * l1(F) + sumSquares(W)', 'auto'],
    ['sumSquares(Z - W*F) + sumSquares(F) + sumSquares(W)', 'auto'],
    ['l21(X - W*B, "rows")', 'hals'],
    ['kl(X, W*H)', 'auto'],
    ['kl(X, W*T)', 'auto'],
    ['sumSquares(Y - S*U)', 'auto'],
    ['huber(X - W*T, 0.2)', 'auto'],
    ['kl(Y, W*H + u) + lambda * sum(sqrt(H))', 'multiplicative'],
    ['itakuraSaito(X, W*B)', 'multiplicative'],
    ['betaDivergence(Y, W*H, 0.5) + alphaDivergence(X, W*H, 2)', 'multiplicative'],
    ['gammaDivergence(X, W*H, 0.5)', 'multiplicative'],
    ['huber(Y - W*H, 0.2) + lambda * sum(log(W + 0.5))', 'multiplicative'],
    ["sumSquares(Z - W*W'*Z)", 'multiplicative'],
    ["sumSquares(X - W*H) - trace(W'*C*W) + orthogonality(W)", 'multiplicative'],
    ['sumSquares(Z - W*H) + smoothness(W, A) + sum(log1p(W))', 'multiplicative'],
  ])('%s by %s: the derivation is true, and the box repeats the fit', async (text, solver) => {
    const plan = p.compile(p.minimize(p.formula(text, scope)), { solver });
    const given = plan.algorithm.problem.leaves.filter(({ name }) => name in all);
    const values = { ...Object.fromEntries(given.map(({ name }) => [name, all[name]])), k: 3 };
    const point = pointOf(await plan.fit(values, { ...exactly, init: 'random', maxIterations: 0 }));
    await expectTrueOf(plan, values, point);
    await expectSameHistory(plan, values, point, 15, project);
  });
});

// `npm run test:latex` runs these, as they take a while.
describe.runIf(process.env.PDFLATEX)('the catalogue', () => {
  const catalogue = { ...models };

  test.each(samples.map((sample) => [sample.name, JSON.stringify(sample.options), sample]))(
    '%s %s',
    async (name, _, sample) => {
      const model = catalogue[name](sample.options);
      const { X, labels } = fitArguments(sample);
      const values = await model.values(X, { labels });
      const fit = await model.fit(X, { ...exactly, labels, maxIterations: 1 });
      const { leaves } = model.problem;
      // A graph that is rebuilt from the variables has no value outside a fit.
      if (leaves.some(({ recipe }) => recipe))
        return expect(model.plan.toLatex({ as: 'derivation' })).toContain('No convergence theorem');
      await expectTrueOf(model.plan, values, pointOf(fit));
      const outcome = await expectSameHistory(model.plan, values, pointOf(fit), 4).then(
        () => 'box',
        (error) => (error instanceof Unreadable ? `box with ${error.message}` : Promise.reject(error)),
      );
      counts[outcome] = (counts[outcome] ?? 0) + 1;
    },
  );

  test('had boxes that could be carried out (VERBOSE=1 prints how many)', () => {
    if (process.env.VERBOSE) console.log(counts);
    expect(counts.box).toBeGreaterThan(samples.length / 3);
  });
});
