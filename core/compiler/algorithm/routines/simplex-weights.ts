import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Axis } from '../../language/dimensions.js';
import { latex, plain } from '../../language/print/notation.js';
import { defineRoutine } from './define.js';

/**
 * min Σ cⱼ wⱼᵞ on the simplex. Where that is convex (γ > 1 with positive costs, γ < 1 with negative ones), the weights
 * go as |cⱼ|^(1/(1−γ)). Otherwise all weight goes to the least cost.
 */
function weighLine(out: Float64Array, costs: Float64Array, barred: Float64Array, order: number): void {
  const least = costs.reduce((low, cost, j) => (barred[j] === 0 ? Math.min(low, cost) : low), Infinity);
  const spreads = (order - 1) * least > 0;
  for (let j = 0; j < out.length; j++) {
    out[j] =
      barred[j] !== 0 ? 0 : spreads ? Math.max(costs[j] / least, 0) ** (1 / (1 - order)) : Number(costs[j] === least);
  }
  if ((order - 1) * least < 0) out.fill(0, out.indexOf(1) + 1);
  const sum = out.reduce((total, weight) => total + weight, 0);
  for (let j = 0; j < out.length; j++) out[j] /= sum;
}

/** From the costs, and the mask of the entries that are fixed at zero. */
export const simplexWeights = defineRoutine('weights', (axis: Axis | 'all', order: number, isReward: boolean) => {
  const run = ([costs, barred]: readonly DenseMatrix[], along = axis): DenseMatrix => {
    if (along === 'columns') return run([costs.transpose(), barred.transpose()], 'rows').transpose();
    const out = new DenseMatrix(costs.rows, costs.columns);
    if (along === 'all') weighLine(out.data, costs.data, barred.data, order);
    else for (let i = 0; i < out.rows; i++) weighLine(out.row(i), costs.row(i), barred.row(i), order);
    return out;
  };
  return {
    separable: axis,
    run: (inputs) => run(inputs),
    print: ([costs], inLatex) => {
      const notation = inLatex ? latex : plain;
      return order > 1 !== isReward && order !== 1
        ? notation.apply('normalize', [notation.power(notation.bars(costs), 1 / (1 - order))])
        : notation.apply('argminVertex', [costs]);
    },
  };
});
