import type { Node, Slot } from '../language/node.js';

/** `target ← value`. Steps are lists of these. */
export interface Assignment {
  readonly target: Slot;
  readonly value: Node;
}
