// In an algorithm 0 · ∞ and 0 / 0 are 0, which takes the functions `multiply` and `divide`. Wherever neither can occur, this
// pass writes the language's own operator.
import { constant, constantValue, rewriter, transpose } from '../../../../core/compiler/language/algebra/index.js';
import { sameDims } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { apply, type Head, headOf, isName, scalar } from '../expression.js';
import { type Line, sharedValue } from './lines.js';

const UNBOUNDED: readonly (Head | undefined)[] = ['logarithm', 'log_one_plus', 'exp', 'sum_of'];
/** Their results are finite whatever goes in, or else the fit has failed. */
const BOUNDED: readonly (Head | undefined)[] = ['sign', 'greater', 'largest_cells', 'appended', 'amended'];

const isNonnegative = (node: Node): boolean =>
  isPositive(node) || ['abs', 'root'].includes(headOf(node) ?? '') || (isName(node) && node.nonnegative);

function isPositive(given: Node): boolean {
  const node = sharedValue(given) ?? given;
  const head = headOf(node) ?? '';
  if (head === 'maximum') return node.args.some(isPositive);
  if (head === '+') return node.args.some(isPositive) && node.args.every(isNonnegative);
  return (constantValue(node) ?? 0) > 0 || ['EPSILON', 'TINY'].includes(head);
}

export function withOperators(lines: readonly Line[]): (expression: Node) => Node {
  const unbounded = new Set<Node>();
  const mayBeInfinite = (node: Node): boolean => {
    const head = headOf(node);
    if (isName(node)) return unbounded.has(node);
    if (UNBOUNDED.includes(head) || Math.abs(constantValue(node) ?? 0) === Infinity) return true;
    if (head === 'divide' && !isPositive(node.args[1])) return true;
    return !BOUNDED.includes(head) && node.args.some(mayBeInfinite);
  };
  for (let size = -1; size < unbounded.size; ) {
    size = unbounded.size;
    for (const line of lines)
      if (line.kind === 'assign' && line.target.kind === 'state' && mayBeInfinite(line.value))
        unbounded.add(line.target);
  }
  const mayAnnihilate = (zero: Node, other: Node): boolean =>
    (headOf(zero) === 'greater' && zero.args[0] === constant(Infinity)) ||
    (!constantValue(zero) && mayBeInfinite(other));

  return rewriter((node, rewrite) => {
    const [head, [a, b]] = [headOf(node), node.args];
    if (isName(node)) return node;
    if (head === 'multiply' && !mayAnnihilate(a, b) && !mayAnnihilate(b, a))
      return apply('*', node.dims, rewrite(a), rewrite(b));
    if (head === 'divide' && isPositive(b)) return apply('/', node.dims, rewrite(a), rewrite(b));
    if (head !== 'total' || isScalar(a)) return undefined;
    const cells = rewrite(a);
    const [left, right] = cells.args;
    if (headOf(cells) === '^' && constantValue(right) === 2) return scalar('sum_squares', left);
    if (headOf(cells) !== '*' || !sameDims(left.dims, right.dims)) return undefined;
    return scalar(
      'inner',
      ...(cells.args.every(({ kind }) => kind === 'transpose') ? cells.args.map(transpose) : cells.args),
    );
  });
}
