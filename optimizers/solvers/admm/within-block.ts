import { isLeft, isRight, left, right } from 'fp-ts/lib/Either.js';
import { largestOf, plus } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, holds, isFiniteValue, not } from '../../../core/compiler/algorithm/conditions.js';
import type { Statement } from '../../../core/compiler/algorithm/statements.js';
import {
  assign,
  BREAK,
  type Code,
  remark,
  repeat,
  sequence,
  when,
} from '../../../core/compiler/algorithm/statements.js';
import { nonnegative } from '../../../core/compiler/atoms/constraints/index.js';
import { inlineAtoms, openFormulas } from '../../../core/compiler/derive/atoms.js';
import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { degreeIn, isPosynomial } from '../../../core/compiler/derive/monomials.js';
import { type HessianTerm, quadraticForm } from '../../../core/compiler/derive/quadratic.js';
import {
  abs,
  addAll,
  cellCount,
  diagonalOf,
  divide,
  freeVariable,
  maximum,
  multiply,
  replace,
  scalarSummands,
  scale,
  square,
  state,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import { make } from '../../../core/compiler/language/intern.js';
import { depends, descendants, type Node, type Variable } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { hasRootOfEntries } from '../boundary.js';
import { exact } from '../exact/index.js';
import { gradient } from '../gradient/index.js';
import { hals } from '../hals/index.js';
import { project, scaledOntoSet } from '../projection.js';
import { type NamedNonsmoothTerm, proximalMap, separate } from '../proximal.js';
import { anchoring, type Block, extrapolate, type Solver, type Step, startOf, totalOf } from '../step.js';
import { isConvex } from './convexity.js';
import type { Coupling } from './coupling.js';
import { couple } from './coupling.js';

const MOST_INNER_ITERATIONS = 10;
/** Inner iterations end when both relative residuals are below this. */
const INNER_TOLERANCE = 0.02;

/** The mean of the Hessian's diagonal, which is the penalty that AO-ADMM starts from. */
function meanCurvature(hessian: readonly HessianTerm[], variable: Variable): Node {
  const traces = hessian.map((term) => {
    const { twoSided } = term;
    return twoSided
      ? multiply(twoSided.weight, total(diagonalOf(twoSided.left)), total(diagonalOf(twoSided.right)))
      : total(diagonalBound([term], variable));
  });
  return abs(divide(addAll(traces, SCALAR), cellCount(variable.dims)));
}

/** Penalties such as Σ √W, and the other terms. The former go to the copy as they are, whose steps then keep it off zero. */
function separateRoots({ terms, variable }: Block): [Term[], Term[]] {
  const isRoot = ({ node }: Term): boolean =>
    scalarSummands(inlineAtoms(node)).every(
      (summand) => hasRootOfEntries(summand, variable) && isPosynomial(summand, variable),
    );
  return [terms.filter(isRoot), terms.filter((term) => !isRoot(term))];
}

/** Until ADMM has converged, the projection can have zeros where the loss is infinite. The copy has none, so it lifts them. */
const backIntoDomain = (loss: Node, variable: Variable, copy: Variable): Statement =>
  when(not(isFiniteValue(loss)), assign(variable, scaledOntoSet(variable, maximum(variable, scale(0.5, copy)))));

function subStep(block: Block, variable: Variable, terms: readonly Term[]) {
  const sub: Block = {
    variable,
    terms: terms.filter(({ node }) => depends(node, variable)),
    ranks: block.ranks,
    automatic: true,
    inexact: true,
  };
  return [exact, hals].map((solver) => solver(sub)).find(isRight) ?? gradient(sub);
}

/** The rounds of one update. Each takes every step and then updates the multipliers; ρ adapts once, after the last. */
function rounds(
  { variable, innerIterations, penalty }: Block,
  steps: readonly Step[],
  couplings: readonly Coupling[],
): Code {
  const most = innerIterations ?? MOST_INNER_ITERATIONS;
  const count = state('rounds', variable.name);
  const residual = largestOf(...couplings.flatMap(({ residuals }) => residuals));
  const round = [
    steps.map(({ body }) => body),
    couplings.map(({ dualUpdate }) => dualUpdate),
    assign(count, plus(count, 1)),
    innerIterations === undefined && when(allOf(holds(count, '>', 1), holds(residual, '<', INNER_TOLERANCE)), BREAK),
  ];
  const adaptation = penalty
    ? `starts at ${penalty.start} and grows by the factor ${penalty.growth ?? 1}`
    : 'adapts to balance the primal and the dual residual';
  return [
    assign(count, 0),
    repeat(most, round, Math.ceil(most / 2)),
    couplings.map(({ penaltyUpdate }) => penaltyUpdate),
    remark(`${innerIterations ? '' : 'up to '}${most} rounds; each ρ ${adaptation}`),
  ];
}

/**
 * AO-ADMM (Huang, Sidiropoulos and Liavas, 2016) for min f(W) + g(W) + Σ hᵢ(eᵢ(W)), where f is smooth, and g is the constraints
 * with whatever else one proximal map covers. It solves min f(W̃) + g(W) + Σ hᵢ(Zᵢ) subject to W̃ = W and Zᵢ = eᵢ(W̃).
 */
export const withinBlock: Solver = (block) => {
  const { variable } = block;
  const [roots, others] = separateRoots(block);
  // A norm that other blocks share is reweighted, as it is in theirs.
  const parts = separate(
    { variable, terms: others },
    ({ scope, argument }) => scope !== 'group' || argument.variables.size === 1,
  );
  if (isLeft(parts)) return parts;
  const { smooth, nonsmooth } = parts.right;
  const kept: NamedNonsmoothTerm[] = [];
  for (const term of nonsmooth) if (isRight(proximalMap(variable, [...kept, term]))) kept.push(term);
  const split = nonsmooth.filter((term) => !kept.includes(term));
  const needsCopy = kept.length + variable.constraints.length > 0;
  if (!needsCopy && split.length === 0)
    return left({
      term: block.terms[0].name,
      rule: `${variable.name} has no constraint and no nonsmooth term, so there is nothing to split`,
    });
  const hasDomain =
    variable.nonnegative &&
    (roots.length > 0 || degreeIn(totalOf(smooth), variable) > (block.automatic ? 2 : Number.MAX_VALUE));
  const name = `${variable.name}̃`.normalize();
  const copy = !needsCopy
    ? variable
    : hasDomain
      ? make({ kind: 'variable', name, constraints: [nonnegative()], signed: false }, variable.dims)
      : freeVariable(name, variable.dims);
  const anchor = startOf(variable);
  const anchored = anchoring(variable, anchor);
  const onCopy = (node: Node): Node => replace(anchored(node), variable, copy);
  const splittingVariables = split.map((term, index) =>
    freeVariable(`Z_${variable.name}${split.length > 1 ? index + 1 : ''}`, term.argument.dims),
  );
  const convex =
    variable.constraints.every((constraint) => constraint.traits.convex) && isConvex(block.terms, [variable]);
  const traits = { convex, schedule: block.penalty, factor: block.penaltyFactor };
  const couplings = [
    ...split.map((term, index) =>
      couple(term.name, splittingVariables[index].name, onCopy(term.argument), splittingVariables[index], {
        ...traits,
        mayRestAtZero: block.automatic,
      }),
    ),
    ...(needsCopy ? [couple(`${name} = ${variable.name}`, name, copy, variable, traits)] : []),
  ];
  // The tangent of any other root is nearly infinite at zero, and would throw an unconstrained copy far off. It stays with the constraints.
  const isTangent = (node: Node): boolean =>
    degreeIn(node, variable) === 1 && descendants([node]).some(({ kind }) => kind === 'frozen');
  const place = (node: Node): Node =>
    scalarSummands(node).some(isTangent)
      ? addAll(scalarSummands(node).map((part) => (isTangent(part) ? anchored(part) : onCopy(part))))
      : onCopy(node);
  const terms = [
    ...smooth.map((term) => ({ ...term, node: place(term.node) })),
    ...kept.map((term) => ({ name: term.name, node: anchored(term.value(term.argument)) })),
    ...split.map((term, index) => ({ name: term.name, node: anchored(term.value(splittingVariables[index])) })),
    ...roots.map((term) => ({ ...term, node: onCopy(term.node) })),
    ...couplings.map(({ term }) => term),
  ];
  const derived = [copy, ...splittingVariables, ...(needsCopy ? [variable] : [])].map((target) =>
    subStep(block, target, terms),
  );
  const refused = derived.find(isLeft);
  if (refused) return refused;
  const steps = derived.filter(isRight).map((step) => step.right);
  const hessian = quadraticForm(openFormulas(totalOf(smooth)), variable)?.hessian ?? [];
  const reference =
    hessian.length > 0
      ? multiply(meanCurvature(hessian, variable), total(square(variable)))
      : totalOf(block.automatic && smooth.length > 0 && split.length > 0 ? smooth : block.terms);
  const freezeWeights = assign(anchor, variable);
  const sides = [
    ...split.flatMap((term, index) => [splittingVariables[index], onCopy(term.argument)]),
    ...(needsCopy ? [copy, variable] : []),
  ];
  return right<never, Step>({
    setup: sequence(
      [freezeWeights, assign(copy, variable)],
      split.map((term, index) => assign(splittingVariables[index], term.argument)),
      couplings.map(({ setup }) => setup(reference)),
      steps.map(({ setup }) => setup),
    ),
    body: sequence(
      remark(`splits off ${couplings.map(() => '{} = {}').join(' and ')}`, ...sides),
      freezeWeights,
      rounds(block, steps, couplings),
      block.automatic && needsCopy && hasDomain && backIntoDomain(totalOf(smooth), variable, copy),
    ),
    residuals: couplings.flatMap(({ residuals }) => residuals),
    variable,
    subproblems: [...new Set([copy, variable])].map((own) => ({
      variable: own,
      terms: terms.filter(({ node }) => depends(node, own)),
    })),
    solver: 'admm',
    argument: {
      kind: 'splitting',
      terms,
      steps,
      rounds: block.innerIterations ?? MOST_INNER_ITERATIONS,
      isConvex: convex,
    },
    extrapolated: project(variable, extrapolate(variable)),
    guarantee: 'none',
    reason: convex
      ? 'ADMM converges on a convex block, but not monotonically'
      : 'the block is not known to be convex, so ADMM need not converge',
  });
};
