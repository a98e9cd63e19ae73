import { describeValue, suggest } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { type Restriction, restrictToNewEntries } from '../../core/compiler/derive/new-entries.js';
import { namesIn } from '../../core/compiler/language/dimensions.js';
import type { Variable } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { type CompileOptions, readSolvers } from './options.js';

/** The dimension that new data extends, and the variables to solve for if not all that have it. */
export interface NewEntries {
  readonly along: string;
  readonly solve?: readonly string[];
}

function chooseVariables(all: readonly Variable[], { along, solve }: NewEntries): Variable[] {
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

/** What to compile for new entries. The fastest solvers serve, but a block that was maximised stays so. */
export function problemOfNewEntries(
  problem: Problem,
  options: CompileOptions,
  entries: NewEntries,
): Restriction & { readonly options: CompileOptions } {
  const solved = chooseVariables(problem.variables, entries);
  const chosen = readSolvers(
    options,
    problem.variables.map(({ name }) => name),
  );
  const solver = Object.fromEntries(
    [...chosen].filter(([name, { maximize }]) => maximize && solved.some((variable) => variable.name === name)),
  );
  return {
    ...restrictToNewEntries(problem, entries.along, solved, entries.solve !== undefined),
    options: { solver, acceleration: options.acceleration === false ? false : undefined },
  };
}
