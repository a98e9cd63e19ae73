import { checkOptions, describeValue, suggest } from '../../core/checks.js';
import type { Matrix } from '../../core/data/matrix.js';
import { restrictToNewEntries } from '../../core/derive/new-entries.js';
import { PartwiseError } from '../../core/errors.js';
import { namesIn } from '../../core/language/dimensions.js';
import type { Variable } from '../../core/language/node.js';
import { dimensionNames } from '../../core/language/problem.js';
import type { Values } from '../../core/runtime/bind.js';
import { compile } from '../compile/index.js';
import { readSolvers } from '../compile/options.js';
import { Fit } from './fit.js';
import { type FitOptions, fitOptionNames } from './options.js';

export interface TransformOptions extends FitOptions {
  /** The dimension that the new data extends, such as that of the samples. */
  readonly along: string;
  /** The variables to solve for. It is needed where not all that have the dimension belong to the new entries. */
  readonly solve?: readonly string[];
}

function chooseVariables(all: readonly Variable[], { along, solve }: TransformOptions): Variable[] {
  const having = all.filter(({ dims }) => dims.flatMap(namesIn).includes(along));
  const names = having.map(({ name }) => name);
  if (having.length === 0)
    throw new PartwiseError(
      'option',
      `No variable has the dimension '${along}', so there is nothing to solve for. Evaluate the code of a new sample with evaluate.`,
    );
  if (solve === undefined) return having;
  if (!Array.isArray(solve) || solve.length === 0)
    throw new PartwiseError(
      'option',
      `solve must list variables by name, such as ['${names[0]}'], but is ${describeValue(solve)}.`,
    );
  const unknown = solve.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new PartwiseError(
      'name',
      `solve names '${unknown}', which is no variable with the dimension '${along}'. ${suggest(String(unknown), names)}`,
    );
  return having.filter(({ name }) => solve.includes(name));
}

export async function transform(fit: Fit, values: Values, options: TransformOptions): Promise<Fit> {
  checkOptions('transform', options ?? {}, ['along', 'solve', ...fitOptionNames]);
  const { problem } = fit.plan.schedule;
  const { along, solve, ...fitOptions } = options ?? {};
  const dimensions = dimensionNames(problem.leaves);
  if (!dimensions.includes(along)) {
    throw new PartwiseError(
      'option',
      `transform needs the dimension to extend as its option along, but got ${describeValue(along)}. ${suggest(String(along), dimensions)}`,
    );
  }
  const solved = chooseVariables(problem.variables, options);
  const restricted = restrictToNewEntries(problem, along, solved, solve !== undefined);
  const kept: Record<string, Matrix | number> = {};
  for (const [name, origin] of restricted.kept) {
    const matrix = (fit.factors[origin] ?? fit.bindings.matrices.get(origin)) as Matrix | undefined;
    if (matrix)
      kept[name] = problem.leaves.some((leaf) => leaf.name === origin && leaf.kind === 'parameter')
        ? matrix.get(0, 0)
        : matrix;
  }
  const needed = dimensionNames([...restricted.problem.leaves, ...restricted.problem.roots]);
  for (const [name, size] of fit.bindings.sizes) if (name !== along && needed.includes(name)) kept[name] = size;
  // Values for leaves that only the dropped terms read are of no use here, but are no mistake either.
  const isDropped = (name: string): boolean =>
    problem.leaves.some((leaf) => leaf.name === name && leaf.kind !== 'variable') &&
    !restricted.problem.leaves.some((leaf) => leaf.name === name);
  const given = Object.entries(values ?? {}).filter(([name]) => !isDropped(name));
  // The fastest solvers serve, but a block that was maximised stays so.
  const chosen = readSolvers(
    fit.plan.options,
    problem.variables.map(({ name }) => name),
  );
  const solver = Object.fromEntries(
    [...chosen].filter(([name, { maximize }]) => maximize && solved.some((variable) => variable.name === name)),
  );
  const result = await compile(restricted.problem, { solver }).fit(
    { ...kept, ...Object.fromEntries(given) },
    fitOptions,
  );
  return new Fit({ ...result, factors: { ...fit.factors, ...result.factors }, plan: fit.plan, bindings: fit.bindings });
}
