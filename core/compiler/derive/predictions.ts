import {
  add,
  bodyOf,
  multiply,
  ones,
  power,
  rewriter,
  scaleOf,
  subtract,
  summandsOf,
  transpose,
  untransposed,
} from '../language/algebra/index.js';
import type { Node, NodeOf } from '../language/node.js';
import { findApproximations } from './approximations.js';

/** Data, and what a problem's variables make of it, in the data's own orientation. */
export interface Prediction {
  readonly leaf: NodeOf<'data'>;
  readonly model: Node;
}

/** A model predicts missing cells too, although an equality compares only the others. */
const unmasked = rewriter((node) => (node.kind === 'observed' ? ones(node.dims) : undefined));

/** The first prediction of each data matrix that is approximated. From c X + rest ≈ Y follows X ≈ (Y − rest) / c. */
export function findPredictions(roots: readonly Node[]): Prediction[] {
  const found = findApproximations(roots).flatMap(({ target, model }) => {
    return summandsOf(target).flatMap((summand) => {
      const body = bodyOf(summand);
      const leaf = untransposed(body);
      if (leaf.kind !== 'data') return [];
      const solved = multiply(add(unmasked(model), subtract(summand, target)), power(scaleOf(summand), -1));
      return [{ leaf, model: leaf === body ? solved : transpose(solved) }];
    });
  });
  return found.filter(({ leaf }, at) => found.findIndex((other) => other.leaf === leaf) === at);
}
