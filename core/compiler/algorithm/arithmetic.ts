// Arithmetic for step lengths, counters and tests. The algebra does not regroup these products and quotients, so they
// round as they are written. As in every node, 0 · ∞ and 0 / 0 are 0.

import { add, constant, entrywise, power, square, subtract, total } from '../language/algebra/index.js';
import type { Node, Operation } from '../language/node.js';

export type Quantity = Node | number;

export const toNode = (quantity: Quantity): Node => (typeof quantity === 'number' ? constant(quantity) : quantity);

const folding =
  (operation: Operation) =>
  (...quantities: Quantity[]): Node =>
    quantities.map(toNode).reduce((a, b) => entrywise(operation, a, b));

export const [times, over] = [folding('multiply'), folding('divide')];

export const [largestOf, smallestOf] = [folding('maximum'), folding('minimum')];

export const plus = (...quantities: Quantity[]): Node => add(...quantities.map(toNode));

export const minus = (a: Quantity, b: Quantity): Node => subtract(toNode(a), toNode(b));

export const root = (value: Node): Node => power(value, 0.5);

export const roundedDown = (value: Node): Node => entrywise('floor', value);

export const remainder = (a: Node, b: Quantity): Node => minus(a, times(b, roundedDown(over(a, b))));

export const squaredNorm = (matrix: Node): Node => total(square(matrix));
