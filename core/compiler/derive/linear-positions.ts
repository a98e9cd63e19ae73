import { addAll, isMultilinear, termOf, withArgument } from '../language/algebra/index.js';
import type { Node } from '../language/node.js';

/** The position of a multilinear node's only varying argument, if all the other factors are nonnegative. */
export function increasingArgument(node: Node, varies: (node: Node) => boolean): number | undefined {
  const index = node.args.findIndex(varies);
  const isIncreasing = node.args.every((arg, at) => at === index || (!varies(arg) && arg.nonnegative));
  return isIncreasing && termOf(node).coefficient > 0 ? index : undefined;
}

/**
 * Rewrites each varying subexpression f that enters a term as ⟨C, f⟩ with a constant C ≥ 0, so that a majorizer of f
 * gives a majorizer of the term. `rule` gets f, and a function that continues the rewriting below it.
 */
export function rewriteLinearPositions(
  root: Node,
  varies: (node: Node) => boolean,
  rule: (node: Node, descend: (node: Node) => Node) => Node,
): Node {
  const visit = (node: Node): Node => {
    if (!varies(node)) return node;
    if (node.kind === 'add') return addAll(node.args.map(visit), node.dims);
    if (!isMultilinear(node)) return rule(node, visit);
    const index = increasingArgument(node, varies);
    return index === undefined ? node : withArgument(node, index, visit(node.args[index]));
  };
  return visit(root);
}
