import { checkOptions, describeValue, isRecord, suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { type FitOptions, readFitOptions } from '../../../optimizers/fit/options.js';
import { Plan } from '../../../optimizers/fit/plan.js';
import { parameterDefaults } from '../../framework/hints.js';
import { Model, type ModelFitOptions } from '../../framework/model.js';
import type { ModelFit } from '../../framework/model-fit.js';
import { HeldOutCells, type HeldOutOptions, heldOutOptionNames } from './held-out.js';
import { type ModelInputs, modelInputNames, modelSpace } from './model-space.js';
import { planSpace } from './plan-space.js';
import { ParameterSearch, type SearchScore, showPoint } from './results.js';
import {
  type Candidate,
  eachFitOptionNames,
  picked,
  type SearchSpace,
  type Settings,
  tryEach,
} from './search-space.js';

/** The options of `searchParameters`, with those of its fits. */
export interface SearchOptions<Point, Result extends Fit = Fit>
  extends Omit<FitOptions, 'shard' | 'checkpoint'>,
    HeldOutOptions,
    Pick<ModelFitOptions, 'labels' | 'values'> {
  /** For each name the values to try. Every combination is fitted. */
  readonly grid: { readonly [Name in keyof Point]: readonly Point[Name][] };
  /** What to minimize in place of the error on held-out cells. It gets a fit of all the data. */
  readonly error?: (fit: Result, parameters: Point) => number | Promise<number>;
}

/** More fits than this are a mistake, and would take days. */
const MOST_POINTS = 10_000;

function pointsOf(grid: unknown): Settings[] {
  if (!isRecord(grid) || Object.keys(grid).length === 0)
    throw new PartwiseError(
      'option',
      `searchParameters needs the option grid, such as { lambda: [0.1, 1, 10] }, but got ${describeValue(grid)}.`,
    );
  let points: Settings[] = [{}];
  for (const [name, list] of Object.entries(grid)) {
    if (!Array.isArray(list) || list.length === 0 || list.includes(undefined))
      throw new PartwiseError(
        'option',
        `The grid must list one or more values for ${name}, as in { ${name}: [1, 2] }, but has ${describeValue(list)}.`,
      );
    if (points.length * list.length > MOST_POINTS)
      throw new PartwiseError(
        'limit',
        `The grid has over ${MOST_POINTS} combinations. List fewer values, or search in stages.`,
      );
    points = points.flatMap((point) => list.map((value) => ({ ...point, [name]: value })));
  }
  return points;
}

/** A name is an option of the model if it has one, and else a parameter of its problem, such as that of an added term. */
function searchedModel(model: Model<unknown>, X: unknown, names: readonly string[], inputs: ModelInputs): SearchSpace {
  const options = Object.keys(model.recipe.options).filter((name) => name !== 'missing');
  const known = [...new Set([...options, ...Object.keys(parameterDefaults(model.problem))])];
  for (const name of names) {
    if (!known.includes(name))
      throw new PartwiseError(
        'name',
        `The grid names '${name}', which is no option or parameter of ${model.name}. ${suggest(name, known)}`,
      );
    if (inputs.values?.[name] !== undefined)
      throw new PartwiseError('option', `${name} is in both the grid and the option values. Take it out of one.`);
  }
  const others = names.filter((name) => !options.includes(name));
  const modelFor = (settings: Settings) => ({
    model: model.with(picked(settings, options)),
    values: others.length > 0 ? (picked(settings, others) as Values) : undefined,
  });
  return modelSpace(modelFor, model, X, inputs);
}

/** Fits every combination of some parameters, and finds that of the least error. The objective is compiled once. */
export function searchParameters<Point extends Values>(
  plan: Plan,
  values: Values,
  options: SearchOptions<Point>,
): Promise<ParameterSearch<Point>>;
export function searchParameters<Input, Point extends Readonly<Record<string, unknown>>>(
  model: Model<Input>,
  X: Input,
  options: SearchOptions<Point, ModelFit<Input>>,
): Promise<ParameterSearch<Point>>;
export async function searchParameters(
  source: unknown,
  given: unknown,
  settings: object,
): Promise<ParameterSearch<unknown>> {
  const isPlan = source instanceof Plan;
  if (!isPlan && !(source instanceof Model))
    throw new PartwiseError(
      'value',
      `searchParameters takes a plan from compile, or a model such as nmf({ rank: 5 }), but got ${describeValue(source)}.`,
    );
  const options = (settings ?? {}) as SearchOptions<Settings>;
  const { grid, error } = options;
  if (error !== undefined && typeof error !== 'function')
    throw new PartwiseError('option', `The option error must be a function of a fit, but is ${describeValue(error)}.`);
  checkOptions(`searchParameters of a ${isPlan ? 'plan' : 'model'}${error ? ' with the option error' : ''}`, options, [
    'grid',
    'error',
    ...(error ? [] : heldOutOptionNames.filter((name) => isPlan || name !== 'data')),
    ...(isPlan ? [] : modelInputNames),
    ...eachFitOptionNames,
  ]);
  const points = pointsOf(grid);
  const fitOptions = picked<FitOptions>(options, eachFitOptionNames);
  const { seed } = readFitOptions(fitOptions);
  const space = isPlan
    ? planSpace('searchParameters', source, given as Values, options)
    : searchedModel(source, given, Object.keys(grid), picked(options, modelInputNames));
  const candidates = points.map((point) => space.candidate(point));
  const cells = error ? undefined : new HeldOutCells(space.targets(points[0], 'predict'), options, seed);
  const scoreOf = async (candidate: Candidate, parameters: Settings) => {
    if (cells) {
      const { losses, warnings } = await cells.losses(candidate, fitOptions);
      return { score: { parameters, ...cells.mean(losses) }, warnings };
    }
    const fit = await candidate.fit(fitOptions);
    const value = await error?.(fit, parameters);
    if (typeof value === 'number' && !Number.isNaN(value))
      return { score: { parameters, error: value }, warnings: fit.warnings };
    throw new PartwiseError(
      'value',
      `The option error must return a number, but gave ${describeValue(value)} at ${showPoint(parameters)}.`,
    );
  };
  const { results, warnings } = await tryEach(candidates, fitOptions, (candidate, at) =>
    scoreOf(candidate, points[at]).catch((thrown) => {
      // Too strong or too weak a weight may well diverge, and that is no reason to lose the other fits.
      if (!(thrown instanceof PartwiseError && thrown.code === 'diverged')) throw thrown;
      return { score: { parameters: points[at], error: Infinity }, warnings: [], failure: thrown };
    }),
  );
  const failures = results.flatMap((result) => ('failure' in result ? [result] : []));
  if (failures.length === results.length) throw failures[0].failure;
  const best = results.reduce((a, b) => (b.score.error < a.score.error ? b : a));
  const scores: SearchScore<Settings>[] = results.map(({ score }) => score);
  return new ParameterSearch(best.score.parameters, scores, [
    ...warnings,
    ...failures.map(({ score, failure }) => `The fit at ${showPoint(score.parameters)} diverged: ${failure.message}`),
    ...edgeWarnings(grid, best.score.parameters),
    ...best.warnings,
  ]);
}

function edgeWarnings(grid: Readonly<Record<string, readonly unknown[]>>, best: Settings): string[] {
  return Object.entries(grid).flatMap(([name, list]) => {
    if (list.length < 3 || list.some((value) => typeof value !== 'number') || best[name] === 0) return [];
    const isEnd = (pick: typeof Math.min): boolean => best[name] === pick(...(list as number[]));
    const side = isEnd(Math.min) ? 'lowest' : isEnd(Math.max) && 'highest';
    return side ? [`The best ${name} is the ${side} tried, ${best[name]}. A better one may lie beyond it.`] : [];
  });
}
