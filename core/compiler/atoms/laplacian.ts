import { written } from '../language/calls.js';
import { defineAtom, diag, type Expression, rowSums } from '../language/index.js';
import { checkSquare } from './arguments.js';

const laplacianAtom = defineAtom<[A: Expression], Expression>({
  name: 'laplacian',
  formula: (A) => {
    checkSquare(A);
    return diag(rowSums(A)).minus(A);
  },
  semidefinite: true,
  latex: (A) => `L_{${A}}`,
});

/** D − A, where D has the row sums of A on its diagonal. A may be any square expression, also of variables. */
export function laplacian<N extends string>(A: Expression<N, N>): Expression<N, N> {
  return written('laplacian', [A], laplacianAtom(A) as Expression<N, N>);
}
