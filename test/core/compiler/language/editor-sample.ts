import {
  compile,
  type DenseMatrix,
  data,
  type Expression,
  evaluate,
  formula,
  graph,
  kl,
  knnGraph,
  minimize,
  nonnegative,
  parameter,
  rowSums,
  smoothness,
  sumSquares,
  trace,
  variable,
} from '../../../../models/framework/index.js';

declare const faces: number[][];

const X = data('X', ['n', 'm'], { nonnegative: true });
const A = graph('A', 'n');
const W = variable('W', ['n', 'k'], nonnegative());
const H = variable('H', ['k', 'm'], nonnegative());
const lambda = parameter('lambda', 100);
const problem = minimize(sumSquares(X.minus(W.matmul(H))), smoothness(W, A).times(lambda));
const plan = compile(problem, { solver: 'multiplicative' });
await plan.fit({ X: faces, A: knnGraph(faces, { neighbors: 5 }), k: 20 }, { seed: 0 });

export const list: Expression[] = [X, W.T, lambda, X.over(rowSums(X)), formula('W*H', { W, H })];
minimize(...list.map((each) => sumSquares(each.minus(W.matmul(each)))));
const views = [1, 2].map((v) => data(`X${v}`, ['n', `m${v}`]));
minimize(...views.map((view, v) => sumSquares(view.minus(W.matmul(variable(`H${v}`, ['k', view.dims[1]]))))));
export const scalar: number = await evaluate(sumSquares(X), { X: faces });
export const matrix: DenseMatrix = await evaluate(X.T, { X: faces });

// @ts-expect-error k is not n
W.matmul(X);
// @ts-expect-error k is not m
X.minus(W);
// @ts-expect-error a transpose swaps the names
X.plus(W.matmul(H).T);
// @ts-expect-error the graph is over n
smoothness(H, A);
// @ts-expect-error the sides of a divergence differ
kl(X, W);
// @ts-expect-error W is not square
trace(W);
// @ts-expect-error a power is a plain number
W.pow(lambda);
// @ts-expect-error there is no such solver
compile(problem, { solver: 'newton' });
