import { routines } from '../../../core/compiler/algorithm/routines/index.js';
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
import { depends, descendants, isZero, type Node } from '../../../core/compiler/language/node.js';
import { type Block, totalOf } from '../step.js';

/** The closed form for a block Σ c ⊙ Wᵞ on a simplex, in which some cells may be fixed at zero. */
export function minimumOnSimplex({ variable, terms }: Block): Node | undefined {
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
    routines.weights(
      axis,
      order,
      terms.every(({ node }) => termOf(node).coefficient < 0),
    ),
    variable.dims,
    [costs, barred],
    false,
  );
}
