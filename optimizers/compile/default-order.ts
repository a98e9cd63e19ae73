import { findApproximations } from '../../core/compiler/derive/approximations.js';
import { isBroadcast } from '../../core/compiler/derive/background.js';
import { addAll, summandsOf } from '../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../core/compiler/language/dimensions.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';

const isVector = ({ dims }: Node): boolean => dims.filter((dimension) => dimension === UNIT).length === 1;

/** Each row or column that a model adds to a product, with the product's factor along the same dimension. */
function biasesOf({ roots, variables }: Problem): Map<Variable, Variable> {
  const within = (parts: readonly Node[]): Variable[] =>
    variables.filter((own) => parts.some((part) => part.variables.has(own)));
  return new Map(
    findApproximations(roots).flatMap(({ model }) => {
      const parts = summandsOf(addAll([model]));
      const factors = within(parts.filter((part) => !isBroadcast(part))).filter(({ dims }) => !dims.includes(UNIT));
      return within(parts.filter((part) => isBroadcast(part) && part.variables.size === 1))
        .filter(isVector)
        .flatMap((bias) => {
          const factor = factors.find(({ dims }) => dims.some((dimension) => bias.dims.includes(dimension)));
          return factor ? [[bias, factor] as const] : [];
        });
    }),
  );
}

/**
 * The variables as they first appear, but each bias right after its factor. A nonnegative factor can imitate its bias, and the
 * two settle that far sooner if the other side does not move in between.
 */
export function defaultOrder(problem: Problem): string[] {
  const biases = problem.variables.some(isVector) ? biasesOf(problem) : new Map<Variable, Variable>();
  return problem.variables
    .filter((variable) => !biases.has(variable))
    .flatMap((variable) => [variable, ...[...biases.keys()].filter((bias) => biases.get(bias) === variable)])
    .map(({ name }) => name);
}
