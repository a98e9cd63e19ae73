import { it } from 'vitest';
import * as p from '../../../index.js';
import { frobenius, H, refusal, W } from '../support.js';

const X = p.asMatrix([
  [1, 2, 0],
  [3, 4, 1],
]);
const plan = p.compile(p.minimize(frobenius));
const fitWith = (options) => () => plan.fit({ X, k: 1 }, options);

it('guesses a name only where one is close', async () => {
  await refusal(fitWith({ max_iter: 5 }), 'option', /Did you mean 'maxIterations'/);
  await refusal(fitWith({ tol: 1 }), 'option', /Did you mean 'tolerance'/);
  await refusal(fitWith({ sede: 1 }), 'option', /Did you mean 'seed'/);
  await refusal(fitWith({ k: 1 }), 'option', /'k'\. The choices are 'seed'/);
  await refusal(() => p.nmf({ n_components: 2 }), 'option', /'n_components'\. The choices are 'rank'/);
});

it('says where a misplaced option belongs', async () => {
  await refusal(fitWith({ solver: 'hals' }), 'option', /compile\(problem, \{ solver/);
  await refusal(() => p.nmf({ rank: 1, seed: 1 }), 'option', /nmf\(…\)\.fit\(X, \{ seed/);
});

it("explains what JavaScript's operators made of an expression", async () => {
  await refusal(() => p.sumSquares(W * H), 'value', /got NaN.*\.matmul/);
  await refusal(() => p.minimize(frobenius + p.l1(H)), 'value', /operators.*\.plus/);
});

it('shows how to give data', async () => {
  await refusal(() => plan.fit(X), 'value', /by name.*is a matrix of 2 × 3/);
  await refusal(() => p.nmf({ rank: 1 }).fit('air.csv'), 'value', /await readMatrix/);
  const fit = await fitWith({ maxIterations: 1 })();
  await refusal(() => fit.transform(X), 'option', /transform\(\{ X: matrix \}, \{ along: 'n' \}\)/);
});
