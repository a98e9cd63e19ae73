import { rewriter } from '../language/algebra/index.js';
import type { AtomRules, Node } from '../language/node.js';

const opening = (opens: (rules: AtomRules) => boolean): ((node: Node) => Node) =>
  rewriter((node, open) => {
    if (node.kind === 'frozen') return node;
    return node.kind === 'atom' && opens(node.rules) ? open(node.rules.body(node.args)) : undefined;
  });

/** Replaces atoms by their formulas, except those that know something which the formula does not show. */
export const inlineAtoms = opening(
  (rules) => !(rules.numeric || rules.prox || rules.majorizer || rules.smooth || rules.semidefinite),
);

/** Replaces every atom that has a formula by it. */
export const openFormulas = opening((rules) => !rules.numeric);
