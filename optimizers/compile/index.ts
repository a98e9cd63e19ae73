import { type Either, flatMap, isLeft, left, map, match, right } from 'fp-ts/lib/Either.js';
import { pipe } from 'fp-ts/lib/function.js';
import { PartwiseError } from '../../core/base/errors.js';
import { assumeDomains } from '../../core/compiler/derive/domains.js';
import { stabilize } from '../../core/compiler/derive/stable/index.js';
import { isDynamicGraph } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { accelerate } from './accelerate.js';
import type { Algorithm } from './algorithm.js';
import { assemble } from './assemble.js';
import { checkRequest, faultsOf, scaleWarnings } from './check.js';
import { chooseSteps } from './choose.js';
import { defaultOrder } from './default-order.js';
import { type CompileOptions, readAcceleration, readOrder, readSolvers } from './options.js';
import { ranksOf } from './ranks.js';
import { mixMaxima, splitCouplings } from './split.js';
import type { Remedies, Stated } from './stages.js';

function stated(problem: Problem, options: CompileOptions, ranks: ReadonlySet<string>): Stated {
  const names = problem.variables.map(({ name }) => name);
  const graphs = problem.leaves.filter(isDynamicGraph).map(({ name }) => name);
  const assume = assumeDomains(problem.roots);
  return {
    problem,
    ranks,
    terms: problem.terms.map(({ name, node }) => ({ name, node: stabilize(assume(node)) })),
    solvers: readSolvers(options, names),
    order: readOrder(options, defaultOrder(problem), graphs),
    acceleration: readAcceleration(options),
  };
}

/** The reductions from a problem to its algorithm. */
export const reduceProblem = (
  problem: Problem,
  options: CompileOptions,
  ranks: ReadonlySet<string> = ranksOf(problem),
  remedies: Remedies = {},
): Either<PartwiseError[], Algorithm> =>
  pipe(
    right({ ...stated(problem, options, ranks), ...remedies }),
    flatMap(mixMaxima),
    flatMap(splitCouplings),
    flatMap(chooseSteps),
    flatMap(accelerate),
    map(assemble),
  );

/** The algorithm with its warnings, or the faults of the terms together with those that the reductions find. */
export function tryAlgorithm(problem: Problem, options: CompileOptions): Either<PartwiseError[], Algorithm> {
  try {
    checkRequest(problem, options);
    const faults = faultsOf(problem);
    return pipe(
      reduceProblem(problem, options),
      match(
        (further) => left([...faults, ...further]),
        (algorithm) =>
          faults.length > 0
            ? left(faults)
            : right({ ...algorithm, warnings: [...scaleWarnings(problem), ...algorithm.warnings] }),
      ),
    );
  } catch (error) {
    if (error instanceof PartwiseError) return left([error]);
    throw error;
  }
}

/** `tryAlgorithm`, throwing one error that lists every fault. */
export function algorithmOf(problem: Problem, options: CompileOptions): Algorithm {
  const result = tryAlgorithm(problem, options);
  if (!isLeft(result)) return result.right;
  const [first, ...others] = result.left;
  throw others.length === 0
    ? first
    : new PartwiseError(first.code, result.left.map(({ message }) => message).join('\n'));
}
