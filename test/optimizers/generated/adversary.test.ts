import { describe, expect, test } from 'vitest';
import { compile, evaluate } from '../../../index.js';
import { gainFrom } from './adversary.js';
import { dot, map } from './arrays.js';
import { free, mainSets, nonnegative } from './constraints.js';
import { generated } from './family.js';
import { abs, kl, minus, plus, power, scaled, shifted, sumSquares, times } from './functions.js';
import { plainProblem } from './plain.js';
import { realize } from './problem.js';
import { randomSource } from './random.js';
import { attainedRecipe } from './recipes.js';
import { allNumbers, pointOf, selectedFamily, selectedNumbers } from './selection.js';
import { constant, matmul, sum, unknown } from './tape.js';

describe('a plain twin has the value of its problem, and the gradient of its value', () => {
  for (const number of selectedNumbers) {
    const { recipe, title } = generated(number, { family: selectedFamily });
    test(`#${number} ${title}`, async () => {
      const { expressions, values, plain } = realize(recipe);
      const random = randomSource(number);
      const inside = (value) => (value || 0.1) * random.uniform(0.5, 1.5);
      const point = Object.fromEntries(plain.blocks.map(({ name, planted }) => [name, map(planted, inside)]));
      const total = expressions.reduce((first, second) => first.plus(second));
      expect(plain.objective(point)).toBeNear(await evaluate(total, { ...values, ...point }), 1e-9);

      const vector = plain.toVector(point);
      const direction = vector.map((value) => 1e-6 * value * random.normal());
      const along = (length) =>
        plain.value(
          vector.map((value, i) => value + length * direction[i]),
          0.01,
        );
      const difference = (along(1) - along(-1)) / 2;
      along(0);
      expect(dot(plain.gradient(0.01), direction)).toBeNear(difference, 1e-4);
    });
  }
});

/** The gain from one row, `start`, in a problem of that row alone. */
function gainOf(objective, start, set = free, traits = {}) {
  const node = unknown(1, start.length);
  const { project, violation } = set.make({ axis: (axis) => axis });
  const factor = { node, set, planted: [start], orient: (V) => V, project, violation, gap: () => 0, ...traits };
  return gainFrom(plainProblem({ V: factor }, objective(node)), { V: [start] });
}
const distanceTo = (V, target) => sumSquares(minus(constant([target]), V));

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
    // 2|x − y| + (x + y − 8)²/4 rises along both axes from (3, 3), and is 0 at (4, 4).
    const objective = (V) =>
      plus(scaled(abs(matmul(V, constant([[1], [-1]])), 1), 2), scaled(sumSquares(shifted(sum(V), -8)), 1 / 4));
    expect(gainOf(objective, [3, 3])).toBeGreaterThan(0.99);
  });

  test('leaves a boundary at which the gradient is −∞', () => {
    expect(gainOf((V) => kl(V, constant([[1, 1, 4]])), [0, 1, 4], nonnegative)).toBeGreaterThan(0.99);
  });

  test('crosses the barrier of a square root in neither direction, but descends beside it', () => {
    // (x − 1)² + c √x has minima at 0 and at x = 0.49 for c = 1.428, which is higher, or x = 0.81 for c = 0.684, which is lower.
    const objective = (c) => (V) => plus(distanceTo(V, [1, 0]), scaled(sum(power(V, 0.5)), c));
    const gain = (c, x) => gainOf(objective(c), [x, 0], nonnegative, { offset: 0, planted: [[3, 3]] });
    expect(gain(1.428, 0.49)).toBeLessThan(1e-6);
    expect(gain(0.684, 0)).toBeLessThan(1e-6);
    expect(gain(0.684, 0.4)).toBeGreaterThan(0.1);
  });

  test('keeps a full support, and fills one that has room', () => {
    const set = mainSets.find(({ name }) => name === 'atMostNonzero(2) rows');
    const objective = (V) => distanceTo(V, [5, 0.1, 1]);
    expect(gainOf(objective, [5, 0.1, 0], set)).toBeLessThan(1e-6);
    expect(gainOf(objective, [5, 0, 0], set)).toBeGreaterThan(0.9);
  });

  test('gains nothing by scaling a penalty away', () => {
    // (w h − 1)² + w²/4 is least at w = 0.8 for h = 1, and falls for ever as h grows.
    const gain = (hasFixedScale, w) => {
      const factor = () => ({
        ...free.make(),
        node: unknown(1, 1),
        set: free,
        planted: [[1]],
        orient: (V) => V,
        gap: () => 0,
      });
      const [W, H] = [factor(), { ...factor(), hasFixedScale }];
      const objective = plus(distanceTo(times(W.node, H.node), [1]), scaled(sumSquares(W.node), 1 / 4));
      return gainFrom(plainProblem({ W, H }, objective), { W: [[w]], H: [[1]] });
    };
    expect(gain(false, 0.8)).toBeGreaterThan(0.1);
    expect(gain(true, 0.8)).toBeLessThan(1e-6);
    expect(gain(true, 0.6)).toBeGreaterThan(0.1);
  });

  test('does not count the rounding of an exact fit', () => {
    const objective = (V) => distanceTo(V, [0.1, 0.7]);
    expect(gainOf(objective, [0.1, 0.7].map(Math.fround))).toBe(0);
    expect(gainOf(objective, [0.1001, 0.7])).toBeGreaterThan(0.9);
  });
});
