// The gradient of a quadratic block is Σ Aⱼ W Bⱼ − C. HALS needs the rows of W to be independent problems that share a
// Gram matrix G: ½ w (G + diag(s)) wᵀ − b wᵀ. Terms W Bⱼ give G, entrywise terms give s, and terms that couple rows, such as
// L W for a graph, are majorized by a diagonal. For ‖X − W H‖² + λ‖W‖², G = H Hᵀ, s = λ and b is a row of X Hᵀ.

import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { type HessianTerm, isSemidefinite, type TwoSidedProduct } from '../../../core/compiler/derive/quadratic.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  abs,
  add,
  addAll,
  compact,
  constant,
  diagonalOf,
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
import { entryBounds } from '../../../core/compiler/language/constraint.js';
import { make } from '../../../core/compiler/language/intern.js';
import { isIdentity, isZero, type Node } from '../../../core/compiler/language/node.js';
import type { HessianBound } from '../argument.js';
import { clipToBounds } from '../projection.js';
import {
  isFormable,
  type Orientation,
  orientations,
  type QuadraticBlock,
  rightSum,
  subjectOf,
} from '../quadratic-block.js';
import type { Block } from '../step.js';

/** The Hessian terms that give the Gram matrix: row i has the Hessian weightsᵢ · gram. */
export interface GramPart {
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
export function chooseGramPart(block: Block, form: QuadraticBlock): GramPart | undefined {
  const merit = (part: GramPart): number =>
    (part.isMajorized ? 0 : 2) + (block.ranks.has(part.orientation.dims[1]) ? 1 : 0);
  return orientations(block.variable)
    .flatMap((orientation) => gramPart(block, form, orientation) ?? [])
    .sort((a, b) => merit(b) - merit(a))[0];
}

/** Sums of scalars, rows or columns stay in that shape. */
const compactSum = (nodes: readonly Node[]): Node =>
  add(constant(0), ...nodes.flatMap((node) => (node.kind === 'add' ? node.args : [node])).map(compact));

/** The update, and the bounds that it takes in place of parts of the Hessian. */
export function sweepUpdate(
  block: Block,
  form: QuadraticBlock,
  shared: GramPart | undefined,
  threshold: Node,
): { value: Node; bounds: HessianBound[] } {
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
  const bounds = majorizerParts.flatMap((part, at): HessianBound[] => {
    const exact = at === 0 ? coupled.map(({ monomial }) => monomial) : [];
    return isZero(part) ? [] : [{ by: at === 0 ? 'entries' : 'proximal', exact, bound: multiply(part, variable) }];
  });
  if (!shared) return { value: clipToBounds(variable, entrywise('divide', linear, maximum(diagonal, TINY))), bounds };
  const { gram, weights, isMajorized } = shared;
  if (isMajorized) {
    const bound = orient(multiply(weights as Node, matmul(orient(variable), gram)));
    bounds.push({ by: 'rows', exact: [shared.hessian[0].monomial], bound });
  }
  // Dividing row i's problem by weightsᵢ leaves its minimum, and gives all rows the same G.
  const safeWeights = weights && maximum(weights, add(multiply(NEGLIGIBLE, largest(weights)), TINY));
  const perRow = (node: Node): Node =>
    safeWeights && !isZero(node) ? entrywise('divide', node, floored(weights, safeWeights)) : node;
  // For a coupling term A W G, the weights D = diag(Σⱼ |Aᵢⱼ|) majorize A, which gives b = W G + D⁻¹ (C − A W G).
  const target = isMajorized ? add(perRow(orient(linear)), matmul(orient(variable), gram)) : perRow(orient(linear));
  const [lower, upper] = entryBounds(variable.constraints);
  const args = [orient(variable), gram, addAll([target], orient(variable).dims), perRow(orient(diagonal)), threshold];
  return {
    value: orient(make({ kind: 'sweep', lower, upper, sweeps: block.innerIterations }, args[0].dims, args)),
    bounds,
  };
}

/** It prints as floored(weights), and its value is the second argument. */
const floored = abbreviation('floored', ([, safeWeights]) => safeWeights);

export function meritOf({ variable }: Block, form: QuadraticBlock, hasL1: boolean): string {
  const extras = [...(variable.constraints.length > 0 ? ['bounds'] : []), ...(hasL1 ? ['an L1 norm'] : [])];
  const kind = `a quadratic${extras.length > 0 ? ` with ${extras.join(' and ')},` : ''}`;
  return `${subjectOf(form)} is ${kind} whose rows share one Gram matrix`;
}
