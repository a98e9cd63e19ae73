import { test } from 'vitest';
import * as p from '../../../../index.js';
import { leaves, randomValues, valuesFor } from '../../../support/random-objectives.js';
import { map } from '../../generated/arrays.js';
import { randomSource } from '../../generated/random.js';
import { expectAuxiliary } from './bounds.js';
import { expectTrueDerivation } from './claims.js';

async function expectBounds(objective, values, point) {
  const plan = p.compile(p.minimize(objective), { solver: 'multiplicative' });
  const random = randomSource(1);
  const moved = (name, spread) => map(point[name], (value) => value * Math.exp(spread * random.normal()));
  const problem = { plan, values, objective: (at) => p.evaluate(objective, { ...values, ...at }) };
  await expectTrueDerivation(problem, point, moved, {});
  for (const name of Object.keys(point))
    await expectAuxiliary(
      { ...problem, name },
      point,
      Array.from({ length: 20 }, () => moved(name, 0.3)),
    );
}

test('the bound holds where a constant is split in one way before the variable, and in another after it', () => {
  const objective = p.formula('sumSquares(reshape(P, [1, "n*m"]) * kronecker(W, M * H\'))', leaves);
  const { W, H, ...values } = valuesFor(objective, randomValues(1));
  return expectBounds(objective, values, { W, H });
});

test('squares under weights of mixed signs are not taken as concave', () => {
  const scope = {
    A: p.data('A', [3, 2], { nonnegative: true }),
    c: p.data('c', [3, 1]),
    V: p.variable('V', [2, 2], p.nonnegative()),
  };
  // The squares add up to −2 v₁ v₂ in each column v of V.
  const objective = p.formula("sum(V) - sum(c' * (A * V).^2)", scope);
  const A = [
    [1, 1],
    [1, 0],
    [0, 1],
  ];
  return expectBounds(
    objective,
    { A, c: [[1], [-1], [-1]] },
    {
      V: [
        [1, 2],
        [1, 1],
      ],
    },
  );
});
