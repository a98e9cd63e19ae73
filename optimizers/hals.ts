import { isLeft, left, right } from 'fp-ts/lib/Either.js';
import { diagonalBound } from '../core/derive/curvature-bounds.js';
import { type Kink, separateKinks } from '../core/derive/kinks.js';
import { isSemidefinite, type Piece, type Sandwich } from '../core/derive/quadratic.js';
import { abbreviation } from '../core/language/abbreviation.js';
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
} from '../core/language/algebra/index.js';
import { couplesCells, entryBounds } from '../core/language/constraint.js';
import { make } from '../core/language/intern.js';
import { depends, isIdentity, isScalar, isZero, type Node } from '../core/language/node.js';
import { clipToBounds } from './projection.js';
import {
  asQuadratic,
  cancelled,
  isFormable,
  type Orientation,
  orientations,
  type QuadraticBlock,
  rightSum,
  withSurrogate,
} from './quadratic-block.js';
import { assign, type Block, performing, type Solver } from './step.js';

/** The part of the Hessian that a sweep takes exactly, or nearly so: row i has the curvature weightsᵢ · gram. */
interface MainPart {
  readonly orientation: Orientation;
  readonly pieces: readonly Piece[];
  readonly gram: Node;
  readonly weights?: Node;
  /** The rows are coupled, and `weights` is only a bound. */
  readonly bounded: boolean;
}

function mainPart(block: Block, form: QuadraticBlock, orientation: Orientation): MainPart | undefined {
  const sandwichOf = (piece: Piece): Sandwich => orientation.sandwich(piece) as Sandwich;
  const candidates = form.pieces.filter(
    (piece) => piece.sandwich && !piece.cellwise && isFormable(sandwichOf(piece).right, block),
  );
  const plain = candidates.filter((piece) => isIdentity(sandwichOf(piece).left));
  if (plain.length > 0)
    return { orientation, pieces: plain, gram: rightSum(plain.map(sandwichOf), orientation.dims[1]), bounded: false };
  const usable = candidates.filter(
    (piece) =>
      sandwichOf(piece).weight.nonnegative &&
      isSemidefinite(sandwichOf(piece).right) &&
      transpose(sandwichOf(piece).left) === sandwichOf(piece).left,
  );
  const main = usable.find((piece) => sandwichOf(piece).left.kind === 'diag') ?? usable[0];
  if (!main) return undefined;
  const { weight, left: rows, right: gram } = sandwichOf(main);
  return {
    orientation,
    pieces: [main],
    gram,
    weights: multiply(weight, rowSums(abs(rows))),
    bounded: rows.kind !== 'diag' || !rows.nonnegative,
  };
}

function chooseMainPart(block: Block, form: QuadraticBlock): MainPart | undefined {
  const merit = (part: MainPart): number =>
    (part.bounded ? 0 : 2) + (block.ranks.has(part.orientation.dims[1]) ? 1 : 0);
  return orientations(block.variable)
    .flatMap((orientation) => mainPart(block, form, orientation) ?? [])
    .sort((a, b) => merit(b) - merit(a))[0];
}

/** Sums of scalars, rows or columns stay in that shape. */
const compactSum = (nodes: readonly Node[]): Node =>
  add(constant(0), ...nodes.flatMap((node) => (node.kind === 'add' ? node.args : [node])).map(compact));

function sweepUpdate(block: Block, form: QuadraticBlock, main: MainPart | undefined, threshold: Node): Node {
  const { variable } = block;
  const rest = form.pieces.filter((piece) => !main?.pieces.includes(piece));
  const [cellwise, coupled] = [
    rest.filter((piece) => piece.cellwise?.nonnegative),
    rest.filter((piece) => !piece.cellwise?.nonnegative),
  ];
  const { turn } = main?.orientation ?? orientations(variable)[0];
  // What the sweep does not take exactly is bounded by a diagonal S: R(V) becomes R(W) + S ⊙ (V − W).
  const bounds = [diagonalBound(coupled, variable)];
  if (main && !form.convex) bounds.push(turn(transpose(scale(2, positivePart(scale(-1, diagonalOf(main.gram)))))));
  const bound = compactSum(bounds);
  const diagonal = compactSum([...cellwise.map((piece) => piece.cellwise as Node), bound]);
  const linear = add(
    form.linear,
    multiply(bound, variable),
    ...[...coupled, ...(main?.bounded ? main.pieces : [])].map(({ monomial }) => scale(-1, monomial)),
  );
  if (!main) return clipToBounds(variable, entrywise('divide', linear, maximum(diagonal, TINY)));
  const { gram, weights, bounded } = main;
  const floor = weights && maximum(weights, add(multiply(NEGLIGIBLE, largest(weights)), TINY));
  const perRow = (node: Node): Node =>
    floor && !isZero(node) ? entrywise('divide', node, floored(weights, floor)) : node;
  const target = bounded ? add(perRow(turn(linear)), matmul(turn(variable), gram)) : perRow(turn(linear));
  const [lower, upper] = entryBounds(variable.constraints);
  const args = [turn(variable), gram, addAll([target], turn(variable).dims), perRow(turn(diagonal)), threshold];
  return turn(make({ kind: 'sweep', lower, upper, sweeps: block.innerIterations }, args[0].dims, args));
}

const floored = abbreviation('floored', ([, floor]) => floor);

/** Hierarchical alternating least squares (Cichocki and Phan, 2009): coordinate descent on the block's Gram form. */
export const hals: Solver = (block) => {
  const { variable } = block;
  const unknown = variable.constraints.find((constraint) => couplesCells(constraint) || constraint.traits.fixes);
  // A plain L1 norm of a signed variable is a threshold in the sweep.
  const isPlainL1 = ({ argument, reach, weights }: Kink): boolean =>
    reach === 'cell' && (argument === variable || argument === transpose(variable)) && isScalar(compact(weights));
  const parts = block.terms.map(({ name, node }) => ({
    name,
    ...separateKinks(node, (at) => depends(at, variable), isPlainL1),
  }));
  const weight = add(constant(0), ...parts.flatMap(({ kinks }) => kinks.map(({ weights }) => compact(weights))));
  const quadratic = asQuadratic(
    isZero(weight) ? block.terms : parts.map(({ name, rest }) => ({ name, node: rest })),
    variable,
  );
  if (isLeft(quadratic)) return quadratic;
  if (unknown) return left({ rule: `a coordinate sweep keeps bounds, but not the constraint ${unknown}` });
  const form = cancelled(quadratic.right, variable);
  if (form.pieces.length === 0)
    return left({ term: block.terms[0].name, rule: `it is linear in ${variable.name}, so it has no Gram form` });
  const main = chooseMainPart(block, form);
  const isLeftOut = (piece: Piece): boolean => !piece.sandwich && !piece.cellwise;
  if (block.automatic && (!main || main.bounded || form.pieces.some(isLeftOut)))
    return left({ rule: 'the block has no Gram matrix that all its rows share' });
  if (!isZero(weight) && (!main || main.weights)) {
    return left({
      term: parts.find(({ kinks }) => kinks.length > 0)?.name,
      rule: `a sweep takes it only beside a Gram matrix that all rows of ${variable.name} share`,
    });
  }
  const update = assign(variable, sweepUpdate(block, form, main, dividedBy(form.divisor, weight)));
  const isExact = form.pieces.every(
    (piece) => piece.cellwise?.nonnegative || (main?.pieces.includes(piece) && !main.bounded),
  );
  const reason = withSurrogate(
    isExact
      ? 'each coordinate moves to its exact minimum'
      : 'each coordinate moves to the minimum of a bound, in which coupled rows count by their diagonal',
    form,
  );
  return right({
    ...performing([update], main ? 1 : block.innerIterations),
    variable,
    solver: 'hals',
    guarantee: 'monotone',
    reason,
    restore: (point) => clipToBounds(variable, point),
  });
};
