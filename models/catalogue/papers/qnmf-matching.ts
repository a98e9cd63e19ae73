import {
  bestAssignment,
  DenseMatrix,
  data,
  defineModel,
  eigenvectorMatch,
  equal,
  identity,
  type Matrix,
  minimize,
  nonnegative,
  orthogonality,
  PartwiseError,
  parameter,
  svd,
  variable,
} from '../../framework/index.js';
import { divergence } from './qnmf.js';

/** A multiplicative step cannot move an entry from zero, and the assignment divides by each. */
const FLOOR = 1e-12;

const undirected = (X: Matrix) => DenseMatrix.from(X.rows, X.rows, (i, j) => (X.get(i, j) + X.get(j, i)) / 2);

/**
 * Graph matching (Yang and Oja, 2012): X1 ≈ W X2 Wᵀ with W ≥ 0 and WᵀW = I, which makes W a permutation. With `mu`, the
 * penalty μ ‖WᵀW − I‖² takes the constraint's place. `labels()` gives each node of X1 its node of X2.
 *
 * The start decides the result. It is the eigenvector match of Umeyama (1988), scaled to spectral norm 1.
 */
export const qnmfMatching = defineModel({
  name: 'qnmfMatching',
  input: 'views',
  options: {
    loss: { is: ['frobenius', 'kl'], default: 'kl' },
    mu: { is: 'positive', default: undefined },
  },
  declare: ({ loss, mu, views }) => {
    if (views !== 2)
      throw new PartwiseError(
        'shape',
        `qnmfMatching matches two graphs, but got ${views}. Give their adjacency matrices as [X1, X2].`,
      );
    const X1 = data('X1', ['n', 'n'], { nonnegative: true });
    const X2 = data('X2', ['k', 'k'], { nonnegative: true });
    const W = variable('W', ['n', 'k'], nonnegative());
    const fit = divergence(X1, W.matmul(X2).matmul(W.T), { loss, order: undefined });
    return {
      problem:
        mu === undefined
          ? minimize(fit).subjectTo(equal(W.T.matmul(W), identity('k')))
          : minimize(fit, orthogonality(W).times(parameter('mu', mu)).named('orthogonality')),
      solver: 'multiplicative',
      defaults: { maxIterations: 1000, tolerance: 0 },
      prepare: (graphs) => {
        const odd = graphs.find(({ rows, columns }) => rows !== columns);
        if (odd)
          throw new PartwiseError(
            'shape',
            `qnmfMatching needs square adjacency matrices, but got one of ${odd.rows} × ${odd.columns}.`,
          );
        return { X1: graphs[0], X2: graphs[1] };
      },
      start: ([first, second], { uniform }) => {
        const match = eigenvectorMatch(undirected(second), undirected(first));
        const [norm] = svd(match, { rank: 1 }).values;
        // Where a graph has symmetries the match is an even blend of them, a saddle point that only rounding error would leave.
        const jitter = uniform(match.rows, match.columns, 1, 1.01);
        const entry = (i: number, j: number) => Math.max((jitter.get(i, j) * match.get(i, j)) / norm, FLOOR);
        return { W: DenseMatrix.from(match.rows, match.columns, entry) };
      },
      reconstructs: false,
      readOut: ({ factors }) => ({ codes: factors.W, components: factors.W.transpose() }),
      cluster: (codes, count) => {
        if (count !== undefined && count !== codes.columns)
          throw new PartwiseError(
            'option',
            `qnmfMatching pairs nodes, so it cannot form ${count} clusters. Call labels() without a count.`,
          );
        return bestAssignment(
          DenseMatrix.from(codes.rows, codes.columns, (i, j) => -1 / Math.max(codes.get(i, j), FLOOR)),
        );
      },
    };
  },
});
