import { checkChoice } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import type { MatrixLike } from '../../../core/numeric/matrix/matrix.js';

/** A method, or the matrices themselves by variable. */
export type Start =
  | 'random'
  | 'nndsvd'
  | 'nndsvda'
  | 'nndsvdar'
  | 'svd'
  | 'kmeans'
  | Readonly<Record<string, MatrixLike | ArrayLike<number> | number>>;

/** Whether each method depends on the seed by more than rounding. */
const isRandom: Record<Start & string, boolean> = {
  random: true,
  nndsvd: false,
  nndsvda: false,
  nndsvdar: true,
  svd: false,
  kmeans: true,
};

export function readStartOption(init: Start): Start {
  if (typeof init !== 'object' || Array.isArray(init))
    checkChoice('The option init, unless it holds matrices by variable,', init, Object.keys(isRandom));
  else if ('factors' in init && 'stopReason' in init)
    throw new PartwiseError('option', 'The option init is a whole fit. To go on from it, give { init: fit.factors }.');
  return init;
}

/** Does the start leave no variable to a model's own? */
export const coversAll = (init: Start | undefined, variables: readonly Variable[]): boolean =>
  typeof init === 'string' || variables.every(({ name }) => init?.[name] !== undefined);

/** Is it a method that gives the same start for every seed? */
export const isFixedMethod = (init: Start | undefined): boolean => typeof init === 'string' && !isRandom[init];
