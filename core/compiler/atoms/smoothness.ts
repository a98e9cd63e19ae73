import { PartwiseError } from '../../base/errors.js';
import { defineAtom, type Expression, type Matches, type Scalar, squaredDistances, sum } from '../language/index.js';
import { latexFactors } from '../language/print/notation.js';

/**
 * tr(Vᵀ L V), where L is the Laplacian of the graph A over the rows of V. That is ½ Σ Aᵢⱼ ‖vᵢ − vⱼ‖², the form that
 * also defines it for weights that are not symmetric.
 */
export const smoothness: <N extends string, R extends string, C extends string>(
  V: Expression<N, string>,
  A: Expression<R, C> & Matches<N, R> & Matches<N, C>,
) => Scalar = defineAtom<[V: Expression, A: Expression]>({
  name: 'smoothness',
  formula: (V, A) => {
    if (A.dims.some((dimension) => dimension !== V.dims[0])) {
      const seen = `${V} is ${V.dims.join(' × ')} and ${A} is ${A.dims.join(' × ')}`;
      throw new PartwiseError(
        'shape',
        `the graph must be over the rows of the first argument, but ${seen}. For a graph over the columns, transpose with .T.`,
      );
    }
    return sum(A.times(squaredDistances(V, V))).over(2);
  },
  latex: (V, A) => {
    const [factor, transposed] = latexFactors(V);
    return `\\operatorname{tr}\\left(${transposed} L_{${A}} ${factor}\\right)`;
  },
});
