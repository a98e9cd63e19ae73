import { PartwiseError } from '../../base/errors.js';
import { memoized, type Node } from './node.js';

/** Passes recurse through the tree, and must not run out of stack. A formula at its own limit of nesting stays below. */
const DEEPEST_EXPRESSION = 500;
/** Ordering a product takes cubic time. */
const LONGEST_PRODUCT = 200;

/** Expressions are built from the leaves up, so the depths of the arguments are known already. */
const depthOf: (node: Node) => number = memoized(({ args }) =>
  args.reduce((deepest, arg) => Math.max(deepest, 1 + depthOf(arg)), 0),
);

export function checkExtent(node: Node): void {
  const advice = 'Compute its constant parts with evaluate, and give them as data';
  if (depthOf(node) > DEEPEST_EXPRESSION)
    throw new PartwiseError('limit', `An expression may be ${DEEPEST_EXPRESSION} operations deep. ${advice}.`);
  if ([node, ...node.args].some(({ kind, args }) => kind === 'matmul' && args.length > LONGEST_PRODUCT))
    throw new PartwiseError('limit', `A matrix product may have ${LONGEST_PRODUCT} factors. ${advice}.`);
}
