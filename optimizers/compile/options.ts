import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  describeValue,
  suggest,
} from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import type { PenaltySchedule, SolverName } from '../solvers/step.js';

/** A solver, or `'auto'` for the compiler's choice. */
export type Method = SolverName | 'auto';

/** How to update one variable. */
export interface BlockOptions {
  readonly method: Method;
  /** For multiplicative steps: an exponent in place of the derived one, or `'guarded'` to start from 1 and halve on a rise. */
  readonly exponent?: number | 'guarded';
  /** Under `'admm'` across blocks: the solver that lowers the augmented Lagrangian in this variable. */
  readonly inner?: Method;
  /** Raise the objective in this variable instead, as worst-case weights do. The fit then seeks a saddle point. */
  readonly maximize?: boolean;
  /** Under `'admm'`: a penalty ρ that starts here and grows by a factor in each iteration, in place of the adaptive one. */
  readonly penalty?: PenaltySchedule;
  /** Sweeps, steps or rounds within one update of the block. */
  readonly innerIterations?: number;
}

/** Blocks that are updated several times over before the iteration goes on. */
export interface RepeatedBlocks {
  readonly repeat: number;
  readonly order: readonly string[];
}

/** The options of `compile`, which choose the solvers, their order and their acceleration. */
export interface CompileOptions {
  /** One method for all variables, or one for each by name. The default is `'auto'`. */
  readonly solver?: Method | BlockOptions | Readonly<Record<string, Method | BlockOptions>>;
  /** The variables' names in the order of their updates; by default as they first appear, with each bias after its factor. */
  readonly order?: readonly (string | RepeatedBlocks)[];
  /**
   * Whether blocks are extrapolated, under a safeguard that keeps the guarantees. `'auto'`, the default, does so except for
   * multiplicative steps or a penalty that you ask for, and for convex ADMM.
   */
  readonly acceleration?: boolean | 'auto';
}

export const compileOptionNames = ['solver', 'order', 'acceleration'];

export const readAcceleration = ({ acceleration = 'auto' }: CompileOptions): boolean | 'auto' =>
  acceleration === 'auto' ? acceleration : checkBoolean("The option acceleration, unless it is 'auto',", acceleration);

const methods: readonly Method[] = ['auto', 'multiplicative', 'hals', 'gradient', 'admm', 'exact'];

function readBlockOptions(name: string, given: unknown): BlockOptions {
  if (typeof given !== 'object' || given === null)
    return { method: checkChoice(`The solver of ${name}`, given ?? 'auto', methods) };
  checkOptions(`The solver of ${name}`, given, [
    'method',
    'exponent',
    'inner',
    'maximize',
    'penalty',
    'innerIterations',
  ]);
  const options = given as BlockOptions;
  const method = checkChoice(`The method of ${name}`, options.method ?? 'auto', methods);
  if (options.innerIterations !== undefined) checkInteger(`innerIterations of ${name}`, options.innerIterations, 1);
  checkBoolean(`The option maximize of ${name}`, options.maximize ?? false);
  if (options.penalty !== undefined) {
    if (method !== 'admm')
      throw new PartwiseError(
        'option',
        `The penalty of ${name} has no effect under '${method}'. Remove it, or use { method: 'admm' }.`,
      );
    checkOptions(`The penalty of ${name}`, options.penalty, ['start', 'growth']);
    checkNumber(`The start of the penalty of ${name}`, options.penalty.start, 'positive');
    checkNumber(`The growth of the penalty of ${name}`, options.penalty.growth ?? 1, 'positive');
  }
  if (options.inner !== undefined) checkChoice(`The inner solver of ${name}`, options.inner, methods);
  if (options.exponent === undefined) return { ...options, method };
  if ((options.inner ?? method) !== 'multiplicative')
    throw new PartwiseError(
      'option',
      `The exponent of ${name} has no effect under '${method}'. Remove it, or use { method: 'multiplicative' }.`,
    );
  if (options.exponent !== 'guarded')
    checkNumber(`The exponent of ${name}, unless it is 'guarded',`, options.exponent, 'positive');
  return options;
}

function checkVariable(option: string, name: unknown, variables: readonly string[]): void {
  if (variables.includes(name as string)) return;
  throw new PartwiseError(
    'name',
    `The option ${option} names ${describeValue(name)}, which is no variable of the problem. ${suggest(String(name), variables)}`,
  );
}

export function readSolvers({ solver }: CompileOptions, variables: readonly string[]): Map<string, BlockOptions> {
  const isByName =
    typeof solver === 'object' && solver !== null && (!('method' in solver) || variables.includes('method'));
  const byName = new Map(isByName ? Object.entries(solver) : variables.map((name) => [name, solver]));
  for (const name of byName.keys()) checkVariable('solver', name, variables);
  return new Map(variables.map((name) => [name, readBlockOptions(name, byName.get(name))]));
}

/** The order as groups of names, each with its number of repeats. `others` may be named too, but need not be. */
export function readOrder(
  { order }: CompileOptions,
  variables: readonly string[],
  others: readonly string[] = [],
): RepeatedBlocks[] {
  if (order !== undefined && !Array.isArray(order))
    throw new PartwiseError(
      'option',
      `The option order must be a list of the variables' names, but is ${describeValue(order)}.`,
    );
  const groups = ((order ?? variables) as readonly (string | RepeatedBlocks)[]).map((entry) => {
    if (typeof entry !== 'object' || entry === null) return { repeat: 1, order: [entry] };
    checkOptions('A group in the option order', entry, ['repeat', 'order']);
    return {
      repeat: checkInteger('The repeat of a group', entry.repeat, 1),
      order: Array.isArray(entry.order) ? entry.order : [entry.order as never],
    };
  });
  const names = groups.flatMap((group) => group.order);
  for (const name of names) checkVariable('order', name, [...variables, ...others]);
  const [absent, doubled] = [
    variables.find((name) => !names.includes(name)),
    names.find((name, index) => names.indexOf(name) < index),
  ];
  if (absent)
    throw new PartwiseError(
      'option',
      `The option order leaves out the variable ${absent}. List every variable; declare one that should not move as data.`,
    );
  if (doubled)
    throw new PartwiseError(
      'option',
      `The option order lists ${doubled} twice. List it once, and repeat blocks with { repeat, order }.`,
    );
  return groups;
}
