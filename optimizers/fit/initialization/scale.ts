import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Machine } from '../../../core/runtime/machine.js';
import { scalings } from '../../solvers/start.js';

/**
 * Rescales random starts so that each model is as large as the data that it approximates. Data in other units then
 * gives the same fit in those units.
 */
export function scaleToData(roots: readonly Node[], machine: Machine, starts: Map<Variable, DenseMatrix>): void {
  for (const { part, factors, ratio } of scalings(roots, [...starts.keys()])) {
    const degree = factors.reduce((sum, variable) => sum + degreeIn(part, variable), 0);
    const factor = machine.number(ratio) ** (1 / degree);
    for (const variable of factors) {
      const matrix = starts.get(variable) as DenseMatrix;
      if (factor > 0 && factor < Infinity)
        for (let cell = 0; cell < matrix.data.length; cell++) matrix.data[cell] *= factor;
      machine.set(variable, matrix);
    }
  }
}
