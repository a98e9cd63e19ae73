import { restrictToNewEntries } from '../../../core/compiler/derive/new-entries.js';
import type { Leaf } from '../../../core/compiler/language/node.js';
import { dimensionNames, type Problem } from '../../../core/compiler/language/problem.js';
import { damaged } from '../../../core/io/common/limits.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import { Bindings } from '../../../core/runtime/bindings.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import type { SavedFit, SavedTransform, SavedValues } from './saved-fit.js';

/** The sizes and parameters of a problem, and the values of some of its data. */
export function describeValues(problem: Problem, { sizes, matrices }: Bindings, data: readonly string[]): SavedValues {
  const dimensions = dimensionNames([...problem.leaves, ...problem.roots]);
  const parameters = problem.leaves.filter(({ kind }) => kind === 'parameter').map(({ name }) => name);
  const among = <Value>(all: Iterable<[string, Value]>, names: readonly string[]) =>
    [...new Map(all)].filter(([name]) => names.includes(name)).sort(([a], [b]) => names.indexOf(a) - names.indexOf(b));
  return {
    sizes: Object.fromEntries(among(sizes, dimensions)),
    parameters: Object.fromEntries(among(matrices, parameters).map(([name, value]) => [name, value.get(0, 0)])),
    data: Object.fromEntries(among(matrices, data)),
  };
}

export function restoreValues({ sizes, parameters, data }: SavedValues, leaves: readonly Leaf[]): Bindings {
  const matrices = new Map<string, Matrix>(Object.entries(data));
  for (const [name, value] of Object.entries(parameters))
    matrices.set(name, new DenseMatrix(1, 1, Float64Array.of(value)));
  for (const leaf of leaves) if (leaf.kind === 'data' && leaf.value) matrices.set(leaf.name, leaf.value);
  return new Bindings(leaves, new Map(Object.entries(sizes)), matrices);
}

/** @internal What a `transform` last solved: the problem of the new entries, with the rest taken over from the original fit. */
export function restoreSolved(
  saved: SavedTransform,
  whole: Problem,
  original: Bindings,
  factors: SavedFit['factors'],
): Fit['solved'] {
  const { along, solve } = saved;
  const variables = whole.variables.filter(({ name }) => solve.includes(name));
  if (!original.sizes.has(along) || variables.length !== solve.length || variables.length === 0)
    throw damaged('its transform names a dimension or a variable that its problem lacks');
  const { problem, kept } = restrictToNewEntries(whole, along, variables, true);
  const own = restoreValues(saved, problem.leaves);
  const matrices = new Map(own.matrices);
  for (const [name, origin] of kept) {
    const matrix = Object.hasOwn(factors, origin) ? factors[origin] : original.matrices.get(origin);
    if (matrix && !matrices.has(name)) matrices.set(name, matrix);
  }
  // The one dimension that the whole problem lacks is that of the old entries.
  const old = dimensionNames([...problem.leaves, ...problem.roots]).filter((name) => !original.sizes.has(name));
  const sizes = new Map([...old.map((name) => [name, original.sizeOf(along)] as const), ...own.sizes]);
  return { problem, bindings: new Bindings(problem.leaves, sizes, matrices), along };
}
