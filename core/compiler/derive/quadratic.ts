import {
  addAll,
  bodyOf,
  chainOf,
  constant,
  factorsOf,
  identity,
  isMultilinear,
  matmul,
  multiply,
  scale,
  scaleOf,
  termOf,
  transpose,
} from '../language/algebra/index.js';
import { depends, isIdentity, isScalar, type Node } from '../language/node.js';
import { gradient } from './gradient.js';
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

/** A block's gradient as Σ pieces − linear. */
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
  const { coefficient, scalars, left, right, cores } = factorsOf([monomial], monomial.dims);
  const factors = [...scalars, ...left, ...right.map(transpose), ...cores];
  const holdsIt = isScalar(variable) ? scalars.includes(variable) : cores.includes(variable);
  return holdsIt ? multiply(constant(coefficient), ...factors.filter((factor) => factor !== variable)) : undefined;
}

export const hessianTermOf = (monomial: Node, variable: Node): HessianTerm => ({
  monomial,
  twoSided: twoSidedOf(monomial, variable),
  cellwise: cellwiseOf(monomial, variable),
});

/** The form of a gradient that is affine in the variable. */
export function affineForm(monomials: readonly Node[], variable: Node): QuadraticForm | undefined {
  if (monomials.some((monomial) => degreeIn(monomial, variable) > 1)) return undefined;
  return {
    hessian: monomials
      .filter((monomial) => depends(monomial, variable))
      .map((monomial) => hessianTermOf(monomial, variable)),
    linear: addAll(
      monomials.filter((monomial) => !depends(monomial, variable)).map((monomial) => scale(-1, monomial)),
      variable.dims,
    ),
  };
}

/** The form of a scalar that is at most quadratic in the variable. */
export function quadraticForm(scalar: Node, variable: Node): QuadraticForm | undefined {
  return degreeIn(scalar, variable) > 2
    ? undefined
    : affineForm(monomialsOf(gradient(scalar, variable), variable), variable);
}

/** Is the matrix positive semidefinite by the way it is written: a Gram matrix, a Laplacian, or declared so? */
export function isSemidefinite(node: Node): boolean {
  if (node.dims[0] !== node.dims[1]) return false;
  if (isScalar(node) || node.kind === 'diag' || node.kind === 'ones') return node.nonnegative;
  if (node.kind === 'data') return node.traits.semidefinite;
  if (node.kind === 'atom')
    return node.rules.semidefinite === true && node.args.every((arg) => arg.nonnegative && transpose(arg) === arg);
  if (node.kind === 'multiply') return node.coefficient >= 0 && node.args.every(isSemidefinite);
  if (node.kind === 'add' || node.kind === 'kronecker' || node.kind === 'frozen')
    return node.args.every(isSemidefinite);
  if (node.kind !== 'matmul') return isIdentity(node);
  const chain = node.args;
  const mirrors = chain.every((factor, index) => transpose(factor) === chain[chain.length - 1 - index]);
  return mirrors && (chain.length % 2 === 0 || isSemidefinite(chain[(chain.length - 1) / 2]));
}

export const isSemidefiniteTerm = ({ twoSided, cellwise }: HessianTerm): boolean =>
  cellwise?.nonnegative ||
  (twoSided !== undefined && [twoSided.weight, twoSided.left, twoSided.right].every(isSemidefinite));

/** Nonnegative mixtures of squares of affine expressions. */
function isMixtureOfSquares(node: Node, variable: Node): boolean {
  if (degreeIn(node, variable) <= 1) return true;
  if (node.kind === 'add') return node.args.every((arg) => isMixtureOfSquares(arg, variable));
  if (node.kind === 'power' || node.kind === 'distances') return node.args.every((arg) => degreeIn(arg, variable) <= 1);
  const moving = node.args.filter((arg) => depends(arg, variable));
  const weighsUp = termOf(node).coefficient > 0 && node.args.every((arg) => arg === moving[0] || arg.nonnegative);
  return isMultilinear(node) && moving.length === 1 && weighsUp && isMixtureOfSquares(moving[0], variable);
}

export function isConvexQuadratic(scalar: Node, variable: Node): boolean {
  if (degreeIn(scalar, variable) > 2) return false;
  return (
    isMixtureOfSquares(scalar, variable) ||
    (quadraticForm(scalar, variable)?.hessian.every(isSemidefiniteTerm) ?? false)
  );
}
