import { type Either, left, right } from 'fp-ts/lib/Either.js';
import { openFormulas } from '../core/derive/atoms.js';
import { hasKink } from '../core/derive/kinks.js';
import { degreeIn } from '../core/derive/monomials.js';
import {
  isConvexQuadratic,
  type Piece,
  pieceOf,
  type QuadraticForm,
  quadraticForm,
  type Sandwich,
} from '../core/derive/quadratic.js';
import { reweight } from '../core/derive/reweight.js';
import {
  addAll,
  chainOf,
  dividedBy,
  leadingCoefficient,
  multiply,
  scalarSummands,
  transpose,
} from '../core/language/algebra/index.js';
import { flipped } from '../core/language/dimensions.js';
import { descendants, isIdentity, type Node, type Variable } from '../core/language/node.js';
import type { Term } from '../core/language/problem.js';
import { type Block, type Refusal, totalOf } from './step.js';

/** A block that is a quadratic, or lies under one that touches it. */
export interface QuadraticBlock extends QuadraticForm {
  readonly convex: boolean;
  readonly reweighted: boolean;
}

export function asQuadratic(terms: readonly Term[], variable: Variable): Either<Refusal, QuadraticBlock> {
  const bounds = terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'all') }));
  const beyond = bounds.find(({ node }) => degreeIn(node, variable) > 2);
  if (beyond) {
    const flaw = hasKink(beyond.node, variable, () => true) ? 'not differentiable' : 'not quadratic';
    return left({ term: beyond.name, rule: `it is ${flaw} in ${variable.name}` });
  }
  const total = totalOf(bounds);
  const form = quadraticForm(openFormulas(total), variable) as QuadraticForm;
  const convex = bounds.every(({ node }) =>
    scalarSummands(node).every((summand) => isConvexQuadratic(summand, variable)),
  );
  return right({ ...form, convex, reweighted: descendants([total]).some(({ kind }) => kind === 'held') });
}

/** A quadratic block seen by rows, or by columns through its transpose. */
export interface Orientation {
  /** The identity, or the transpose. */
  turn(node: Node): Node;
  readonly dims: readonly [string, string];
  sandwich(piece: Piece): Sandwich | undefined;
}

export function orientations({ dims }: Variable): [Orientation, Orientation] {
  return [
    { turn: (node) => node, dims, sandwich: (piece) => piece.sandwich },
    {
      turn: transpose,
      dims: flipped(dims),
      sandwich: ({ sandwich }) =>
        sandwich && { weight: sandwich.weight, left: transpose(sandwich.right), right: transpose(sandwich.left) },
    },
  ];
}

/** Is it reasonable to hold this side of a Hessian as a dense matrix? Not so a graph, or differences between neighbours. */
export function isFormable(side: Node, { ranks }: Block): boolean {
  if (ranks.has(side.dims[0])) return true;
  const isGraphLike = (factor: Node): boolean =>
    factor.dims[0] === factor.dims[1] || factor.kind === 'shift' || factor.kind === 'ones';
  return !isIdentity(side) && !chainOf(side).every(isGraphLike);
}

/** Σ weight · right over some pieces. */
export const rightSum = (sandwiches: readonly Sandwich[], dimension: string): Node =>
  addAll(
    sandwiches.map(({ weight, right: side }) => multiply(weight, side)),
    [dimension, dimension],
  );

/** The same block divided by the leading coefficient of one piece, as a person would cancel the 2 of a square. */
export function cancelled(form: QuadraticBlock, variable: Variable): QuadraticBlock & { readonly divisor: number } {
  const leading = form.pieces.find(({ cellwise }) => !cellwise) ?? form.pieces[0];
  const divisor = leading ? leadingCoefficient(leading.monomial) : 1;
  return {
    ...form,
    divisor,
    linear: dividedBy(divisor, form.linear),
    pieces: form.pieces.map(({ monomial }) => pieceOf(dividedBy(divisor, monomial), variable)),
  };
}

export const withSurrogate = (reason: string, { reweighted }: QuadraticBlock): string =>
  reweighted ? `${reason}, for a reweighted bound that touches the objective` : reason;
