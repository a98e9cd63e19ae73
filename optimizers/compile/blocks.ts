import {
  divide,
  identity,
  matmul,
  multiply,
  subtract,
  termOf,
  transpose,
} from '../../core/compiler/language/algebra/index.js';
import { namesIn } from '../../core/compiler/language/dimensions.js';
import { type DynamicGraph, depends, type Node, type Variable } from '../../core/compiler/language/node.js';
import { dimensionNames, type Equality, type Problem, type Term } from '../../core/compiler/language/problem.js';
import { rebuildGraph } from '../../core/runtime/dynamic-graphs.js';
import { type Action, performing } from '../solvers/step.js';
import type { Choice } from './choose.js';

/** The named dimensions that no data has. */
export function freeDimensions({ leaves, roots }: Problem): string[] {
  const ofData = leaves
    .filter((leaf) => leaf.kind === 'data' && !leaf.value)
    .flatMap(({ dims }) => dims.flatMap(namesIn));
  return dimensionNames([...leaves, ...roots]).filter((name) => !ofData.includes(name));
}

export function ranksOf(problem: Problem): Set<string> {
  const numerals = problem.leaves.flatMap(({ dims }) => dims.filter((dimension) => Number(dimension) <= 256));
  return new Set([...freeDimensions(problem), ...numerals]);
}

/** Is the equality WᵀW = I or W Wᵀ = I? */
export function saysOrthonormal({ difference }: Equality, variable: Variable): boolean {
  const grams = [matmul(transpose(variable), variable), matmul(variable, transpose(variable))];
  return grams.some((gram) =>
    [subtract(gram, identity(gram.dims[0])), subtract(identity(gram.dims[0]), gram)].includes(difference),
  );
}

/** Divides out the learned weights that all of a block's terms share. That keeps its minimum, also where a weight reaches zero. */
export function withoutCommonWeight(terms: readonly Term[], variable: Variable): readonly Term[] {
  const weightsOf = ({ node }: Term): Node[] =>
    termOf(node).scalars.filter(
      (factor) => factor.nonnegative && factor.variables.size > 0 && !depends(factor, variable),
    );
  const shared = weightsOf(terms[0]).filter((weight) => terms.every((term) => weightsOf(term).includes(weight)));
  return shared.length === 0
    ? terms
    : terms.map(({ name, node }) => ({ name, node: divide(node, multiply(...shared)) }));
}

export function idleStep(variable: Variable): Choice {
  return {
    ...performing([]),
    lines: [{ remark: '{} keeps its start', nodes: [variable] }],
    variable,
    solver: 'exact',
    guarantee: 'monotone',
    reason: 'no term depends on it',
  };
}

export function rebuilding(graph: DynamicGraph): Action {
  const { points, neighbors } = graph.recipe;
  const remark = `{} is rebuilt from the ${neighbors} nearest neighbours among the rows of {}, which can raise the objective and voids the guarantee`;
  return {
    lines: [{ remark, nodes: [graph, points] }],
    work: [points],
    run: (machine) => rebuildGraph(machine, graph),
  };
}
