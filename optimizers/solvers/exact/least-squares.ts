import { routines } from '../../../core/compiler/algorithm/routines/index.js';
import type { QuadraticForm, TwoSidedProduct } from '../../../core/compiler/derive/quadratic.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  addAll,
  bodyOf,
  call,
  chainOf,
  EPSILON,
  entrywise,
  largest,
  matmul,
  multiply,
  scale,
  subtract,
  summandsOf,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../core/compiler/language/dimensions.js';
import { isIdentity, isZero, type Node } from '../../../core/compiler/language/node.js';
import { isFormable, type Orientation, orientations, rightSum } from '../quadratic-block.js';
import type { Block } from '../step.js';

const invert = (matrix: Node): Node => call(routines.pinv(), matrix.dims, [matrix]);

/** The W of A W + W B = C for symmetric A and B, in the eigenvectors of both. */
const sylvester = abbreviation(
  'sylvester',
  ([A, B, C]) => {
    const [[U, a], [V, b]] = [A, B].map((side) => [
      call(routines.eigenvectors(), side.dims, [side]),
      call(routines.eigenvalues(), [side.dims[0], UNIT], [side]),
    ]);
    const sums = add(a, transpose(b));
    const isRegular = entrywise('greater', sums, scale(16, multiply(EPSILON, largest(sums))));
    return matmul(
      U,
      entrywise('divide', entrywise('multiply', isRegular, matmul(transpose(U), C, V)), sums),
      transpose(V),
    );
  },
  3,
);

export interface ClosedForm {
  readonly value: Node;
  /** The dimensions along which a dense matrix is factorized. */
  readonly factorized: readonly string[];
}

/** A W M = C M is solved by A† C whatever the metric M is, so M needs no factorization. */
function withoutMetric(
  block: Block,
  { hessian, linear }: QuadraticForm,
  { twoSided, orient, dims }: Orientation,
): ClosedForm | undefined {
  const products = hessian.map((term) => twoSided(term) as TwoSidedProduct);
  const [{ left, right }] = products;
  if (isIdentity(right) || !isFormable(left, block) || products.some((other) => other.left !== left)) return undefined;
  const heads = summandsOf(orient(linear)).map((summand) => chainOf(bodyOf(summand)).slice(0, -chainOf(right).length));
  const target = heads
    .flatMap((head) => (head.at(-1)?.dims[1] === dims[1] ? [matmul(...head)] : []))
    .find((C) =>
      isZero(
        subtract(
          orient(linear),
          addAll(
            products.map((term) => multiply(term.weight, matmul(C, term.right))),
            dims,
          ),
        ),
      ),
    );
  return target && { value: orient(matmul(invert(left), target)), factorized: [dims[0]] };
}

/** The minimiser of a free convex quadratic, where its Hessian has a structure that can be inverted side by side. */
export function leastSquares(block: Block, form: QuadraticForm): ClosedForm | undefined {
  const { hessian, linear } = form;
  if (hessian.length === 0 || hessian.some(({ twoSided }) => !twoSided)) return undefined;
  const [byRows, byColumns] = orientations(block.variable);
  const unweighted = [byRows, byColumns]
    .map((orientation) => withoutMetric(block, form, orientation))
    .find((closed) => closed);
  if (unweighted) return unweighted;
  for (const { twoSided, orient, dims } of [byRows, byColumns]) {
    const products = hessian.map((term) => twoSided(term) as TwoSidedProduct);
    const { left } = products[0];
    if (products.some((other) => other.left !== left) || !products.some(({ right }) => isFormable(right, block)))
      continue;
    const solved = matmul(orient(linear), invert(rightSum(products, dims[1])));
    if (isIdentity(left)) return { value: orient(solved), factorized: [dims[1]] };
    if (left.kind === 'diag')
      return { value: orient(entrywise('divide', solved, left.args[0])), factorized: [dims[1]] };
    if (isFormable(left, block)) return { value: orient(matmul(invert(left), solved)), factorized: dims };
  }
  const products = hessian.map(({ twoSided }) => twoSided as TwoSidedProduct);
  const [rights, lefts] = [
    products.filter(({ left }) => isIdentity(left)),
    products.filter(({ left }) => !isIdentity(left)),
  ];
  const isSylvester =
    lefts.every(({ right }) => isIdentity(right)) &&
    lefts.some(({ left }) => isFormable(left, block)) &&
    rights.some(({ right }) => isFormable(right, block));
  if (!isSylvester) return undefined;
  const A = addAll(lefts.map(({ weight, left }) => multiply(weight, left)));
  return { value: sylvester(A, rightSum(rights, byRows.dims[1]), linear), factorized: byRows.dims };
}
