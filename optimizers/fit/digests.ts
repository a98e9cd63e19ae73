// Digests that tell one plan from another. They hash structure and never prose, which a release is free to reword.

import { PartwiseError } from '../../core/base/errors.js';
import { Expression } from '../../core/compiler/language/expression.js';
import { descendants } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { scriptOf } from '../../core/compiler/syntax/script.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { digestOf } from '../../core/numeric/matrix/digest.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import type { Algorithm } from '../compile/algorithm.js';
import { type CompileOptions, readAcceleration, readOrder, readSolvers } from '../compile/options.js';

/** Matrices count by their digest, and expressions by their hash. */
const digestOfData = (content: unknown): string =>
  digestOf(
    JSON.stringify(content, (_, value) => {
      if (value instanceof DenseMatrix || value instanceof SparseMatrix) return digestOf(value);
      if (value instanceof Expression) return value.node.hash;
      return typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
    }),
  );

/** The normal form of a problem, with the settings of its atoms and constraints, which a node's hash leaves out. */
export function digestOfNodes({ roots, variables }: Problem): string {
  const templates = descendants(roots).flatMap((node) => (node.kind === 'atom' ? [node.rules.template] : []));
  const sets = variables.map(({ constraints }) => constraints.map(({ name, settings }) => [name, settings]));
  return digestOfData([roots.map(({ hash }) => hash), templates, sets]);
}

/** The public calls that wrote a problem, if they are known. They stay the same where a release changes the normal form. */
export function digestOfCalls(problem: Problem): string[] {
  try {
    return [digestOfData(scriptOf(problem))];
  } catch (error) {
    if (error instanceof PartwiseError) return [];
    throw error;
  }
}

/** What the statements of an iteration compute. The stopping test and its certificate have no say in the iterates. */
export function digestOfSteps({ setup, iteration }: Algorithm): string {
  const isProse = (key: string): boolean => ['shown', 'name', 'text', 'expected', 'deferred'].includes(key);
  return digestOf(
    JSON.stringify([setup, iteration], (key, value) => {
      if (isProse(key)) return undefined;
      return Array.isArray(value) ? value.filter((item) => item.kind !== 'remark') : (value?.hash ?? value);
    }),
  );
}

/** The solvers, the order and the acceleration that were asked for. */
export function digestOfOptions({ variables, leaves }: Problem, options: CompileOptions): string {
  const [names, all] = [variables, leaves].map((nodes) => nodes.map(({ name }) => name));
  const solvers = [...readSolvers(options, names).values()].map((own) => Object.entries(own).sort());
  return digestOfData([solvers, readOrder(options, names, all), readAcceleration(options)]);
}
