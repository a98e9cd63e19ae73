import { type Either, isLeft, left, right } from 'fp-ts/lib/Either.js';
import { checkOptions } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { describeOperand } from '../../core/compiler/language/expression.js';
import { Problem } from '../../core/compiler/language/problem.js';
import { schedule } from './derive-schedule.js';
import { faultsOf, scaleWarnings } from './faults.js';
import type { CompileOptions } from './options.js';
import type { Schedule } from './schedule.js';

function derive(problem: Problem, options: CompileOptions): Either<PartwiseError[], Schedule> {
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
  return right({ ...scheduled.right, warnings: [...scaleWarnings(problem), ...scheduled.right.warnings] });
}

/** The schedule of a problem with its warnings, or every fault that stands in the way. */
export function trySchedule(problem: Problem, options: CompileOptions): Either<PartwiseError[], Schedule> {
  try {
    return derive(problem, options);
  } catch (error) {
    if (error instanceof PartwiseError) return left([error]);
    throw error;
  }
}

/** `trySchedule`, throwing one error that lists every fault. */
export function checkedSchedule(problem: Problem, options: CompileOptions): Schedule {
  const result = trySchedule(problem, options);
  if (!isLeft(result)) return result.right;
  const [first, ...others] = result.left;
  throw others.length === 0
    ? first
    : new PartwiseError(first.code, result.left.map(({ message }) => message).join('\n'));
}
