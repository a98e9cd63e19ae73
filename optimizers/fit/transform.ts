import { checkOptions, describeValue, isRecord, suggest } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import type { Restriction } from '../../core/compiler/derive/new-entries.js';
import { constraintsAcross } from '../../core/compiler/language/constraint.js';
import { dimensionNames, type Problem } from '../../core/compiler/language/problem.js';
import { isEmpty, type Matrix } from '../../core/numeric/matrix/matrix.js';
import { alignTogether } from '../../core/numeric/matrix/names.js';
import { isValues, toLeafMatrix, type Values } from '../../core/runtime/bind.js';
import { Bindings } from '../../core/runtime/bindings.js';
import { readShardOption } from '../../core/runtime/parallel/mpi/communicator.js';
import type { Fit, Outcome } from './fit.js';
import { type FitOptions, fitOptionNames } from './options.js';
import { namesAlong } from './predict.js';
import { withoutUnseenFeatures } from './screen-new-data.js';

/** The options of `fit.transform`. */
export interface TransformOptions extends FitOptions {
  /** The dimension that the new data extends, such as that of the samples. */
  readonly along: string;
  /** The variables to solve for. It is needed where not all that have the dimension belong to the new entries. */
  readonly solve?: readonly string[];
}

/** What the new entries take over from the fit: frozen factors, other data, parameters and sizes. */
function keptValues(fit: Fit, { problem, kept }: Restriction, along: string): Values {
  const values: Record<string, Matrix | number> = {};
  for (const { name, kind } of problem.leaves.filter((leaf) => kept.has(leaf.name))) {
    const origin = kept.get(name) as string;
    const matrix = fit.factors[origin] ?? fit.bindings.matrices.get(origin);
    if (matrix) values[name] = kind === 'parameter' ? matrix.get(0, 0) : matrix;
  }
  const needed = dimensionNames([...problem.leaves, ...problem.roots]);
  for (const name of needed.filter((dimension) => dimension !== along))
    values[name] = (fit.solved.bindings.sizes.get(name) ?? fit.bindings.sizes.get(name)) as number;
  return values;
}

/** New data in the order of the fit's names. */
function inFittedOrder(fit: Fit, { leaves }: Problem, along: string, values: Values): Values {
  const given = leaves.filter(
    ({ kind, name }) => kind === 'data' && values[name] !== undefined && !isEmpty(values[name]),
  );
  const matrices = new Map(given.map((leaf) => [leaf.name, toLeafMatrix(leaf, values[leaf.name])]));
  for (const dimension of new Set(given.flatMap(({ dims }) => dims).filter((name) => name !== along))) {
    const sides = given.flatMap(({ name, dims }) =>
      [0, 1].flatMap((axis) => (dims[axis] === dimension ? { name, axis } : [])),
    );
    alignTogether(matrices, sides, namesAlong(fit, dimension));
  }
  return { ...values, ...Object.fromEntries(matrices) };
}

/** A constraint across the entries binds the new ones among themselves, as it bound all the old ones. */
function couplingWarnings({ variables }: Problem, along: string): string[] {
  return variables.flatMap((variable) =>
    constraintsAcross(variable, along).map(
      (constraint) =>
        `The constraint ${constraint} ties the entries of ${variable.name} along '${along}' together. It was put on the new entries alone, so their values depend on how many there are, and are not on the scale of the fitted ones.`,
    ),
  );
}

/** Refuses another value for a frozen variable, which the result would not hold. */
function checkFrozen({ factors }: Fit, { kept }: Restriction, values: Values): void {
  const name = Object.keys(factors).find((own) => kept.has(own) && (values[own] ?? factors[own]) !== factors[own]);
  if (name === undefined) return;
  throw new PartwiseError(
    'name',
    `${name} is a variable that transform keeps as it was fitted, so it takes no value. To use another ${name}, fit a problem that has it as data.`,
  );
}

/** @internal */
export async function transform(fit: Fit, values: Values, options: TransformOptions): Promise<Outcome> {
  checkOptions('transform', options ?? {}, ['along', 'solve', ...fitOptionNames]);
  const { problem } = fit.plan.algorithm;
  const { along, solve, ...fitOptions } = options ?? {};
  const dimensions = dimensionNames(problem.leaves);
  if (!dimensions.includes(along)) {
    const table = problem.leaves.find(({ kind }) => kind === 'data');
    const advice =
      along === undefined && table
        ? `For new rows of ${table.name}, write transform({ ${table.name}: matrix }, { along: '${table.dims[0]}' }).`
        : suggest(String(along), dimensions);
    throw new PartwiseError(
      'option',
      `transform needs the dimension to extend as its option along, but got ${describeValue(along)}. ${advice}`,
    );
  }
  if (!isValues(values))
    throw new PartwiseError(
      'value',
      `transform takes the new data in an object by name, such as { X: matrix }, but got ${describeValue(values)}.`,
    );
  const restricted = fit.plan.forNewEntries({ along, solve });
  checkFrozen(fit, restricted, values);
  // Values for leaves that only the dropped terms read are of no use here, but are no mistake either.
  const isDropped = (name: string): boolean =>
    problem.leaves.some((leaf) => leaf.name === name && leaf.kind !== 'variable') &&
    !restricted.problem.leaves.some((leaf) => leaf.name === name);
  const given = Object.entries(values).filter(([name, value]) => value !== undefined && !isDropped(name));
  const { init } = fitOptions;
  // The frozen factors are where they would start, so `init: fit.factors` may list them.
  const isOpen = ([name, start]: [string, unknown]): boolean =>
    start !== fit.factors[name] || restricted.problem.variables.some((variable) => variable.name === name);
  const kept = keptValues(fit, restricted, along);
  const {
    values: screened,
    masked,
    warnings,
  } = await withoutUnseenFeatures(fit, restricted, {
    along,
    kept,
    given: inFittedOrder(fit, restricted.problem, along, Object.fromEntries(given)),
    shard: readShardOption(fitOptions.shard),
  });
  const result = await restricted.plan
    .withMissing([...masked.keys()])
    .fit(
      { ...kept, ...screened },
      { ...fitOptions, init: isRecord(init) ? Object.fromEntries(Object.entries(init).filter(isOpen)) : init },
    );
  const { sizes, matrices } = result.solved.bindings;
  const bindings =
    masked.size > 0
      ? new Bindings(restricted.problem.leaves, sizes, new Map([...matrices, ...masked]))
      : result.solved.bindings;
  const { objective, terms, violations, history, termHistory, iterations, stopReason } = result;
  return {
    ...{ objective, terms, violations, history, termHistory, iterations, stopReason },
    stationarity: () => result.stationarity as number,
    factors: { ...fit.factors, ...result.factors },
    warnings: [...result.warnings, ...warnings, ...couplingWarnings(restricted.problem, along)],
    plan: fit.plan,
    bindings: fit.bindings,
    solved: { problem: restricted.problem, bindings, along },
  };
}
