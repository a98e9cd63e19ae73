import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { gradient } from '../../../core/compiler/derive/gradient.js';
import { monomialsOf } from '../../../core/compiler/derive/monomials.js';
import {
  abs,
  add,
  addAll,
  baseOf,
  broadcast,
  call,
  constant,
  multiply,
  power,
  termOf,
} from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import type { Axis } from '../../../core/compiler/language/dimensions.js';
import { depends, descendants, isZero, type Node, type Routine } from '../../../core/compiler/language/node.js';
import { latex, plain } from '../../../core/compiler/language/print/notation.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type Block, totalOf } from '../step.js';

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

function weighing(axis: Axis | 'all', order: number, isReward: boolean): Routine {
  const run = ([costs, barred]: readonly DenseMatrix[], along = axis): DenseMatrix => {
    if (along === 'columns') return run([costs.transpose(), barred.transpose()], 'rows').transpose();
    const out = new DenseMatrix(costs.rows, costs.columns);
    if (along === 'all') weighLine(out.data, costs.data, barred.data, order);
    else for (let i = 0; i < out.rows; i++) weighLine(out.row(i), costs.row(i), barred.row(i), order);
    return out;
  };
  return {
    name: 'weights',
    separable: axis,
    run: (inputs) => run(inputs),
    print: ([costs], inLatex) => {
      const notation = inLatex ? latex : plain;
      return order > 1 !== isReward && order !== 1
        ? notation.apply('normalize', [notation.power(notation.bars(costs), 1 / (1 - order))])
        : notation.apply('argminVertex', [costs]);
    },
  };
}

/** The closed form for a block Σ c ⊙ Wᵞ on a simplex, in which some cells may be fixed at zero. */
export function simplexWeights({ variable, terms }: Block): Node | undefined {
  const coupling = variable.constraints.filter(couplesCells);
  const axis = coupling.length === 1 ? coupling[0].traits.sumsToOne : undefined;
  const [[low, high], fixed] = [entryBounds(variable.constraints), fixedCellsOf(variable)];
  if (!axis || low > 0 || high < 1 || fixed.some(({ values }) => !isZero(values))) return undefined;
  const objective = openFormulas(totalOf(terms));
  const exponents = descendants([objective])
    .map(baseOf)
    .filter(([base, exponent]) => base === variable && exponent !== 1);
  const order = exponents[0]?.[1] ?? 1;
  if (order <= 0 || descendants([objective]).some((node) => node.kind === 'atom' && depends(node, variable)))
    return undefined;
  const monomials = monomialsOf(gradient(objective, variable), variable).map((monomial) =>
    multiply(constant(1 / order), monomial, power(variable, 1 - order)),
  );
  const costs = addAll(monomials, variable.dims);
  if (depends(costs, variable)) return undefined;
  const barred = broadcast(add(constant(0), ...fixed.map(({ mask }) => abs(mask))), variable.dims);
  return call(
    weighing(
      axis,
      order,
      terms.every(({ node }) => termOf(node).coefficient < 0),
    ),
    variable.dims,
    [costs, barred],
    false,
  );
}
