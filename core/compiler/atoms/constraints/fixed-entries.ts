import type { MatrixLike } from '../../../numeric/matrix/matrix.js';
import { defineConstraint, type Operand } from '../../language/index.js';

/** The cells where `mask` is not zero equal those of `values`. Each is declared data, or a matrix; `values` may be one number. */
export const fixedEntries = defineConstraint<[mask: Operand | MatrixLike, values: Operand | MatrixLike]>(
  'fixedEntries',
  (mask, values) => ({
    fixes: () => ({ mask, values }),
    convex: true,
    cone: values === 0,
  }),
);
