import { rewriter } from '../language/algebra/index.js';
import { leavesUnder } from '../language/constraint.js';
import { combine, type Expression } from '../language/expression.js';
import { isLeaf, type Leaf, type Node } from '../language/node.js';
import { Equality, Problem } from '../language/problem.js';

/** The same terms and equalities over other leaves of the same shapes. */
export function rewriteLeaves({ terms, equalities }: Problem, replacementOf: (leaf: Leaf) => Node): Problem {
  const rewrite = rewriter((node) => (isLeaf(node) ? replacementOf(node) : undefined));
  const rewritten = (node: Node): Expression => combine(rewrite(node), { leaves: leavesUnder(rewrite(node)) });
  return new Problem(
    terms.map(({ name, node }) => rewritten(node).named(name)),
    equalities.map(({ sides }) => new Equality(rewritten(sides[0].node), rewritten(sides[1].node))),
  );
}
