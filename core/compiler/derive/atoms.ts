import { rewriter } from '../language/algebra/index.js';
import type { AtomRules, Node } from '../language/node.js';

const opening = (opens: (rules: AtomRules) => boolean): ((node: Node) => Node) =>
  rewriter((node, open) => {
    if (node.kind === 'frozen') return node;
    return node.kind === 'atom' && !node.rules.sealed && opens(node.rules)
      ? open(node.rules.body(node.args))
      : undefined;
  });

/** The atom knows nothing that its formula does not show. */
export const isPlainFormula = (rules: AtomRules): boolean =>
  !(rules.numeric || rules.prox || rules.majorizer || rules.smooth || rules.semidefinite);

/** Replaces the atoms that are plain formulas by those. */
export const inlineAtoms = opening(isPlainFormula);

/** Replaces every atom that has a formula by it. */
export const openFormulas = opening((rules) => !rules.numeric);
