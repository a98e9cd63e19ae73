import { withoutCancellation } from '../derive/stable/cancellation.js';
import { stabilize } from '../derive/stable/index.js';
import { constant, rebuild, rewriter } from '../language/algebra/index.js';
import { make } from '../language/intern.js';
import { descendants, type Node } from '../language/node.js';

const cancels = (node: Node): boolean => descendants([node]).some(({ kind }) => kind === 'add' || kind === 'distances');

/** A pass that takes stable forms, and removes what only derivation needs: atoms, stop-gradients, and routines with a cheaper form for these sizes. */
export function preparer(sizeOf: (dimension: string) => number): (node: Node) => Node {
  const prepared = rewriter((node, prepare) => {
    const exact = node.kind === 'add' ? withoutCancellation(node) : undefined;
    if (exact) return prepare(exact);
    if (node.kind === 'frozen') return prepare(node.args[0]);
    if (node.kind === 'atom') return prepare(node.rules.body(node.args));
    if (node.kind === 'call') {
      const cheaper = node.routine.rewrite?.(node.args, sizeOf);
      return cheaper && prepare(cheaper);
    }
    if (node.kind !== 'power' || Number.isInteger(node.exponent) || !node.args[0].nonnegative) return undefined;
    // An expanded square can round to just below zero, where a root is undefined.
    const base = prepare(node.args[0]);
    return rebuild(node, [
      cancels(base) ? make({ kind: 'entrywise', operation: 'maximum' }, base.dims, [base, constant(0)]) : base,
    ]);
  });
  return (node) => prepared(stabilize(node));
}
