import { inPairs } from '../../../../core/compiler/algorithm/routines/sweeps.js';
import {
  add,
  constant,
  multiply,
  SWEEP_LIMIT,
  untransposed,
} from '../../../../core/compiler/language/algebra/index.js';
import { type Dims, productDimension, UNIT } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, isZero, type Node, type NodeOf } from '../../../../core/compiler/language/node.js';
import { apply, cellwise, eagerPartsOf, headOf, isConstant, scalar, sizeOf } from '../expression.js';
import { matrixOf, shapedAs } from './shapes.js';
import type { Translation } from './translation.js';

/** The flops of one part of an expression, as lowering counts them when it sets the number of sweeps. */
function flopsOf(part: Node, { storage }: Translation): Node {
  const [head, [a, b]] = [headOf(part), part.args];
  const cellsOf = ({ dims }: Node): Node => multiply(...dims.map(sizeOf));
  const workOf = (matrix: Node): Node => {
    const bare = untransposed(matrix);
    if (headOf(bare) === 'like') return scalar('work', bare.args[0]);
    return headOf(bare) === 'shift' || storage.patternOf(bare) ? scalar('work', bare) : cellsOf(bare);
  };
  if (head === 'product_on') return multiply(constant(2), workOf(a), sizeOf(b.dims[1]));
  if (head === '@') {
    const [large, width] = storage.isLarge(a) ? [a, b.dims[1]] : [b, a.dims[0]];
    return multiply(constant(2), workOf(large), sizeOf(width));
  }
  const isEntrywise = !isScalar(part) && ['+', '-', '^', 'multiply', 'divide', 'maximum'].includes(head ?? '');
  if (!isEntrywise) return constant(0);
  const sampled = eagerPartsOf([part]).find((inner) =>
    ['stored', 'cells_on', 'product_on'].includes(headOf(inner) ?? ''),
  );
  return sampled && storage.isLarge(part) ? workOf(sampled.args[0]) : cellsOf(part);
}

export function sweepCode(node: NodeOf<'sweep'>, translation: Translation): Node {
  const [start, gram, linear] = node.args.slice(0, 3).map((arg) => matrixOf(translation.whole(arg)));
  const changing = eagerPartsOf([gram, linear]).filter((part) => !isConstant(part));
  const flops = translation.cells(add(constant(0), ...changing.map((part) => flopsOf(part, translation))));
  const rest = [...node.args.slice(3).map(translation.cells), constant(node.lower), constant(node.upper)];
  const isPlain = rest.slice(0, 3).every(isZero) && node.upper === Infinity;
  const count = node.sweeps ?? scalar('sweep_count', start, flops, SWEEP_LIMIT);
  return shapedAs(node, apply('sweep', node.dims, start, gram, linear, count, ...(isPlain ? [] : rest)));
}

/** V, G, b, s and one more argument of a sweep in which G is a row of k² cells, or one such row for each row of V. */
export function weightedArguments({ args, dims }: Node, translation: Translation): Node[] {
  const [start, gram, linear] = args.slice(0, 3).map((arg) => matrixOf(translation.whole(arg)));
  const flat: Dims = [UNIT, productDimension(dims[1], dims[1])];
  const grams = inPairs(args.slice(5)).map(([weights, basis]) =>
    apply('row_grams', [dims[0], flat[1]], matrixOf(translation.operand(weights)), matrixOf(translation.whole(basis))),
  );
  if (grams.length === 0 || !isZero(args[1])) grams.unshift(apply('reshaped', flat, gram, 1, sizeOf(flat[1])));
  return [start, grams.reduce((a, b) => cellwise('+', a, b)), linear, ...args.slice(3, 5).map(translation.cells)];
}
