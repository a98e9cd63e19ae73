import {
  columnKernelFeatures,
  cosineSimilarity,
  DenseMatrix,
  data,
  defineModel,
  identity,
  kronecker,
  minimize,
  orthonormal,
  parameter,
  spectralClustering,
  sumSquares,
  svd,
  variable,
} from '../../framework/index.js';

/** The fourth powers of the cosines between the samples, in the singular vectors of Z weighted by √σ. */
function affinityOf(Z: DenseMatrix): DenseMatrix {
  const { values, right } = svd(Z);
  const weights = values.map((value) => (value > 1e-4 * values[0] ? Math.sqrt(value) : 0));
  const cosines = cosineSimilarity(DenseMatrix.from(Z.rows, Z.rows, (i, j) => right.get(i, j) * weights[j]));
  return DenseMatrix.from(Z.rows, Z.rows, (i, j) => cosines.get(i, j) ** 4);
}

/**
 * Kernel two-dimensional ridge regression (Peng, Zhang, Kang, Chen and Cheng, 2020):
 * Σᵢ ‖(Xᵢ − Σⱼ Zᵢⱼ Xⱼ) P‖² + λ Σᵢ ‖Xᵢ − Xᵢ P Pᵀ‖² + γ ‖Z‖² with PᵀP = I, where Xᵢ is image i with each of its
 * columns replaced by kernel features. The linear kernel gives the paper's TRR. The defaults suit pixels in [0, 1].
 */
export const ktrr = defineModel({
  name: 'ktrr',
  options: {
    clusters: { is: 'count' },
    imageWidth: { is: 'count' },
    directions: { is: 'count', default: 5 },
    lambda: { is: 'nonnegative', default: 1 },
    gamma: { is: 'positive', default: 1 },
    kernel: { is: ['rbf', 'polynomial', 'linear'], default: 'rbf' },
    sigma: { is: 'positive', default: 10 },
    degree: { is: 'count', default: 2 },
    offset: { is: 'nonnegative', default: 1 },
    kernelRank: { is: 'count', default: 512 },
  },
  declare: ({ clusters, directions, lambda, gamma, sigma, kernelRank, ...kernel }) => {
    const X = data('X', ['n', 'a*b']);
    const P = variable('P', ['b', 'r'], orthonormal());
    const Z = variable('Z', ['n', 'n']);
    const projected = X.matmul(kronecker(identity('a'), P));
    // ‖Xᵢ − Xᵢ P Pᵀ‖² = ‖Xᵢ‖² − ‖Xᵢ P‖², since PᵀP = I.
    const lost = sumSquares(X).minus(sumSquares(projected));
    return {
      problem: minimize(
        sumSquares(projected.minus(Z.matmul(projected))).named('fit'),
        lost.times(parameter('lambda', lambda)).named('projection'),
        sumSquares(Z).times(parameter('gamma', gamma)).named('ridge'),
      ),
      solver: 'exact',
      order: ['P', 'Z'],
      defaults: { maxIterations: 5 },
      prepare: (images) => {
        const options = { ...kernel, bandwidth: Math.SQRT2 * sigma, rank: kernelRank };
        const { features, height } = columnKernelFeatures(images, options);
        return { X: features, a: height, b: kernel.imageWidth, r: directions };
      },
      start: ({ rows }) => ({ Z: new DenseMatrix(rows, rows) }),
      reconstructs: false,
      readOut: ({ factors }) => ({ codes: factors.Z, components: factors.P.transpose() }),
      cluster: (Z, count, { options }) =>
        spectralClustering(affinityOf(Z), { clusters: count ?? clusters, seed: options.seed }),
    };
  },
});
