import { isRight } from 'fp-ts/lib/Either.js';
import { substitute } from '../../core/compiler/language/algebra/index.js';
import type { Node } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { type BlockOptions, type CompileOptions, readSolvers } from '../../optimizers/compile/options.js';
import { tryCompile } from '../../optimizers/fit/compile.js';

/** The hinted solvers that still take their blocks. The other blocks, and those of `extra` variables, are left to `'auto'`. */
export function workableSolvers(
  problem: Problem,
  hints: CompileOptions,
  extra: readonly string[],
): Record<string, BlockOptions> {
  const names = problem.variables.map(({ name }) => name);
  const hinted = [...readSolvers(hints, names)].filter(([name]) => !extra.includes(name));
  const works = (solver: Record<string, BlockOptions>): boolean => isRight(tryCompile(problem, { ...hints, solver }));
  if (works(Object.fromEntries(hinted))) return Object.fromEntries(hinted);
  return Object.fromEntries(hinted.filter(([name, options]) => works({ [name]: options })));
}

export const parameterDefaults = ({ leaves }: Problem): Record<string, number> =>
  Object.fromEntries(leaves.flatMap((leaf) => (leaf.kind === 'parameter' ? [[leaf.name, leaf.initial]] : [])));

interface Declared {
  readonly problem: Problem;
  readonly declaration: CompileOptions;
}

/** Whether two models differ in nothing that `compile` reads but the defaults of their parameters. */
export function haveSameSteps(a: Declared, b: Declared): boolean {
  const outline = ({ problem, declaration }: Declared): string =>
    JSON.stringify([
      declaration.solver,
      declaration.order,
      declaration.acceleration,
      problem.terms.map(({ name }) => name),
      problem.equalities.length,
      problem.leaves.map((leaf) => [leaf.name, leaf.kind === 'parameter' ? leaf.signed : leaf.id]),
    ]);
  if (outline(a) !== outline(b)) return false;
  const leaves = new Map<Node, Node>(b.problem.leaves.map((leaf, at) => [leaf, a.problem.leaves[at]]));
  return b.problem.roots.every((root, at) => substitute(root, leaves) === a.problem.roots[at]);
}
