import { isRight } from 'fp-ts/lib/Either.js';
import type { Problem } from '../../core/language/problem.js';
import { tryCompile } from '../compile/index.js';
import { type BlockOptions, type CompileOptions, readSolvers } from '../compile/options.js';

/** The hinted solvers that still take their blocks. The other blocks, and those of `extra` variables, are left to `'auto'`. */
export function workableSolvers(
  problem: Problem,
  hints: CompileOptions,
  extra: readonly string[],
): Record<string, BlockOptions> {
  const hinted = [
    ...readSolvers(
      hints,
      problem.variables.map(({ name }) => name),
    ),
  ].filter(([name]) => !extra.includes(name));
  const works = (solver: Record<string, BlockOptions>): boolean => isRight(tryCompile(problem, { ...hints, solver }));
  if (works(Object.fromEntries(hinted))) return Object.fromEntries(hinted);
  return Object.fromEntries(hinted.filter(([name, options]) => works({ [name]: options })));
}
