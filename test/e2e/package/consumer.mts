// Copied beside an installed package, and checked against its declarations.
import { compile, type DenseMatrix, data, minimize, nmf, nonnegative, sumSquares, variable } from 'partwise';

const X = data('X', ['n', 'm'], { nonnegative: true });
const W = variable('W', ['n', 'k'], nonnegative());
const H = variable('H', ['k', 'm'], nonnegative());
const samples = [
  [1, 2],
  [3, 4],
];

const fit = await compile(minimize(sumSquares(X.minus(W.matmul(H))))).fit({ X: samples, k: 1 }, { seed: 0 });
export const objective: number = fit.objective;
export const codes: DenseMatrix = (await nmf({ rank: 1, loss: 'kl' }).fit(samples)).codes;

// @ts-expect-error The inner dimensions are k and n.
W.matmul(X);
// @ts-expect-error There is no such loss.
nmf({ rank: 1, loss: 'squares' });
