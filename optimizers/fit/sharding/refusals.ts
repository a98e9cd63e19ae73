import { suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { type Work, workOf } from '../../../core/compiler/algorithm/traversal.js';
import { gradient } from '../../../core/compiler/derive/gradient.js';
import { depends, descendants, isDynamicGraph, type Leaf, type Node } from '../../../core/compiler/language/node.js';
import { dimensionNames, type Problem, type Term } from '../../../core/compiler/language/problem.js';
import { couplingInShape } from '../../../core/compiler/lower/dependence.js';
import { estimate } from '../../../core/compiler/lower/estimate.js';
import { planningSizes } from '../../../core/compiler/lower/layout.js';
import { obstacleIn } from '../../../core/compiler/lower/shard.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { totalOf } from '../../solvers/step.js';

const WAY_OUT = 'Shard along another dimension, or fit in one process';

function refusal(along: string, subject: string, obstacle: string, advice = WAY_OUT): PartwiseError {
  return new PartwiseError(
    'unsupported',
    `This fit cannot be sharded along '${along}': ${subject} ${obstacle}. ${advice}.`,
  );
}

/** The terms and the equalities, each under the words that name it. */
const partsOf = ({ terms, equalities }: Problem): Term[] => [
  ...terms.map(({ name, node }) => ({ name: `the term ${name}`, node })),
  ...equalities.map((equality) => ({ name: `the equality ${equality}`, node: equality.difference })),
];

function obstacleInLeaf(leaf: Leaf, along: string): string | undefined {
  if (isDynamicGraph(leaf) && leaf.recipe.points.dims.includes(along))
    return `rebuilds the graph ${leaf.name} from all entries of '${along}' at once`;
  // Data over pairs is taken as a graph.
  const coupling = couplingInShape(leaf.dims, leaf.kind === 'data', along);
  return coupling && `holds ${leaf.name}, which ${coupling.cause}`;
}

/** Refuses what the declarations alone rule out, before any value is read. */
export function checkDeclarations(problem: Problem, along: string): void {
  const dimensions = dimensionNames(problem.leaves);
  if (!dimensions.includes(along))
    throw new PartwiseError(
      'option',
      `shard needs a dimension of the problem as along, but got '${along}'. ${suggest(String(along), dimensions)}`,
    );
  for (const leaf of problem.leaves) {
    const obstacle = obstacleInLeaf(leaf, along);
    if (!obstacle) continue;
    const part = partsOf(problem).find(({ node }) => descendants([node]).includes(leaf));
    throw refusal(along, part?.name ?? 'a constraint', obstacle);
  }
}

/** The term to blame when a block's step cannot be sharded: the first whose gradient cannot be. */
function termBehind(terms: readonly Term[], variable: Node, fails: (node: Node) => unknown): Term | undefined {
  return terms.find(({ node }) => {
    try {
      return fails(gradient(node, variable));
    } catch (error) {
      // A term without a gradient cannot be blamed.
      if (error instanceof PartwiseError) return false;
      throw error;
    }
  });
}

/** Refuses an iteration that needs what no process has, and names the term. */
export function checkSteps(algorithm: Algorithm, work: readonly Work[], bindings: Bindings, along: string): void {
  const obstacleOf = (...items: readonly Work[]): string | undefined =>
    obstacleIn(estimate(items, bindings).ops, along, bindings.leaves);
  const first = obstacleOf(...work);
  if (!first) return;
  const { problem } = algorithm;
  for (const { name, node } of partsOf(problem)) {
    const obstacle = obstacleOf(node);
    if (obstacle) throw refusal(along, name, obstacle);
  }
  for (const step of stepsOf(algorithm)) {
    const { variable, solver } = step;
    const obstacle = obstacleOf(totalOf(algorithm.terms), ...workOf(step.body, planningSizes(bindings).sizeOf));
    if (!obstacle) continue;
    const terms = algorithm.terms.filter(({ node }) => depends(node, variable));
    const culprit = termBehind(terms, variable, obstacleOf);
    const names = (culprit ? [culprit] : terms).map(({ name }) => name).join(' and ');
    const within = variable.constraints.length > 0 && !culprit ? ` within ${variable.constraints.join(' and ')}` : '';
    const subject = `for the term${culprit || terms.length === 1 ? '' : 's'} ${names}, the ${solver} step of ${variable.name}${within}`;
    throw refusal(along, subject, obstacle, `Choose another solver for ${variable.name}, or fit in one process`);
  }
  throw refusal(along, `an iteration on ${problem.terms.map(({ name }) => name).join(' and ')}`, first);
}
