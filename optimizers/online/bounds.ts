import { PartwiseError } from '../../core/base/errors.js';
import { assign, type Statement, sequence } from '../../core/compiler/algorithm/statements.js';
import { openFormulas } from '../../core/compiler/derive/atoms.js';
import { diagonalBound } from '../../core/compiler/derive/curvature-bounds.js';
import { isNonsmooth, separateNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import {
  type HessianTerm,
  isSemidefiniteTerm,
  quadraticForm,
  type TwoSidedProduct,
} from '../../core/compiler/derive/quadratic.js';
import { reweight } from '../../core/compiler/derive/reweight.js';
import { splitGradients } from '../../core/compiler/derive/split.js';
import * as algebra from '../../core/compiler/language/algebra/index.js';
import { type Dims, SCALAR } from '../../core/compiler/language/dimensions.js';
import { make } from '../../core/compiler/language/intern.js';
import {
  type DataTraits,
  depends,
  isIdentity,
  isZero,
  type Node,
  type NodeOf,
  plainTraits,
  type Variable,
} from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { proximalStep } from '../solvers/gradient/proximal-step.js';
import { dependentMonomials, proveExponent } from '../solvers/multiplicative/exponent.js';
import { withFiniteDerivatives } from '../solvers/multiplicative/update.js';
import { project } from '../solvers/projection.js';
import { totalOf } from '../solvers/step.js';
import type { Division } from './division.js';

const { add, addAll, inner, matmul, multiply, power, scale, square, subtract } = algebra;

/** A matrix without the rows' dimension, to which each block adds `value`. */
export interface Statistic {
  readonly leaf: NodeOf<'data'>;
  readonly value: Node;
}

/**
 * A majorizer of past rows' terms in one shared variable, tight where they were read. It is linear in its statistics, so
 * those of many blocks add up (Mairal, 2013).
 */
export interface Bound {
  readonly variable: Variable;
  readonly kind: 'quadratic' | 'powers' | 'gradient';
  readonly statistics: readonly Statistic[];
  /** In the variable and the leaves of the statistics. */
  readonly node: Node;
  /** Runs before the statistics of a block are read. */
  readonly prepare?: readonly Statement[];
}

/** The order up to which a side of the Hessian is kept whole. */
const LARGEST_GRAM = 512;
/** |e| is smoothed within this share of the mean |e|, since a majorizer that is tight at e = 0 has infinite curvature. */
const ROUNDED = 0.2;

function statistic(role: string, { name }: Variable, value: Node, traits: Partial<DataTraits> = {}): Statistic {
  const leaf = make({ kind: 'data', name: `${role} of ${name}`, traits: { ...plainTraits, ...traits } }, value.dims);
  return { leaf, value };
}

function smoothedAbsolutes({ name, node }: Term, variable: Variable): Term {
  const { rest, nonsmooth } = separateNonsmooth(
    node,
    (at) => depends(at, variable),
    ({ scope }) => scope === 'cell',
  );
  const rounded = nonsmooth.map(({ argument, weights }) => {
    const size = algebra.abs(argument);
    const mean = algebra.divide(inner(weights, size), inner(weights, algebra.ones(size.dims)));
    const width = algebra.maximum(size, add(scale(ROUNDED, mean), algebra.TINY));
    return scale(0.5, inner(multiply(weights, algebra.frozen('Ω', power(width, -1))), square(argument)));
  });
  return { name, node: nonsmooth.length > 0 ? add(rest, ...rounded) : node };
}

/** ½ ⟨V, A V + V B + D ⊙ V⟩ − ⟨C, V⟩. Gram matrices go into A and B, and D bounds whatever else the Hessian holds. */
function quadraticBound(
  terms: readonly Term[],
  variable: Variable,
  damping: number,
  sizeOf: (dimension: string) => number,
): Bound | undefined {
  const reweighted = addAll(
    terms.map(({ node }) => reweight(node, variable, 'all')),
    SCALAR,
  );
  const form = quadraticForm(openFormulas(reweighted), variable);
  if (!form) return undefined;
  const sides = (['left', 'right'] as const).map((side, axis) => {
    const isGram = (term: HessianTerm): boolean =>
      term.twoSided !== undefined &&
      !term.cellwise &&
      isSemidefiniteTerm(term) &&
      isIdentity(term.twoSided[side === 'left' ? 'right' : 'left']);
    const hessian = sizeOf(variable.dims[axis]) <= LARGEST_GRAM ? form.hessian.filter(isGram) : [];
    const products = hessian.map(({ twoSided }) => twoSided as TwoSidedProduct);
    const dims: Dims = [variable.dims[axis], variable.dims[axis]];
    const gram = addAll(
      products.map((twoSided) => multiply(twoSided.weight, twoSided[side])),
      dims,
    );
    const own = statistic(`${side} curvature`, variable, scale(damping, gram), { symmetric: true, semidefinite: true });
    return { hessian, own, applied: axis === 0 ? matmul(own.leaf, variable) : matmul(variable, own.leaf) };
  });
  const whole = sides.flatMap(({ hessian }) => hessian);
  const rest = form.hessian.filter((term) => !whole.includes(term));
  const diagonal = statistic('curvature', variable, scale(damping, diagonalBound(rest, variable)), {
    nonnegative: true,
  });
  const linear = statistic(
    'linear part',
    variable,
    add(
      form.linear,
      multiply(diagonal.value, variable),
      ...form.hessian.map((term) => scale(whole.includes(term) ? damping - 1 : -1, term.monomial)),
    ),
  );
  const parts = [
    ...sides.map(({ own, applied }) => ({ own, node: scale(0.5, inner(variable, applied)) })),
    { own: diagonal, node: scale(0.5, inner(diagonal.leaf, square(variable))) },
    { own: linear, node: scale(-1, inner(linear.leaf, variable)) },
  ];
  return boundOf(variable, 'quadratic', parts);
}

function boundOf(variable: Variable, kind: Bound['kind'], all: readonly { own: Statistic; node: Node }[]): Bound {
  const parts = all.filter(({ own }) => !isZero(own.value));
  const node = addAll(
    parts.map((part) => part.node),
    SCALAR,
  );
  return { variable, kind, node, statistics: parts.map(({ own }) => own) };
}

/** Σ A ⊙ Vᵖ/p − B ⊙ Vᑫ/q, the bound behind multiplicative steps, where V⁰/0 reads log V. */
function powerBound(terms: readonly Term[], variable: Variable, damping: number): Bound | undefined {
  if (!variable.nonnegative) return undefined;
  const signed = terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'signed') }));
  const proof = proveExponent(signed, variable);
  if (!('powers' in proof)) return undefined;
  const { highest, lowest } = proof.powers;
  if (highest <= lowest && Number.isFinite(highest - lowest)) return undefined;
  const { positive, negative } = splitGradients(
    signed.flatMap(({ node }) => algebra.scalarSummands(node)).map((summand) => dependentMonomials(summand, variable)),
    variable,
  );
  const part = (role: string, derivative: Node, exponent: number, sign: number) => {
    if (isZero(derivative)) return [];
    const value = algebra.entrywise('multiply', withFiniteDerivatives(derivative), power(variable, 1 - exponent));
    const own = statistic(role, variable, value, { nonnegative: true });
    const curve = exponent === 0 ? algebra.entrywise('log', variable) : scale(1 / exponent, power(variable, exponent));
    return [{ own, node: scale(sign, inner(own.leaf, curve)) }];
  };
  const damped = Number.isFinite(lowest) ? lowest + damping * (highest - lowest) : highest;
  return boundOf(variable, 'powers', [...part('rise', positive, damped, 1), ...part('fall', negative, lowest, -1)]);
}

/** ½ L ‖V‖² − ⟨C, V⟩, where a search along the block's gradient finds L. Other directions may curve more, so it is doubled. */
function gradientBound(terms: readonly Term[], variable: Variable, damping: number): Bound {
  const plain = proximalStep(
    variable,
    totalOf(terms),
    (point) => project(variable, point),
    (node) => node,
  );
  const curvature = statistic('curvature', variable, scale(2 * damping, plain.curvature), {
    nonnegative: true,
  });
  const derivative = statistic('linear part', variable, subtract(multiply(curvature.value, variable), plain.gradient));
  const parts = [
    { own: curvature, node: scale(0.5, multiply(curvature.leaf, algebra.total(square(variable)))) },
    { own: derivative, node: scale(-1, inner(derivative.leaf, variable)) },
  ];
  const prepare = sequence(
    assign(plain.point, variable),
    plain.search && assign(plain.search.slack, 1),
    plain.step,
    assign(variable, plain.point),
  );
  return { ...boundOf(variable, 'gradient', parts), prepare };
}

/** A bound for each shared variable that the rows' terms hold: the tightest kind that applies. */
export function boundsOf({ rowTerms, sharedVariables }: Division, sizeOf: (dimension: string) => number): Bound[] {
  return sharedVariables.flatMap((variable) => {
    const own = rowTerms.filter(({ node }) => depends(node, variable));
    if (own.length === 0) return [];
    // Variables of one term move at the same time, so each takes only its share of the way (De Pierro, 1995).
    const damping = Math.max(...own.map(({ node }) => sharedVariables.filter((other) => depends(node, other)).length));
    const terms = own.map((term) => smoothedAbsolutes(term, variable));
    const bound = quadraticBound(terms, variable, damping, sizeOf);
    const nonsmoothTerm = bound
      ? undefined
      : terms.find(({ node }) => isNonsmooth(reweight(node, variable, 'nonsmooth'), variable));
    if (!nonsmoothTerm)
      return [bound ?? powerBound(terms, variable, damping) ?? gradientBound(terms, variable, damping)];
    throw new PartwiseError(
      'unsupported',
      `The term ${nonsmoothTerm.name} is not differentiable in ${variable.name}, and is no weighted sum of norms, so a stream has no bound to keep for past rows. Give its atom a gradient or a majorizer, or fit all rows at once.`,
    );
  });
}
