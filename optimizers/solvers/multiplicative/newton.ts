// A second-order step for a divergence from Y = W B. Row i has the Hessian B diag(f″(yᵢ)) Bᵀ, which is too costly to form.
// But Y is close to an outer product of row and column sizes, so row i's Hessian is close to G / rᵢ for one Gram matrix G.
// rᵢ is chosen so that the two agree along wᵢ itself. Coordinate descent then minimizes the damped quadratic model.
import { remark, rule, type Statement } from '../../../core/compiler/algorithm/statements.js';
import type { SignSplit } from '../../../core/compiler/derive/split.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  addAll,
  bodyOf,
  chainOf,
  constant,
  diag,
  entrywise,
  frozen,
  isMultilinear,
  largest,
  matmul,
  maximum,
  multiply,
  NEGLIGIBLE,
  power,
  rowSums,
  scale,
  state,
  subtract,
  summandsOf,
  TINY,
  transpose,
  untransposed,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells } from '../../../core/compiler/language/constraint.js';
import { depends, descendants, type Node } from '../../../core/compiler/language/node.js';
import { project } from '../projection.js';
import { type Orientation, orientations } from '../quadratic-block.js';
import { swept, sweptSetOf } from '../row-problems.js';
import { type Block, DAMPING } from '../step.js';
import { isOnSphere, tangentOf } from './on-sphere.js';
import { finishUpdate } from './update.js';

/** The p for which a node grows like tᵖ when the variable is scaled by a large t, or NaN. */
function growth(node: Node, variable: Node): number {
  if (!depends(node, variable)) return 0;
  if (node === variable) return 1;
  const growths = node.args.map((arg) => growth(arg, variable));
  if (node.kind === 'add') return Math.max(...growths);
  if (node.kind === 'power') return node.exponent * growths[0];
  if (node.kind === 'atom' && node.rules.name === '') return growths[0];
  return isMultilinear(node) ? growths.reduce((sum, part) => sum + part) : Number.NaN;
}

/** A model Y = W B + … under a power, by rows of W. */
interface Model {
  readonly whole: Node;
  readonly basis: Node;
}

function modelsIn(node: Node, rows: Node, variable: Node): Model[] {
  const bases = descendants([node]).flatMap((at) => (at.kind === 'power' && depends(at, variable) ? at.args : []));
  const bare = bases.map(untransposed).map((base) => (base.kind === 'atom' ? base.args[0] : base));
  return [...bare, ...bare.map(transpose)].flatMap((whole) => {
    const [dependent, ...others] = summandsOf(whole).filter((summand) => depends(summand, variable));
    const [first, ...rest] = chainOf(bodyOf(dependent));
    const isLinear = first === rows && others.length === 0 && rest.every((factor) => !depends(factor, variable));
    return isLinear && rest.length > 0 && whole.dims[1] !== '1' ? [{ whole, basis: matmul(...rest) }] : [];
  });
}

const atLeast = abbreviation(undefined, ([node, floor]) => maximum(node, maximum(floor, TINY)));
/** A common factor of G cancels against r, so it is chosen to keep the numbers in range. */
const inRange = abbreviation(undefined, ([node]) => entrywise('divide', node, atLeast(largest(node), TINY)));
/** Columns of Y, and curvatures, count as no smaller than these shares of the largest column and of ⟨∇⁺, w⟩. */
const [SMALLEST_COLUMN, SMALLEST_CURVATURE] = [1e-6, 0.01];

function trialByRows(
  block: Block,
  sides: SignSplit,
  exponent: number,
  orientation: Orientation,
): Statement[] | undefined {
  const [{ variable }, { orient }] = [block, orientation];
  // Bounds, fixed cells and lengths are met afterwards. A simplex must be kept by the sweep.
  const [isSphere, set] = [isOnSphere(variable), sweptSetOf(variable, orientation)];
  if (!set && variable.constraints.some(couplesCells)) return undefined;
  const lines = isSphere ? undefined : set?.lines;
  const [W, positive, negative] = [variable, sides.positive, sides.negative].map(orient);
  const parts = [positive, negative].flatMap((side, index) =>
    summandsOf(side).map((node) => ({
      node,
      sign: 1 - 2 * index,
      growth: growth(node, variable),
      models: modelsIn(node, W, variable),
    })),
  );
  const negativeParts = parts.filter(({ sign, models }) => sign < 0 && models.length > 0);
  const positiveParts = parts.filter(({ sign, models }) => sign > 0 && models.length > 0);
  if (negativeParts.length === 0 || !block.ranks.has(W.dims[1]) || parts.some((part) => Number.isNaN(part.growth)))
    return undefined;

  // f″(y) ∼ y^(p − 1), where ∇⁺ grows like tᵖ. Where ∇⁻ grows like tᑫ, the curvature along w is (p − q) ⟨∇⁻, w⟩ near a minimum.
  const shares = negativeParts.map(({ node, growth: lower, models: [{ whole, basis }] }) => {
    const upper = positiveParts.find(({ models }) => models[0].whole === whole)?.growth ?? 0;
    const sizes = atLeast(inRange(rowSums(transpose(whole))), constant(SMALLEST_COLUMN));
    return {
      gram: matmul(basis, diag(power(sizes, upper - 1)), transpose(basis)),
      curvature: scale(upper - lower, rowSums(entrywise('multiply', node, W))),
      spread: upper - lower,
    };
  });
  if (shares.some(({ spread }) => !(spread > 0))) return undefined;
  const along = (gram: Node): Node => rowSums(multiply(matmul(W, gram), W));
  const total = (column: Node): Node => rowSums(transpose(column));
  const weighted = shares.map(({ gram, curvature }) =>
    shares.length > 1 ? multiply(entrywise('divide', total(curvature), atLeast(total(along(gram)), TINY)), gram) : gram,
  );

  const G = state('G', variable.name, [W.dims[1], W.dims[1]]);
  const r = state('r', variable.name, [W.dims[0], '1']);
  const curvature = atLeast(
    addAll(shares.map((share) => share.curvature)),
    scale(SMALLEST_CURVATURE, rowSums(multiply(positive, W))),
  );
  // The other terms count by their diagonal, and the damping by that of the multiplicative step's bound. Both are times W.
  const own = parts.filter(({ models, sign, growth: p }) => models.length === 0 && sign * p > 0);
  const others = addAll(
    own.map(({ node, growth: p }) => scale(Math.abs(p), node)),
    W.dims,
  );
  const damped = (node: Node): Node => entrywise('multiply', r, node);
  const [P, N] = [frozen('P', positive), frozen('N', negative)];
  const diagonal = add(others, multiply(DAMPING, scale(1 / exponent, P)));
  const slope = isSphere ? orient(tangentOf(variable, orient(subtract(P, N)))) : subtract(P, N);
  const scaledGradient = multiply(add(constant(2), scale(2, DAMPING)), slope);
  // In U = 2 W_new − W the bound W_new ≥ W/2, which keeps Y positive, is U ≥ 0.
  const problems = {
    start: W,
    gram: G,
    linear: add(matmul(W, G), damped(subtract(diagonal, scaledGradient))),
    diagonal: entrywise('divide', damped(diagonal), lines ? atLeast(W, NEGLIGIBLE) : W),
    scales: atLeast(r, TINY),
  };
  const U = swept(problems, { lower: 0, upper: Infinity, lines });
  const next = finishUpdate(variable, orient(scale(0.5, add(W, U))));
  return [
    remark(
      'tried in its place, and kept if the iteration descends: a Newton step with the adaptive damping {}',
      DAMPING,
    ),
    rule(G, inRange(addAll(weighted))),
    rule(r, entrywise('divide', along(G), curvature)),
    rule(variable, isSphere ? project(variable, next) : next),
  ];
}

/** A damped Newton step, for a block whose gradient holds a power of a product with the variable at one end. */
export const newtonTrial = (block: Block, sides: SignSplit, exponent: number): Statement[] | undefined =>
  orientations(block.variable)
    .map((orientation) => trialByRows(block, sides, exponent, orientation))
    .find((trial) => trial !== undefined);
