import { expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';
import { largest, map, minus, product, total } from '../../generated/arrays.js';
import { expectAuxiliary } from './bounds.js';
import { displaysIn, learn, Scope } from './scope.js';

// The generated problems are too small for this branch of the step.
test('a large block with even weights takes the printed rule, which lowers the larger bound', async () => {
  const [X, M] = [p.data('X', ['n', 'm']), p.data('M', ['n', 'm'], { nonnegative: true })];
  const [W, H] = [p.variable('W', ['n', 'k'], p.nonnegative()), p.variable('H', ['k', 'm'], p.nonnegative())];
  const plan = p.compile(p.minimize(p.sumSquares(X.minus(W.matmul(H)), { weights: M })), {
    solver: { W: { method: 'hals', innerIterations: 2 } },
  });
  const values = { X: randomRows(120, 100, 1), M: map(randomRows(120, 100, 2), (value) => 0.5 + value), k: 30 };
  const point = { W: map(randomRows(120, 30, 3), (value) => value / 10), H: randomRows(30, 100, 4) };
  const objective = (at) => total(minus(values.X, product(at.W, at.H)), (value, i, j) => values.M[i][j] * value ** 2);
  const next = await expectAuxiliary({ plan, name: 'W', values, objective }, point, [randomRows(120, 30, 5)]);

  const text = plan.toLatex({ as: 'derivation' });
  const section = text.split('\\subsection*')[2];
  const scope = new Scope(plan, text, { ...values, ...point });
  learn(scope, section);
  const [, gram, rule] = displaysIn(section).flatMap((formula) => formula.split(' \\gets ')[1] ?? []);
  expect(largest(minus(scope.with({ G_W: scope.evaluate(gram) }).evaluate(rule), next.W))).toBeLessThan(1e-10);
  const excess = scope.with({ W: next.W, '\\barW': point.W }).number('\\mathcal{E}_{1}');
  expect(excess).toBeGreaterThan(0);
  expect(objective(next) + excess).toBeLessThan(objective(point));
});
