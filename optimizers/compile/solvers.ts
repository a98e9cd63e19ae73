import { type Either, isLeft, isRight, left, right } from 'fp-ts/lib/Either.js';
import { PartwiseError } from '../../core/base/errors.js';
import { isLonger } from '../../core/compiler/algorithm/conditions.js';
import { when } from '../../core/compiler/algorithm/statements.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { withinBlock } from '../solvers/admm/within-block.js';
import { exact } from '../solvers/exact/index.js';
import { gradient } from '../solvers/gradient/index.js';
import { hals } from '../solvers/hals/index.js';
import { multiplicative } from '../solvers/multiplicative/index.js';
import type { Block, Refusal, Solver, SolverName, Step } from '../solvers/step.js';
import type { Method } from './options.js';

/** From the fastest to the most general. */
const solvers: Record<SolverName, Solver> = { exact, hals, multiplicative, gradient, admm: withinBlock };
const names = Object.keys(solvers) as SolverName[];

const merits: Record<SolverName, string> = {
  exact: 'the block has a closed form',
  hals: 'the block is a quadratic with bounds, whose rows share one Gram matrix',
  multiplicative: 'the loss is a divergence with a proved rule, which follows its uneven curvature',
  gradient: 'the block is smooth up to one proximal map, and no faster solver takes it',
  admm: 'the block has nonsmooth parts that no single proximal map covers',
};

/** A step, and why the compiler chose its solver if it did. `terms` are those that it lowers, with their common weights. */
export type Choice = Step & { readonly why?: string; readonly terms?: readonly Term[] };

const because = ({ term, rule }: Refusal): string => (term ? `the term ${term}: ${rule}` : `it: ${rule}`);

export function refuse(name: string, method: Method, refusal: Refusal, working: SolverName | undefined): PartwiseError {
  const remedy = working
    ? `The solver '${working}' can: use { solver: { ${name}: '${working}' } }, or 'auto'.`
    : 'Write the term as a weighted sum of smooth losses and norms, or give it a prox with defineAtom.';
  const failure =
    method === 'auto'
      ? `No solver can update ${name}, because of`
      : `The solver '${method}' cannot update ${name}, because of`;
  return new PartwiseError(
    'solver',
    `${refusal.term ? `${failure} ${because(refusal)}` : `${failure.replace(', because of', '')}: ${refusal.rule}`}. ${remedy}`,
  );
}

/** A step with limits, completed by gradient steps for the sizes beyond them. */
function withinLimits(block: Block, step: Step): Step | undefined {
  if (!step.limits) return step;
  const general = gradient({ ...block, automatic: true });
  if (isLeft(general)) return undefined;
  const body = step.limits.reduce(
    (own, [dimension, size]) => [when(isLonger([dimension], size), general.right.body, own)],
    step.body,
  );
  const beyond = step.limits.map(([dimension, size]) => `${dimension} > ${size}`).join(' or ');
  return {
    ...step,
    body,
    guarantee: 'guarded',
    reason: `${step.reason}; for ${beyond}, guarded gradient steps run instead`,
  };
}

function fastest(block: Block): Either<Refusal, Choice> {
  let refusal: Either<Refusal, Step> | undefined;
  // A recovery passes over the solvers that have stalled.
  for (const name of names.filter((own) => !block.preconditioned || (own !== 'hals' && own !== 'multiplicative'))) {
    refusal = solvers[name]({ ...block, automatic: true });
    const step = isRight(refusal) ? withinLimits(block, refusal.right) : undefined;
    if (step) return right({ ...step, why: step.merit ?? merits[name] });
  }
  return refusal as Either<Refusal, Step>;
}

/** The step of the solver that was asked for, or of the fastest one that accepts the block. */
export function solveBlock(block: Block, method: Method): Either<PartwiseError, Choice> {
  const result = method === 'auto' ? fastest(block) : solvers[method](block);
  if (isRight(result)) return result;
  const other = method === 'auto' ? result : fastest({ ...block, exponent: undefined });
  return left(refuse(block.variable.name, method, result.left, isLeft(other) ? undefined : other.right.solver));
}
