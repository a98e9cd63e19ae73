import { PartwiseError } from '../../../base/errors.js';
import { defineConstraint, identity } from '../../language/index.js';

/** The diagonal of a square matrix is zero. */
export const zeroDiagonal = defineConstraint<[]>('zeroDiagonal', () => ({
  fixes: ([rows, columns]) => {
    if (rows === columns) return { mask: identity(rows), values: 0 };
    throw new PartwiseError(
      'shape',
      `zeroDiagonal needs a square variable with one dimension twice, but got ${rows} × ${columns}.`,
    );
  },
  convex: true,
  cone: true,
}));
