import { type Either, left, right } from 'fp-ts/lib/Either.js';
import type { Quantity } from '../../../core/compiler/algorithm/arithmetic.js';
import { routines } from '../../../core/compiler/algorithm/routines/index.js';
import { remark, rule, sequence } from '../../../core/compiler/algorithm/statements.js';
import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { isNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import type { Powers } from '../../../core/compiler/derive/powers.js';
import { reweight } from '../../../core/compiler/derive/reweight.js';
import { splitGradients } from '../../../core/compiler/derive/split.js';
import { call, matmul, NEGLIGIBLE, scalarSummands, transpose } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import { depends, descendants, isZero, type Node } from '../../../core/compiler/language/node.js';
import { showExponent } from '../../../core/compiler/language/print/notation.js';
import type { RatioArgument } from '../argument.js';
import { isPlainSimplex, project, scaledOntoSet } from '../projection.js';
import {
  type Block,
  extrapolate,
  isReweighted,
  isWide,
  type Refusal,
  repeated,
  type Solver,
  type Step,
} from '../step.js';
import { dependentMonomials, type Proof, proveExponent, reasonOf } from './exponent.js';
import { guarded } from './guard.js';
import { newtonTrial } from './newton.js';
import { isOnSphere, tangentSides } from './on-sphere.js';
import { isConstantAlong, keptPositive, normalizedUpdate, plainUpdate, tidy, withFiniteDerivatives } from './update.js';

function checkVariable({ variable, automatic }: Block): Refusal | undefined {
  if (automatic && isOnSphere(variable)) return undefined;
  if (!variable.nonnegative)
    return { rule: `${variable.name} may be negative, and these steps keep the sign of each entry` };
  const coupling = variable.constraints.filter(couplesCells);
  const unknown = coupling.find(({ traits }) => !traits.sumsToOne && !traits.orthonormal);
  if (unknown) return { rule: `there is no multiplicative rule for the constraint ${unknown}` };
  const [low, high] = entryBounds(variable.constraints);
  const isPlain = low === 0 && high >= 1 && fixedCellsOf(variable).every(({ values }) => isZero(values));
  if (coupling.length > 1 || (coupling.length === 1 && !isPlain))
    return { rule: `there is no multiplicative rule for ${variable.constraints.join(' and ')} together` };
  return undefined;
}

/** Does some term read data, and is no polynomial? A penalty such as a group norm does not count. */
const hasDivergence = ({ terms, variable }: Block): boolean =>
  terms
    .flatMap(({ node }) => scalarSummands(node))
    .some((node) => degreeIn(node, variable) === Infinity && descendants([node]).some(({ kind }) => kind === 'data'));

/** Yang and Oja's rule for WᵀW = I, after the terms that are constant on that set have cancelled. */
function reducedStep(block: Block, argument: RatioArgument, proof: Proof): Step {
  const [{ variable }, { negative }] = [block, argument.split];
  const positive = isWide(block)
    ? matmul(negative, transpose(variable), variable)
    : matmul(variable, transpose(variable), negative);
  const derived =
    'powers' in proof ? 1 / (Math.max(proof.powers.highest, 2) - Math.min(proof.powers.lowest, 0)) : 1 / 4;
  const update = rule(
    variable,
    plainUpdate(variable, tidy({ positive, negative }), typeof block.exponent === 'number' ? block.exponent : derived),
  );
  const reason = 'the reduced orthogonality rule is unproved, and reaches the constraint only in the limit, if at all';
  return {
    body: repeated([update], block.innerIterations),
    variable,
    solver: 'multiplicative',
    guarantee: 'none',
    reason,
    argument,
    relaxes: true,
  };
}

function describeStep(
  block: Block,
  proof: Proof,
  proved: number,
  reweighted: boolean,
  update: (exponent: Quantity) => Node,
): Pick<Step, 'body' | 'guarantee' | 'reason'> {
  const { variable, exponent, innerIterations } = block;
  if (exponent === 'guarded' || (exponent === undefined && 'obstacle' in proof)) {
    const reason =
      'obstacle' in proof
        ? `no proof covers ${proof.obstacle}`
        : `a guard was asked for in place of the proved exponent ${showExponent(proved)}`;
    return { body: guarded(block, update), guarantee: 'guarded', reason };
  }
  const body = repeated([rule(variable, update(exponent ?? proved))], innerIterations);
  if ('obstacle' in proof) return { body, guarantee: 'none', reason: `no proof covers ${proof.obstacle}` };
  if ((exponent ?? proved) <= proved * (1 + 1e-12))
    return {
      body,
      guarantee: 'monotone',
      reason: reasonOf(proof, reweighted, (exponent ?? proved) >= proved * (1 - 1e-12)),
    };
  return { body, guarantee: 'none', reason: `the exponent is above the proved ${showExponent(proved)}` };
}

/** The multiplier of a sum is a linear term of either sign, so the powers must enclose 1. A convex quadratic stays one. */
function onSimplex({ highest, lowest }: Powers): Proof {
  const [high, low] = [Math.max(highest, 1), Math.min(lowest, 1)];
  const spread = Math.max(1, high - low);
  return { exponent: 1 / spread, powers: { highest: high, lowest: high - low < 1 ? high - 1 : low } };
}

const SLOWER = { rule: 'gradient steps converge faster on this block' };

/** It is worth taking only for the Newton steps that usually replace it. */
function stepOnSphere(block: Block, argument: RatioArgument, exponent: number): Either<Refusal, Step> {
  const [{ variable }, sides] = [block, tidy(argument.split)];
  const trial = block.exponent === undefined && newtonTrial(block, sides, exponent);
  if (!trial) return left(SLOWER);
  const tangent = tangentSides(variable, sides);
  return right({
    body: guarded(block, (own) => project(variable, plainUpdate(variable, tangent, own))),
    variable,
    solver: 'multiplicative',
    guarantee: 'guarded',
    reason: 'no proof covers the ratio of the gradient along the sphere',
    merit: 'the loss is a divergence, whose uneven curvature these steps follow',
    argument,
    extrapolated: project(variable, keptPositive(extrapolate(variable), variable, 1 / 2)),
    trial,
  });
}

/** W ← W ⊙ (∇⁻/∇⁺)^η, with the gradient split by sign and η from the recipe of Yang and Oja (2012). */
export const multiplicative: Solver = (block) => {
  const { variable } = block;
  const refusal = checkVariable(block);
  if (refusal) return left(refusal);
  const coupling = block.orthogonal
    ? { orthonormal: true, sumsToOne: undefined }
    : variable.constraints.find(couplesCells)?.traits;
  const isSupported = !coupling || isPlainSimplex(variable) || isOnSphere(variable);
  if (
    block.automatic &&
    (!isSupported || block.orthogonal || block.inexact || block.acceleration === false || !hasDivergence(block))
  )
    return left(SLOWER);
  const terms = block.terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'signed') }));
  const reweighted = terms.some(({ node }) => isReweighted(node));
  if (block.automatic && reweighted) return left(SLOWER);
  const nonsmooth = terms.find(({ node }) => isNonsmooth(node, variable));
  if (nonsmooth)
    return left({
      term: nonsmooth.name,
      rule: `it is not differentiable in ${variable.name}, so these steps would stall where it is not`,
    });
  const split = splitGradients(
    terms.flatMap(({ node }) => scalarSummands(node)).map((summand) => dependentMonomials(summand, variable)),
    variable,
  );
  const sides = { positive: withFiniteDerivatives(split.positive), negative: withFiniteDerivatives(split.negative) };
  const proof = proveExponent(terms, variable);
  if (block.automatic && 'obstacle' in proof) return left(SLOWER);
  const isEmpty = isZero(sides.negative) || (isZero(sides.positive) && !coupling?.orthonormal);
  if (isEmpty && !coupling?.sumsToOne)
    return left({
      term: terms[0].name,
      rule: `its gradient in ${variable.name} has one sign only, so there is no ratio`,
    });
  const facts: RatioArgument = { kind: 'ratio', smooth: terms, nonsmooth: [], split: sides };
  if (coupling?.orthonormal) {
    if (block.exponent === 'guarded')
      return left({ rule: 'the reduced orthogonality rule leaves the constraint, so the objective cannot guard it' });
    return terms.length > 1
      ? left({ term: terms[1].name, rule: 'the reduced orthogonality rule takes a single loss' })
      : right(reducedStep(block, facts, proof));
  }
  if (isOnSphere(variable)) return stepOnSphere(block, facts, 'exponent' in proof ? proof.exponent : 1);
  const axis = coupling?.sumsToOne;
  const ratio = isEmpty ? sides : tidy(sides);
  const own = axis && 'powers' in proof && !proof.quadratic ? onSimplex(proof.powers) : proof;
  const proved = 'exponent' in own ? own.exponent : 1;
  // The multiplier of a sum joins a linear term that is the same all along the line, and then only scales the line.
  const isLevel = (side: Node): boolean => !depends(side, variable) && isConstantAlong(axis, side);
  const hasClosedForm = block.automatic && !isEmpty && isLevel(ratio.positive);
  const step = describeStep(block, own, proved, reweighted, (exponent) => {
    if (!axis) return plainUpdate(variable, ratio, exponent);
    if (hasClosedForm) return normalizedUpdate(variable, ratio.negative, exponent);
    const [fixed, varying] = typeof exponent === 'number' ? [exponent, []] : [undefined, [exponent]];
    const inputs = [variable, ratio.negative, ratio.positive, NEGLIGIBLE, ...varying];
    return call(routines.sumToOne(axis, fixed), variable.dims, inputs, false);
  });
  const lines = axis === 'all' ? 'the cells' : `each ${axis?.slice(0, -1)}`;
  const body = sequence(
    step.body,
    axis && !hasClosedForm && remark(`ν makes ${lines} sum to 1, and is found by a root search`),
  );
  const trial = block.automatic && block.exponent === undefined ? newtonTrial(block, ratio, proved) : undefined;
  if (block.automatic && axis && !trial) return left(SLOWER);
  // A rule that was asked for by name runs as papers print it, unless acceleration was asked for too.
  const extrapolated =
    block.automatic || block.acceleration === true
      ? scaledOntoSet(variable, keptPositive(extrapolate(variable), variable, trial && 1 / 2))
      : undefined;
  const isLoss = (node: Node): boolean =>
    degreeIn(node, variable) === Infinity && findApproximations([node]).length > 0;
  const merit = block.terms.some(({ node }) => isLoss(node))
    ? undefined
    : 'the block is no polynomial and has a proved rule, which follows its uneven curvature';
  const argument: RatioArgument = {
    ...facts,
    exponent: step.guarantee === 'guarded' ? undefined : ((block.exponent as number | undefined) ?? proved),
    proof: 'powers' in own ? { powers: own.powers, exponent: proved, isQuadratic: !!own.quadratic } : undefined,
    sums: axis,
  };
  return right({ ...step, argument, body, variable, merit, solver: 'multiplicative', extrapolated, trial });
};
