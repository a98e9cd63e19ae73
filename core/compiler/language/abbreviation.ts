import { atom } from './algebra/index.js';
import type { AtomRules, Node } from './node.js';
import { latex, plain } from './print/notation.js';

/** A formula that prints as `name(first argument)`, or as that argument alone, where its details would hide the rule. */
export function abbreviation(
  name: string | undefined,
  body: (args: readonly Node[]) => Node,
  shown = 1,
): (...args: Node[]) => Node {
  const rules: AtomRules = {
    name: name ?? '',
    template: [],
    numeric: false,
    shown,
    body,
    print: (args, inLatex) => (name ? (inLatex ? latex : plain).apply(name, args.slice(0, shown)) : args[0]),
  };
  return (...args) => atom(rules, args);
}
