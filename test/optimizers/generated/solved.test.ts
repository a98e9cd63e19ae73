import { describe, expect, test } from 'vitest';
import { compile } from '../../../index.js';
import { gainFrom } from './adversary.js';
import { realize } from './problem.js';
import { attainedRecipe, describeRecipe } from './recipes.js';
import { allNumbers, pointOf, selectedNumbers } from './selection.js';

const precisions = [
  { name: 'default', options: {}, feasibility: 1e-5, objective: 1e-4 },
  { name: 'float64', options: { backend: 'float64' }, feasibility: 1e-9, objective: 1e-8 },
];
const EQUALITY = 1e-3;

function show(problem, plan, fit) {
  const history = fit.history.filter((_, index, all) => index < 10 || index % 25 === 0 || index >= all.length - 5);
  const lines = history.map(({ iteration, objective }) => `${iteration}: ${objective}`);
  console.log([problem, plan.explain(), fit, JSON.stringify(fit.violations), ...lines].join('\n'));
}

describe('every generated problem compiles and is solved (VERBOSE=1 prints the plan and the history)', () => {
  for (const number of selectedNumbers) {
    const precision = precisions[number % 2];
    test(`#${number} ${describeRecipe(attainedRecipe(number))} [${precision.name}]`, async () => {
      const { problem, values, plain } = realize(attainedRecipe(number));
      const plan = compile(problem);
      const fit = await plan.fit(values, precision.options);
      if (process.env.VERBOSE) show(problem, plan, fit);

      const point = pointOf(fit);
      const solvers = plan.blocks.map(({ variable, solver }) => `${variable}:${solver}`).join(' ');
      const run = `(${solvers}; ${fit.stopReason} at ${fit.iterations})`;
      const objective = plain.objective(point);
      const misstated = Math.abs(fit.objective - objective) / (objective - plain.floor);
      const reported = Math.max(0, ...Object.values(fit.violations));
      expect.soft(plain.violation(point), `constraint violation ${run}`).toBeLessThanOrEqual(precision.feasibility);
      expect.soft(plain.gap(point), `equality violation ${run}`).toBeLessThanOrEqual(EQUALITY);
      expect
        .soft(Math.abs(reported - plain.gap(point)), `misreported equality ${run}`)
        .toBeLessThan(precision.feasibility);
      expect.soft(misstated, `misstated objective ${run}`).toBeLessThanOrEqual(precision.objective);
      expect.soft(gainFrom(plain, point), `gain left ${run}`).toBeLessThan(0.01);
    });
  }
});

describe('the adversary', () => {
  test('gains over 1 % from nearly every fit of one iteration', async () => {
    const gains = [];
    for (const number of allNumbers.slice(0, 5)) {
      const { problem, values, plain } = realize(attainedRecipe(number));
      const fit = await compile(problem).fit(values, { backend: 'float64', maxIterations: 1 });
      gains.push(gainFrom(plain, pointOf(fit)));
    }
    expect(gains.filter((gain) => gain > 0.01).length, gains.join(' ')).toBeGreaterThanOrEqual(4);
  });

  test('leaves the point where alternating steps stall on a nonsmooth term', () => {
    // 2|x − y| + (x + y − 2)²/4 rises along both axes from the origin, and is 0 at (1, 1).
    const plain = {
      factors: { V: { planted: [[1, 1]], project: (V) => V } },
      objective: ({ V: [[x, y]] }, blur = 0) => 2 * Math.hypot(x - y, blur) + (x + y - 2) ** 2 / 4,
      floor: 0,
      violation: () => 0,
      gap: () => 0,
    };
    expect(gainFrom(plain, { V: [[0, 0]] })).toBeGreaterThan(0.99);
  });
});
