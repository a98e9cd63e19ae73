// Under weights Ω, row i has its own Gram matrix Bᵀ diag(ωᵢ) B, and forming them all costs about k/4 gradients. Where the
// weights are fairly even it is cheaper to raise them all to the largest, τ: that majorizes the block, and all rows share τ BᵀB.
// For one loss this is HALS on the surrogate data Y + Ω ⊙ (X − Y) / τ, as in the EM algorithm of Srebro and Jaakkola (2003).
import { largestOf, over, plus, remainder, root, times } from '../../../core/compiler/algorithm/arithmetic.js';
import { allOf, anyOf, type Condition, holds, isSet } from '../../../core/compiler/algorithm/conditions.js';
import { assign, remark, rule, type Statement, when } from '../../../core/compiler/algorithm/statements.js';
import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { gradient } from '../../../core/compiler/derive/gradient.js';
import type { WeightedProduct } from '../../../core/compiler/derive/weighted-products.js';
import {
  abs,
  add,
  broadcast,
  broadcastFactorsOf,
  cellCount,
  columnSums,
  constant,
  diag,
  diagonalOf,
  dividedBy,
  frozen,
  largest,
  matmul,
  multiply,
  positivePart,
  power,
  replace,
  rowSums,
  scale,
  square,
  state,
  subtract,
  total,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../core/compiler/language/dimensions.js';
import { descendants, isZero, type Node } from '../../../core/compiler/language/node.js';
import type { HessianBound } from '../argument.js';
import type { ScaledBlock } from '../quadratic-block.js';
import type { RowProblems } from '../row-problems.js';
import { type Block, DAMPING, scalarSlots, totalOf } from '../step.js';
import type { GramPart } from './gram-part.js';
import { againstConcavity, perRow } from './sweep.js';

/** Up to so many multiplications, the rows' own Gram matrices take no time worth saving. */
const CHEAP_GRAMS = 1e7;
/** Up to so many cells, there is room for weights that change. */
const MOST_CELLS = 2 ** 25;
/** Weights whose mean is a smaller share of the largest are uneven at any rank. */
const LEAST_EVENNESS = 0.1;
const RENEWAL = 4;
/** Under uneven weights, trial steps need so many entries in a row for each coordinate. They pause above this damping, and in one of so many updates. */
const [FEWEST_SAMPLES, MOST_DAMPING, PERIOD] = [4, 0.3, 10];

/** The factors of the weights that stay as they are, such as a mask. */
const fixedPart = (weights: Node): Node =>
  broadcast(
    multiply(constant(1), ...broadcastFactorsOf(weights).factors.filter((factor) => !isDynamic(factor))),
    weights.dims,
  );

const isDynamic = (node: Node): boolean => descendants([node]).some(({ kind }) => kind === 'variable');

function hasCheapGrams({ weights, basis }: WeightedProduct): Condition {
  const k = cellCount([basis.dims[1], UNIT]);
  return holds(times(cellCount(weights.dims), k, k), '<=', CHEAP_GRAMS);
}

/** A step of the majorizer is shorter by about mean(Ω) / max(Ω), and cheaper by about 3 / (k + 2). */
function hasUnevenWeights({ weights, basis }: WeightedProduct): Condition {
  const [cells, k] = [cellCount(weights.dims), cellCount([basis.dims[1], UNIT])];
  const least = largestOf(LEAST_EVENNESS, over(3, plus(k, 2)));
  const isUneven = (own: Node): Condition => holds(over(total(abs(own)), cells), '<', times(least, largest(abs(own))));
  const fixed = fixedPart(weights);
  return anyOf(
    isDynamic(weights) && fixed.kind !== 'ones' && isUneven(fixed),
    isDynamic(weights) ? allOf(holds(cells, '<=', MOST_CELLS), isUneven(weights)) : isUneven(weights),
  );
}

/** The same problems with a curvature that is not negative, whatever the sign of the weights. */
function withoutConcavity(problems: RowProblems, part: GramPart): { problems: RowProblems; bounds: HessianBound[] } {
  const { start, gram, weighted = [] } = problems;
  const own = weighted.map(({ weights, basis }) => matmul(weights, square(basis)));
  const added = againstConcavity(add(transpose(diagonalOf(gram)), ...own));
  const bound = part.orientation.orient(multiply(part.weights ?? constant(1), added, start));
  return {
    problems: {
      ...problems,
      diagonal: add(problems.diagonal, added),
      linear: add(problems.linear, multiply(added, start)),
    },
    bounds: [{ by: 'proximal', exact: [], bound }],
  };
}

export interface WeightedSteps {
  readonly body: readonly Statement[];
  readonly trial: readonly Statement[];
  /** What the step with the rows' own Gram matrices adds to the Hessian, and what the one with even weights takes in its place. */
  readonly bounds: readonly HessianBound[];
  readonly even: readonly HessianBound[];
}

/** The gradient as it was written. It holds the residual, which takes one product where its expansion takes several. */
const slopeOf = (form: ScaledBlock, variable: Node): Node =>
  dividedBy(form.divisor, gradient(openFormulas(totalOf(form.terms)), variable));

/** The right-hand side in that form, −∇f(0). */
export const compactLinear = (form: ScaledBlock, variable: Node): Node =>
  scale(-1, replace(slopeOf(form, variable), variable, constant(0, variable.dims)));

const columnMeans = (matrix: Node): Node => multiply(columnSums(matrix), power(cellCount([matrix.dims[0], UNIT]), -1));

/** The mean weight of each column. Where the weights change, taking it is a pass over them, so it is done only now and then. */
function meanWeights(weights: Node, owner: string): { column: Node; renew: Statement[] } {
  const column = transpose(columnMeans(weights));
  if (!isDynamic(weights)) return { column, renew: [] };
  const [kept, age] = [state('ω', owner, column.dims), state('age of ω', owner)];
  const renew = [
    when(holds(age, '==', 0), assign(kept, column)),
    assign(age, remainder(plus(age, 1), RENEWAL)),
    remark(`{} = {}, renewed once in ${RENEWAL} updates`, kept, column),
  ];
  return { column: kept, renew };
}

/** How much curvature each row has beside the mean row, and whether the rows have too few entries for that to describe them. */
interface RowShares {
  readonly shares: Node;
  readonly areThin: Condition;
}

/** They are known where all of a row's Gram matrix lies under weights with a part that stays the same. */
function rowShares({ gram, weighted = [] }: RowProblems): RowShares | undefined {
  const fixed = fixedPart(weighted[0].weights);
  if (!isZero(gram) || weighted.length > 1 || fixed.kind === 'ones' || !fixed.nonnegative) return undefined;
  const [sums, k] = [rowSums(fixed), cellCount([gram.dims[0], UNIT])];
  const samples = largestOf(over(square(sums), rowSums(square(fixed))), 1);
  // The Gram matrix of s samples of k coordinates spreads about its mean like √(k/s) (Marchenko and Pastur, 1967).
  const margin = plus(1, times(0.5, root(over(k, samples))));
  return {
    shares: frozen('r', times(over(sums, columnMeans(sums)), margin)),
    areThin: holds(columnMeans(samples), '<', times(FEWEST_SAMPLES, k)),
  };
}

export function weightedSteps(
  { variable }: Block,
  form: ScaledBlock,
  part: GramPart,
  given: RowProblems,
  solve: (problems: RowProblems) => Node,
): WeightedSteps {
  const { start, gram, diagonal, weighted = [], threshold = constant(0), scales = constant(1) } = given;
  const { orient } = part.orientation;
  const isConvex = form.convex || weighted.every(({ weights }) => weights.nonnegative);
  const { problems, bounds } = isConvex ? { problems: given, bounds: [] } : withoutConcavity(given, part);
  const slope = perRow(part.weights)(orient(slopeOf(form, variable)));
  const G = state('G', variable.name, gram.dims);
  /** The step for a Hessian of `shares` times G, from the true gradient. */
  const withGram = (value: Node, shares?: Node): Statement[] => {
    const divided = perRow(shares);
    const linear = add(matmul(start, G), divided(subtract(multiply(diagonal, start), slope)));
    const own = { start, gram: G, diagonal: divided(diagonal), linear, threshold, scales: divided(scales) };
    return [rule(G, value), rule(variable, solve(own))];
  };
  const raised = weighted.map(({ weights, basis }) =>
    multiply(largest(positivePart(weights)), matmul(transpose(basis), basis)),
  );
  const means = weighted.map(({ weights }, at) => meanWeights(weights, `${variable.name}${at || ''}`));
  const averaged = weighted.map(({ basis }, at) => matmul(transpose(basis), diag(means[at].column), basis));

  const [isExact, count] = scalarSlots(variable.name, 'exact', 'updates');
  const isCheap = allOf(...weighted.map(hasCheapGrams));
  const expectedIfSparse = weighted[0].weights;
  const majorized = [
    remark('or, on a large block whose weights are fairly even, with the largest weight for all:'),
    withGram(add(gram, ...raised)),
  ];
  const body = [
    when(anyOf(isCheap, ...weighted.map(hasUnevenWeights)), assign(isExact, 1), assign(isExact, 0)),
    { ...when(isSet(isExact), rule(variable, solve(problems)), majorized), expectedIfSparse },
  ];
  const rows = isZero(threshold) ? rowShares(given) : undefined;
  const approximate = [
    remark('tried on a large block, and kept if the iteration descends: mean weights, damped by {}', DAMPING),
    ...means.flatMap(({ renew }) => renew),
    withGram(multiply(plus(1, DAMPING), add(gram, ...averaged)), rows?.shares),
  ];
  // With a share for each row, mean weights also serve under a sparse mask.
  const pauses = anyOf(isCheap, rows?.areThin, holds(DAMPING, '>', MOST_DAMPING), holds(count, '==', 0));
  const trial = rows
    ? [assign(count, remainder(plus(count, 1), PERIOD)), when(allOf(isSet(isExact), pauses), body, approximate)]
    : [{ ...when(isSet(isExact), body, approximate), expectedIfSparse }];
  const even = part.weighted.map(
    ({ term }, at): HessianBound => ({
      by: 'weights',
      exact: [term.monomial],
      bound: orient(multiply(part.weights ?? constant(1), matmul(start, raised[at]))),
    }),
  );
  return { body, trial, bounds, even };
}
