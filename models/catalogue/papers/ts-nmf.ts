import {
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  identity,
  kMeans,
  kronecker,
  minimize,
  neighborGraph,
  nonnegative,
  orthonormal,
  PartwiseError,
  parameter,
  pseudoInverse,
  smoothness,
  sumSquares,
  unitComponents,
  variable,
} from '../../framework/index.js';

/**
 * Two-dimensional semi-NMF (Peng, Zhang, Kang, Chen and Cheng, 2020). With images Xᵢ and Rᵢ = Xᵢ − Σⱼ Vᵢⱼ Uⱼ:
 * Σᵢ (‖Rᵢ P‖² + ‖Qᵀ Rᵢ‖²) − λ₁ Σᵢ (‖Xᵢ P‖² + ‖Qᵀ Xᵢ‖²) + λ₂ tr(Vᵀ (L_P + L_Q) V) with V ≥ 0 and PᵀP = QᵀQ = I.
 * L_P and L_Q are the Laplacians of the neighbour graphs of the projected images. The defaults suit unit-length images.
 */
export const tsNmf = defineModel({
  name: 'tsNmf',
  options: {
    rank: { is: 'count' },
    imageWidth: { is: 'count' },
    directions: { is: 'count', default: 9 },
    lambda1: { is: 'nonnegative', default: 1 },
    lambda2: { is: 'nonnegative', default: 0.1 },
    neighbors: { is: 'count', default: 5 },
    start: { is: ['kmeans', 'random'], default: 'kmeans' },
  },
  declare: ({ rank, imageWidth, directions, lambda1, lambda2, neighbors, start }) => {
    const X = data('X', ['n', 'a*b']);
    const V = variable('V', ['n', 'k'], nonnegative());
    const U = variable('U', ['k', 'a*b']);
    const right = kronecker(identity('a'), variable('P', ['b', 'r'], orthonormal()));
    const left = kronecker(variable('Q', ['a', 'r'], orthonormal()), identity('b'));
    const [R, XP, QX] = [X.minus(V.matmul(U)), X.matmul(right), X.matmul(left)];
    const [AP, AQ] = [neighborGraph('AP', XP, { neighbors }), neighborGraph('AQ', QX, { neighbors })];
    return {
      problem: minimize(
        sumSquares(R.matmul(right))
          .plus(sumSquares(R.matmul(left)))
          .named('fit'),
        sumSquares(XP).plus(sumSquares(QX)).times(parameter('lambda1', lambda1)).times(-1).named('energy'),
        smoothness(V, AP).plus(smoothness(V, AQ)).times(parameter('lambda2', lambda2)).named('graph'),
      ),
      solver: { P: 'exact', Q: 'exact', V: { method: 'multiplicative', exponent: 0.5 }, U: 'exact' },
      order: ['P', 'Q', 'AP', 'AQ', 'V', 'U'],
      defaults: { maxIterations: start === 'kmeans' ? 40 : 100, tolerance: 0 },
      prepare: (images) => {
        const { columns } = images;
        if (columns % imageWidth === 0)
          return { X: images, a: columns / imageWidth, b: imageWidth, r: directions, k: rank };
        throw new PartwiseError(
          'shape',
          `tsNmf cannot cut a sample of ${columns} values into rows of ${imageWidth}. Give an imageWidth that divides ${columns}.`,
        );
      },
      start: async (images, { uniform, options: { seed } }, values) => {
        const labels = start === 'kmeans' ? kMeans(images, { clusters: rank, seed }).labels : undefined;
        const codes = labels
          ? DenseMatrix.from(images.rows, rank, (i, j) => (labels[i] === j ? 1.2 : 0.2))
          : uniform(images.rows, rank);
        const centroids = data('inverse', ['k', 'n']).matmul(X);
        return { V: codes, U: await evaluate(centroids, { ...values, inverse: pseudoInverse(codes) }) };
      },
      readOut: ({ factors }) => {
        // On the transposed product, it is the columns of V that get unit length.
        const { codes, components } = unitComponents(factors.U.transpose(), factors.V.transpose());
        return { codes: components.transpose(), components: codes.transpose() };
      },
    };
  },
});
