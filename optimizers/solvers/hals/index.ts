import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { rule } from '../../../core/compiler/algorithm/statements.js';
import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { type NonsmoothTerm, separateNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import { type HessianTerm, isSemidefinite, type TwoSidedProduct } from '../../../core/compiler/derive/quadratic.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  abs,
  add,
  addAll,
  compact,
  constant,
  diagonalOf,
  dividedBy,
  entrywise,
  largest,
  matmul,
  maximum,
  multiply,
  NEGLIGIBLE,
  positivePart,
  rowSums,
  scale,
  TINY,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds } from '../../../core/compiler/language/constraint.js';
import { make } from '../../../core/compiler/language/intern.js';
import { depends, isIdentity, isScalar, isZero, type Node } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { hasRootOfEntries } from '../boundary.js';
import { clipToBounds } from '../projection.js';
import { actsDirectly } from '../proximal.js';
import {
  asQuadratic,
  isFormable,
  normalized,
  type Orientation,
  orientations,
  type QuadraticBlock,
  rightSum,
  subjectOf,
  withSurrogate,
} from '../quadratic-block.js';
import type { Block, Solver } from '../step.js';
import { extrapolate, repeated, totalOf } from '../step.js';

// The gradient of a quadratic block is Σ Aⱼ W Bⱼ − C. HALS needs the rows of W to be independent problems that share a
// Gram matrix G: ½ w (G + diag(s)) wᵀ − b wᵀ. Terms W Bⱼ give G, entrywise terms give s, and terms that couple rows, such as
// L W for a graph, are majorized by a diagonal. For ‖X − W H‖² + λ‖W‖², G = H Hᵀ, s = λ and b is a row of X Hᵀ.

/** The Hessian terms that give the Gram matrix: row i has the Hessian weightsᵢ · gram. */
interface GramPart {
  readonly orientation: Orientation;
  readonly hessian: readonly HessianTerm[];
  readonly gram: Node;
  readonly weights?: Node;
  /** The rows are coupled, and `weights` majorizes that coupling. */
  readonly isMajorized: boolean;
}

function gramPart(block: Block, form: QuadraticBlock, orientation: Orientation): GramPart | undefined {
  const twoSidedOf = (term: HessianTerm): TwoSidedProduct => orientation.twoSided(term) as TwoSidedProduct;
  const candidates = form.hessian.filter(
    (term) => term.twoSided && !term.cellwise && isFormable(twoSidedOf(term).right, block),
  );
  const withIdentityLeft = candidates.filter((term) => isIdentity(twoSidedOf(term).left));
  if (withIdentityLeft.length > 0)
    return {
      orientation,
      hessian: withIdentityLeft,
      gram: rightSum(withIdentityLeft.map(twoSidedOf), orientation.dims[1]),
      isMajorized: false,
    };
  const usable = candidates.filter(
    (term) =>
      twoSidedOf(term).weight.nonnegative &&
      isSemidefinite(twoSidedOf(term).right) &&
      transpose(twoSidedOf(term).left) === twoSidedOf(term).left,
  );
  const shared = usable.find((term) => twoSidedOf(term).left.kind === 'diag') ?? usable[0];
  if (!shared) return undefined;
  const { weight, left: rows, right: gram } = twoSidedOf(shared);
  return {
    orientation,
    hessian: [shared],
    gram,
    weights: multiply(weight, rowSums(abs(rows))),
    isMajorized: rows.kind !== 'diag' || !rows.nonnegative,
  };
}

/** Sweeps run along rows or columns. Best is an exact Gram matrix, and then a small one. */
function chooseGramPart(block: Block, form: QuadraticBlock): GramPart | undefined {
  const merit = (part: GramPart): number =>
    (part.isMajorized ? 0 : 2) + (block.ranks.has(part.orientation.dims[1]) ? 1 : 0);
  return orientations(block.variable)
    .flatMap((orientation) => gramPart(block, form, orientation) ?? [])
    .sort((a, b) => merit(b) - merit(a))[0];
}

/** Sums of scalars, rows or columns stay in that shape. */
const compactSum = (nodes: readonly Node[]): Node =>
  add(constant(0), ...nodes.flatMap((node) => (node.kind === 'add' ? node.args : [node])).map(compact));

function sweepUpdate(block: Block, form: QuadraticBlock, shared: GramPart | undefined, threshold: Node): Node {
  const { variable } = block;
  const rest = form.hessian.filter((term) => !shared?.hessian.includes(term));
  const [cellwise, coupled] = [
    rest.filter((term) => term.cellwise?.nonnegative),
    rest.filter((term) => !term.cellwise?.nonnegative),
  ];
  const { orient } = shared?.orientation ?? orientations(variable)[0];
  // A diagonal S majorizes the coupling terms R: in the gradient at V, R(V) becomes R(W) + S ⊙ (V − W).
  const majorizerParts = [diagonalBound(coupled, variable)];
  // In a nonconvex block Gⱼⱼ can be negative. Adding 2 |Gⱼⱼ| there makes the coordinate's curvature |Gⱼⱼ|.
  if (shared && !form.convex)
    majorizerParts.push(orient(transpose(scale(2, positivePart(scale(-1, diagonalOf(shared.gram)))))));
  const majorizer = compactSum(majorizerParts);
  const diagonal = compactSum([...cellwise.map((term) => term.cellwise as Node), majorizer]);
  const linear = add(
    form.linear,
    multiply(majorizer, variable),
    ...[...coupled, ...(shared?.isMajorized ? shared.hessian : [])].map(({ monomial }) => scale(-1, monomial)),
  );
  if (!shared) return clipToBounds(variable, entrywise('divide', linear, maximum(diagonal, TINY)));
  const { gram, weights, isMajorized } = shared;
  // Dividing row i's problem by weightsᵢ leaves its minimum, and gives all rows the same G.
  const safeWeights = weights && maximum(weights, add(multiply(NEGLIGIBLE, largest(weights)), TINY));
  const perRow = (node: Node): Node =>
    safeWeights && !isZero(node) ? entrywise('divide', node, floored(weights, safeWeights)) : node;
  // For a coupling term A W G, the weights D = diag(Σⱼ |Aᵢⱼ|) majorize A, which gives b = W G + D⁻¹ (C − A W G).
  const target = isMajorized ? add(perRow(orient(linear)), matmul(orient(variable), gram)) : perRow(orient(linear));
  const [lower, upper] = entryBounds(variable.constraints);
  const args = [orient(variable), gram, addAll([target], orient(variable).dims), perRow(orient(diagonal)), threshold];
  return orient(make({ kind: 'sweep', lower, upper, sweeps: block.innerIterations }, args[0].dims, args));
}

/** It prints as floored(weights), and its value is the second argument. */
const floored = abbreviation('floored', ([, safeWeights]) => safeWeights);

function meritOf({ variable }: Block, form: QuadraticBlock, hasL1: boolean): string {
  const extras = [...(variable.constraints.length > 0 ? ['bounds'] : []), ...(hasL1 ? ['an L1 norm'] : [])];
  const kind = `a quadratic${extras.length > 0 ? ` with ${extras.join(' and ')},` : ''}`;
  return `${subjectOf(form)} is ${kind} whose rows share one Gram matrix`;
}

/** Hierarchical alternating least squares (Cichocki and Phan, 2009): coordinate descent on the block's Gram form. */
export const hals: Solver = (block) => {
  const { variable } = block;
  const unsupportedConstraint = variable.constraints.find(
    (constraint) => couplesCells(constraint) || constraint.traits.fixes,
  );
  // A plain L1 norm of a signed variable is a threshold in the sweep.
  const isPlainL1 = ({ argument, scope, weights }: NonsmoothTerm): boolean =>
    scope === 'cell' && (argument === variable || argument === transpose(variable)) && isScalar(compact(weights));
  const parts = block.terms.map(({ name, node }) => ({
    name,
    ...separateNonsmooth(node, (at) => depends(at, variable), isPlainL1),
  }));
  const hasOwnNorm = ({ node }: Term): boolean =>
    separateNonsmooth(node, (at) => depends(at, variable)).nonsmooth.some(
      (term) => term.scope === 'group' && (block.splitNorms || actsDirectly(term, variable)),
    );
  // IRLS never reaches the exact zeros that a proximal map gives.
  if (block.automatic && block.terms.some(hasOwnNorm))
    return left({ rule: 'it would reweight a norm that has a proximal map' });
  if (block.automatic && !block.inexact && hasRootOfEntries(totalOf(block.terms), variable))
    return left({ rule: 'an entry that a sweep sets to zero could never return' });
  const l1Weight = add(
    constant(0),
    ...parts.flatMap(({ nonsmooth }) => nonsmooth.map(({ weights }) => compact(weights))),
  );
  const quadratic = asQuadratic(
    isZero(l1Weight) ? block.terms : parts.map(({ name, rest }) => ({ name, node: rest })),
    variable,
  );
  if (isLeft(quadratic)) return quadratic;
  if (unsupportedConstraint)
    return left({ rule: `a coordinate sweep keeps bounds, but not the constraint ${unsupportedConstraint}` });
  const form = normalized(quadratic.right, variable);
  if (form.hessian.length === 0)
    return left({ term: block.terms[0].name, rule: `it is linear in ${variable.name}, so it has no Gram form` });
  const shared = chooseGramPart(block, form);
  const isUnstructured = (term: HessianTerm): boolean => !term.twoSided && !term.cellwise;
  if (block.automatic && (!shared || shared.isMajorized || form.hessian.some(isUnstructured)))
    return left({ rule: 'the block has no Gram matrix that all its rows share' });
  if (!isZero(l1Weight) && (!shared || shared.weights)) {
    return left({
      term: parts.find(({ nonsmooth }) => nonsmooth.length > 0)?.name,
      rule: `a sweep takes it only beside a Gram matrix that all rows of ${variable.name} share, without row weights`,
    });
  }
  const update = rule(variable, sweepUpdate(block, form, shared, dividedBy(form.divisor, l1Weight)));
  const isExact = form.hessian.every(
    (term) => term.cellwise?.nonnegative || (shared?.hessian.includes(term) && !shared.isMajorized),
  );
  const reason = withSurrogate(
    isExact
      ? 'each coordinate moves to its exact minimum'
      : 'each coordinate moves to the minimum of a bound, in which coupled rows count by their diagonal',
    form,
  );
  return right({
    body: repeated([update], shared ? 1 : block.innerIterations),
    variable,
    solver: 'hals',
    guarantee: 'monotone',
    reason,
    merit: meritOf(block, form, !isZero(l1Weight)),
    extrapolated: clipToBounds(variable, extrapolate(variable)),
  });
};
