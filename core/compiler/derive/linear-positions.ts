import { addAll, isMultilinear, termOf, withArgument } from '../language/algebra/index.js';
import type { Node } from '../language/node.js';

/**
 * Rewrites the moving subexpressions that enter a term linearly and with nonnegative weights, so that an upper bound
 * in place of one is an upper bound of the term. `rule` gets each, and a function that carries on below it.
 */
export function rewriteLinearPositions(
  root: Node,
  moves: (node: Node) => boolean,
  rule: (node: Node, descend: (node: Node) => Node) => Node,
): Node {
  const visit = (node: Node): Node => {
    if (!moves(node)) return node;
    if (node.kind === 'add') return addAll(node.args.map(visit), node.dims);
    if (!isMultilinear(node)) return rule(node, visit);
    const index = node.args.findIndex(moves);
    const othersWeighUp = node.args.every((arg, at) => at === index || (!moves(arg) && arg.nonnegative));
    return othersWeighUp && termOf(node).coefficient > 0 ? withArgument(node, index, visit(node.args[index])) : node;
  };
  return visit(root);
}
