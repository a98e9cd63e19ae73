import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { cellCount, multiply, square, summandsOf, total } from '../../../core/compiler/language/algebra/index.js';
import { masksOf } from '../../../core/compiler/language/missing.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Machine } from '../../../core/runtime/machine.js';

/** The mean of a nonnegative matrix, or else the root of the mean square, over its observed cells. */
function typicalSize(machine: Machine, node: Node, byMean: boolean): number {
  const masks = masksOf(node);
  const count = machine.number(masks.length > 0 ? total(multiply(...masks)) : cellCount(node.dims));
  const mean = machine.number(total(multiply(byMean ? node : square(node), ...masks))) / count;
  return byMean ? Math.abs(mean) : Math.sqrt(mean);
}

/** An additive part such as an error matrix starts this much smaller than the part before it. */
const LATER_PART = 0.1;

/**
 * Rescales random starts so that each model is as large as the data that it approximates. Data in other units then
 * gives the same fit in those units.
 */
export function scaleToData(roots: readonly Node[], machine: Machine, starts: Map<Variable, DenseMatrix>): void {
  const pending = new Set(
    [...starts.keys()].filter(({ constraints }) => constraints.every(({ traits }) => traits.cone)),
  );
  const rescale = (variable: Variable, factor: number): void => {
    const matrix = starts.get(variable) as DenseMatrix;
    if (factor > 0 && factor < Infinity)
      for (let cell = 0; cell < matrix.data.length; cell++) matrix.data[cell] *= factor;
    machine.set(variable, matrix);
    pending.delete(variable);
  };
  for (const { target, model } of findApproximations(roots)) {
    const parts = summandsOf(model).toSorted((a, b) => b.variables.size - a.variables.size);
    parts.forEach((part, index) => {
      const factors = [...pending].filter(
        (variable) => degreeIn(part, variable) > 0 && degreeIn(part, variable) < Infinity,
      );
      if (factors.length === 0) return;
      const degree = factors.reduce((sum, variable) => sum + degreeIn(part, variable), 0);
      const byMean = target.nonnegative && part.nonnegative;
      const wanted = typicalSize(machine, target, byMean) * (index > 0 ? LATER_PART : 1);
      const factor = (wanted / typicalSize(machine, part, byMean)) ** (1 / degree);
      for (const variable of factors) rescale(variable, factor);
    });
  }
}
