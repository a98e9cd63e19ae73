import { type Either, isLeft, left, right } from 'fp-ts/lib/Either.js';
import { checkOptions } from '../../core/checks.js';
import { PartwiseError } from '../../core/errors.js';
import { describeOperand } from '../../core/language/expression.js';
import { Problem } from '../../core/language/problem.js';
import { Plan } from '../plan.js';
import { schedule } from './derive-schedule.js';
import { faultsOf, scaleWarnings } from './faults.js';
import type { CompileOptions } from './options.js';

function derive(problem: Problem, options: CompileOptions): Either<PartwiseError[], Plan> {
  if (!(problem instanceof Problem))
    throw new PartwiseError(
      'value',
      `compile takes a problem, but got ${describeOperand(problem)}. Wrap the terms in minimize(…).`,
    );
  checkOptions('compile', options, ['solver', 'order']);
  if (problem.variables.length === 0)
    throw new PartwiseError(
      'value',
      'The problem has no variable to solve for. Declare one with variable(name, dims), or use evaluate.',
    );
  const faults = faultsOf(problem);
  const scheduled = schedule(problem, options);
  if (isLeft(scheduled) || faults.length > 0) return left([...faults, ...(isLeft(scheduled) ? scheduled.left : [])]);
  return right(
    new Plan({ ...scheduled.right, warnings: [...scaleWarnings(problem), ...scheduled.right.warnings] }, options),
  );
}

/** Derives the steps that solve a problem, or returns every fault that stands in the way, as an fp-ts `Either`. */
export function tryCompile(problem: Problem, options: CompileOptions = {}): Either<PartwiseError[], Plan> {
  try {
    return derive(problem, options);
  } catch (error) {
    if (error instanceof PartwiseError) return left([error]);
    throw error;
  }
}

/** Derives the steps that solve a problem. It throws a `PartwiseError` that lists every fault. */
export function compile(problem: Problem, options: CompileOptions = {}): Plan {
  const result = tryCompile(problem, options);
  if (!isLeft(result)) return result.right;
  const [first, ...others] = result.left;
  throw others.length === 0
    ? first
    : new PartwiseError(first.code, result.left.map(({ message }) => message).join('\n'));
}
