import { defineAtom, type Expression, identity, sum } from '../language/index.js';
import { checkSquare, type OfSquare } from './arguments.js';

/** The sum of the diagonal. The trace of a product never forms the product. */
export const trace: OfSquare = defineAtom<[e: Expression]>({
  name: 'trace',
  formula: (e) => sum(e.times(identity(checkSquare(e)))),
  latex: (e) => `\\operatorname{tr}\\left(${e}\\right)`,
});
