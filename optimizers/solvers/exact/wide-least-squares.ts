// (D + Xᵀ A X) W = Xᵀ C, with a positive diagonal D and an X that has fewer rows than columns, as in ridge regression on few
// samples. The solution lies in the range of D⁻¹ Xᵀ, so only matrices of the order of X's rows are factorized.
import { over } from '../../../core/compiler/algorithm/arithmetic.js';
import { routines } from '../../../core/compiler/algorithm/routines/index.js';
import type { QuadraticForm, TwoSidedProduct } from '../../../core/compiler/derive/quadratic.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  addAll,
  bodyOf,
  call,
  chainOf,
  constant,
  diag,
  EPSILON,
  entrywise,
  identity,
  largest,
  matmul,
  maximum,
  multiply,
  power,
  scale,
  scaleOf,
  summandsOf,
  TINY,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../core/compiler/language/dimensions.js';
import { isIdentity, type Node } from '../../../core/compiler/language/node.js';
import type { Orientation } from '../quadratic-block.js';

/**
 * With δ the least entry of D, E = δ D⁻¹ and X E Xᵀ = Q Λ Qᵀ, the columns of E Xᵀ Q Λ^(−1/2) are a basis in which D is δ I.
 * There the system is (δ I + Rᵀ A R) Y = Rᵀ C, with R = Q Λ^(1/2).
 */
const woodbury = abbreviation(
  'woodbury',
  ([d, X, A, C]) => {
    const inverses = over(1, maximum(d, TINY));
    const delta = over(1, largest(inverses));
    const image = entrywise('multiply', transpose(X), entrywise('multiply', delta, inverses));
    const K = matmul(X, image);
    const [Q, values] = [
      call(routines.eigenvectors(), K.dims, [K]),
      call(routines.eigenvalues(), [K.dims[0], UNIT], [K]),
    ];
    const isRegular = entrywise('greater', values, scale(16, multiply(EPSILON, largest(values))));
    const roots = power(maximum(values, TINY), 0.5);
    const [R, S] = [entrywise('multiply', isRegular, roots), over(isRegular, roots)].map((column) =>
      matmul(Q, diag(column)),
    );
    const reduced = add(multiply(delta, identity(K.dims[0])), matmul(transpose(R), A, R));
    return matmul(image, S, call(routines.pinv(), K.dims, [reduced]), transpose(R), C);
  },
  4,
);

/** A multiple of the identity is positive all along its diagonal or nowhere, and so are the weights of IRLS. */
const isEvenDiagonal = ({ weight, left }: TwoSidedProduct): boolean =>
  weight.nonnegative &&
  (isIdentity(left) || (left.kind === 'diag' && left.nonnegative && left.args[0].kind === 'frozen'));

export interface WideForm {
  readonly value: Node;
  /** The dimensions of X. */
  readonly dims: readonly [short: string, long: string];
}

/** The minimizer, for a Hessian that acts on the columns in this orientation and has the form above. */
export function wideLeastSquares(
  { hessian, linear }: QuadraticForm,
  { twoSided, orient }: Orientation,
): WideForm | undefined {
  const products = hessian.flatMap((term) => twoSided(term) ?? []);
  if (products.length < hessian.length || !products.every(({ right }) => isIdentity(right))) return undefined;
  const [diagonals, others] = [products.filter(isEvenDiagonal), products.filter((product) => !isEvenDiagonal(product))];
  const X = others.length > 0 ? chainOf(others[0].left).at(-1) : undefined;
  const opensWithX = (chain: readonly Node[]): boolean =>
    X !== undefined && chain.length > 1 && chain[0] === transpose(X);
  const sources = summandsOf(orient(linear));
  if (!X || X.dims[0] === X.dims[1] || X.dims[0] === UNIT || sources.length === 0) return undefined;
  if (!others.every(({ left }) => opensWithX(chainOf(left)) && chainOf(left).at(-1) === X)) return undefined;
  if (!sources.every((summand) => opensWithX(chainOf(bodyOf(summand))))) return undefined;
  const d = add(
    constant(0),
    ...diagonals.map(({ weight, left }) => (isIdentity(left) ? weight : multiply(weight, left.args[0]))),
  );
  const inside = others.map(({ weight, left }) =>
    multiply(weight, matmul(identity(X.dims[0]), ...chainOf(left).slice(1, -1))),
  );
  const C = addAll(sources.map((summand) => multiply(scaleOf(summand), matmul(...chainOf(bodyOf(summand)).slice(1)))));
  return { value: orient(woodbury(d, X, addAll(inside), C)), dims: X.dims };
}
