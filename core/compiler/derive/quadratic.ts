import {
  addAll,
  bodyOf,
  broadcastFactorsOf,
  chainOf,
  constant,
  identity,
  matmul,
  multiply,
  scale,
  scaleOf,
  transpose,
} from '../language/algebra/index.js';
import {
  depends,
  dispatch,
  forKinds,
  isIdentity,
  isScalar,
  MULTILINEAR,
  type Node,
  OPAQUE,
  type Rules,
} from '../language/node.js';
import { gradient } from './gradient.js';
import { increasingArgument } from './linear-positions.js';
import { degreeIn, monomialsOf } from './monomials.js';

/** weight · left · W · right, with a scalar weight. */
export interface TwoSidedProduct {
  readonly weight: Node;
  readonly left: Node;
  readonly right: Node;
}

/** One summand of the Hessian applied to W. */
export interface HessianTerm {
  readonly monomial: Node;
  readonly twoSided?: TwoSidedProduct;
  /** Set where the monomial is this ⊙ W; it may be a scalar, a row or a column. */
  readonly cellwise?: Node;
}

/** A block's gradient as the sum of the Hessian terms, minus `linear`. */
export interface QuadraticForm {
  readonly hessian: readonly HessianTerm[];
  readonly linear: Node;
}

function twoSidedOf(monomial: Node, variable: Node): TwoSidedProduct | undefined {
  if (isScalar(variable)) return undefined;
  const chain = chainOf(bodyOf(monomial));
  const at = chain.indexOf(variable);
  if (at < 0) return undefined;
  const [rows, columns] = variable.dims;
  return {
    weight: scaleOf(monomial),
    left: matmul(identity(rows), ...chain.slice(0, at)),
    right: matmul(...chain.slice(at + 1), identity(columns)),
  };
}

function cellwiseOf(monomial: Node, variable: Node): Node | undefined {
  const { coefficient, factors } = broadcastFactorsOf(monomial);
  const others = factors.filter((factor) => factor !== variable);
  return others.length < factors.length ? multiply(constant(coefficient), ...others) : undefined;
}

export const hessianTermOf = (monomial: Node, variable: Node): HessianTerm => ({
  monomial,
  twoSided: twoSidedOf(monomial, variable),
  cellwise: cellwiseOf(monomial, variable),
});

/** The form of a gradient that is affine in the variable. */
export function affineForm(monomials: readonly Node[], variable: Node): QuadraticForm | undefined {
  if (monomials.some((monomial) => degreeIn(monomial, variable) > 1)) return undefined;
  const varying = monomials.filter((monomial) => depends(monomial, variable));
  const negated = monomials.filter((monomial) => !depends(monomial, variable)).map((monomial) => scale(-1, monomial));
  return {
    hessian: varying.map((monomial) => hessianTermOf(monomial, variable)),
    linear: addAll(negated, variable.dims),
  };
}

/** The form of a scalar that is at most quadratic in the variable. */
export function quadraticForm(scalar: Node, variable: Node): QuadraticForm | undefined {
  return degreeIn(scalar, variable) > 2
    ? undefined
    : affineForm(monomialsOf(gradient(scalar, variable), variable), variable);
}

const semidefiniteRules: Rules<boolean> = {
  ...forKinds([...OPAQUE, 'transpose', 'reshape', 'power', 'entrywise', 'distances'], () => false),
  ...forKinds(['diag', 'ones'], (node: Node) => node.nonnegative),
  ...forKinds(['add', 'kronecker', 'frozen'], (node: Node) => node.args.every(isSemidefinite)),
  data: (node) => node.traits.semidefinite,
  shift: isIdentity,
  atom: ({ rules, args }) =>
    rules.semidefinite === true && args.every((arg) => arg.nonnegative && transpose(arg) === arg),
  // The Schur product theorem.
  multiply: (node) => node.coefficient >= 0 && node.args.every(isSemidefinite),
  // Aᵀ A, or Aᵀ M A with M semidefinite.
  matmul: ({ args: chain }) =>
    chain.every((factor, index) => transpose(factor) === chain[chain.length - 1 - index]) &&
    (chain.length % 2 === 0 || isSemidefinite(chain[(chain.length - 1) / 2])),
};

/** Is the matrix positive semidefinite by the way it is written: a Gram matrix, a Laplacian, or declared so? */
export function isSemidefinite(node: Node): boolean {
  return isScalar(node) ? node.nonnegative : node.dims[0] === node.dims[1] && dispatch(semidefiniteRules, node);
}

export const isSemidefiniteTerm = ({ twoSided, cellwise }: HessianTerm): boolean =>
  cellwise?.nonnegative ||
  (twoSided !== undefined && [twoSided.weight, twoSided.left, twoSided.right].every(isSemidefinite));

const mixtureRules: Rules<boolean, [variable: Node]> = {
  ...forKinds([...OPAQUE, 'entrywise', 'atom'], () => false),
  ...forKinds(['power', 'distances'], ({ args }: Node, variable: Node) =>
    args.every((arg) => degreeIn(arg, variable) <= 1),
  ),
  ...forKinds(MULTILINEAR, (node: Node, variable: Node) => {
    const index = increasingArgument(node, (arg) => depends(arg, variable));
    return index !== undefined && isMixtureOfSquares(node.args[index], variable);
  }),
  add: (node, variable) => node.args.every((arg) => isMixtureOfSquares(arg, variable)),
};

/** Is a node of degree at most 2 an affine part plus a nonnegative combination of squares of affine expressions? */
function isMixtureOfSquares(node: Node, variable: Node): boolean {
  return degreeIn(node, variable) <= 1 || dispatch(mixtureRules, node, variable);
}

export function isConvexQuadratic(scalar: Node, variable: Node): boolean {
  if (degreeIn(scalar, variable) > 2) return false;
  return (
    isMixtureOfSquares(scalar, variable) ||
    (quadraticForm(scalar, variable)?.hessian.every(isSemidefiniteTerm) ?? false)
  );
}
