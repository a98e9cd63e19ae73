import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { restrictToNewEntries } from '../../../core/compiler/derive/new-entries.js';
import { findPredictions } from '../../../core/compiler/derive/predictions.js';
import { namesIn } from '../../../core/compiler/language/dimensions.js';
import { descendants, isLeaf, type Leaf, type Variable } from '../../../core/compiler/language/node.js';
import { dimensionNames, type Problem } from '../../../core/compiler/language/problem.js';
import { namesOf } from '../../../core/numeric/matrix/names.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import type { Fit } from '../../../optimizers/fit/fit.js';

/** Beyond this many variables along one dimension, their subsets are not gone through, and all data counts as needed. */
const MOST_VARIABLES = 4;

const subsetsOf = <Item>(items: readonly Item[]): Item[][] =>
  Array.from({ length: 2 ** items.length - 1 }, (_, at) => items.filter((_, bit) => (at + 1) & (1 << bit)));

function keptBy(problem: Problem, along: string, solved: readonly Variable[]): string[] {
  try {
    return [...restrictToNewEntries(problem, along, solved, true).kept.values()];
  } catch {
    // A transform that cannot be stated reads nothing.
    return [];
  }
}

/** The data whose old values a transform along a dimension of the approximated data can read again. */
export function neededByTransform(problem: Problem): string[] {
  const targets = findApproximations(problem.roots).map(({ target }) => target);
  const needed: string[] = [];
  for (const along of dimensionNames(targets.length > 0 ? targets : problem.leaves)) {
    const having = problem.variables.filter(({ dims }) => dims.flatMap(namesIn).includes(along));
    if (having.length > MOST_VARIABLES) return problem.leaves.map(({ name }) => name);
    needed.push(...subsetsOf(having).flatMap((solved) => keptBy(problem, along, solved)));
  }
  return needed;
}

/** The data that predictions are computed from, as X is in X ≈ Z X. */
export const neededByPredict = ({ roots }: Problem): string[] =>
  descendants(findPredictions(roots).map(({ model }) => openFormulas(model)))
    .filter(isLeaf)
    .map(({ name }) => name);

/** The data that alone has the names along one of its dimensions, given the matrices that are stored anyway. */
export function neededForNames(
  { leaves }: Problem,
  { matrices }: Bindings,
  factors: Fit['factors'],
  stored: readonly string[],
): string[] {
  const named = (leaf: Leaf): string[] => {
    const matrix = leaf.kind === 'variable' ? factors[leaf.name] : matrices.get(leaf.name);
    return leaf.dims.filter((_, axis) => matrix && namesOf(matrix, axis));
  };
  const known = leaves.filter(({ kind, name }) => kind === 'variable' || stored.includes(name)).flatMap(named);
  return leaves.filter((leaf) => named(leaf).some((dimension) => !known.includes(dimension))).map(({ name }) => name);
}
