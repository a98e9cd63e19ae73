import { type Either, isLeft, right } from 'fp-ts/lib/Either.js';
import type { PartwiseError } from '../../core/base/errors.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { algorithmOf, tryAlgorithm } from '../compile/index.js';
import type { CompileOptions } from '../compile/options.js';
import { Plan } from './plan.js';

/** Derives the steps that solve a problem, or returns every fault that stands in the way, as an fp-ts `Either`. */
export function tryCompile(problem: Problem, options: CompileOptions = {}): Either<PartwiseError[], Plan> {
  const result = tryAlgorithm(problem, options);
  return isLeft(result) ? result : right(new Plan(result.right, options));
}

/** Derives the steps that solve a problem. It throws a `PartwiseError` that lists every fault. */
export function compile(problem: Problem, options: CompileOptions = {}): Plan {
  return new Plan(algorithmOf(problem, options), options);
}
