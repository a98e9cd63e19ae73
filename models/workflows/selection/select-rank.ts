import { checkChoice, checkInteger, checkOptions, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { definitions } from '../../../core/compiler/language/calls.js';
import type { Values } from '../../../core/runtime/bind.js';
import { freeDimensions } from '../../../optimizers/compile/ranks.js';
import { type FitOptions, readFitOptions } from '../../../optimizers/fit/options.js';
import { Plan } from '../../../optimizers/fit/plan.js';
import { Model, type ModelFitOptions } from '../../framework/model.js';
import { type ConsensusOptions, chooseByConsensus, consensusOptionNames } from './by-consensus.js';
import { HeldOutCells, type HeldOutOptions, heldOutOptionNames } from './held-out.js';
import { modelInputNames, modelSpace } from './model-space.js';
import { firstData, planSpace, rankDimension } from './plan-space.js';
import { type ConsensusScore, type HeldOutScore, RankSelection } from './results.js';
import { eachFitOptionNames, picked, type SearchSpace, tryEach } from './search-space.js';

/** The options of `selectRank`, with those of its fits. */
export interface SelectRankOptions
  extends Omit<FitOptions, 'shard' | 'checkpoint'>,
    HeldOutOptions,
    ConsensusOptions,
    Pick<ModelFitOptions, 'labels' | 'values'> {
  /** The ranks to try. */
  readonly ranks: readonly number[];
  /** `'heldOut'` by default. */
  readonly by?: 'heldOut' | 'consensus';
  /** For a plan with several free dimensions, the one that is the rank. */
  readonly dimension?: string;
}

function readRanks(ranks: unknown, least: number): number[] {
  if (!Array.isArray(ranks) || ranks.length === 0)
    throw new PartwiseError(
      'option',
      `selectRank needs the option ranks, a list such as [2, 3, 4, 5], but got ${describeValue(ranks)}.`,
    );
  const what = least > 1 ? 'All runs of rank 1 agree, so under consensus each rank' : 'Each rank';
  return [...new Set(ranks.map((rank) => checkInteger(what, rank, least)))].sort((a, b) => a - b);
}

function modelOfRank(source: unknown, rank: number): Model<unknown> {
  if (source instanceof Model) {
    if ('rank' in source.recipe.options) return source.with({ rank });
    throw new PartwiseError(
      'option',
      `${source.name} has no option rank. Give selectRank a function that makes the model for a rank, as in (rank) => ${source.name}({ … }).`,
    );
  }
  const model = typeof source === 'function' && !definitions.has(source) ? source(rank) : source;
  if (model instanceof Model) return model;
  throw new PartwiseError(
    'value',
    `selectRank takes a plan, a model, or a function from a rank to a model such as (rank) => nmf({ rank }), but got ${describeValue(model)}.`,
  );
}

/** Refuses a size for a model's one free dimension, with which every rank would give the same fit. */
function checkRankIsOpen(model: Model<unknown>, values: Values | undefined): Model<unknown> {
  const [rank, ...others] = freeDimensions(model.declaration.problem);
  if (others.length > 0 || values?.[rank] === undefined) return model;
  throw new PartwiseError('option', `The option values gives ${rank}, the rank that is to be chosen. Take it out.`);
}

/** The least rank whose error is within a standard error of the least, taken from the differences cell by cell. */
async function chooseByHeldOut(
  { space, name }: { space: SearchSpace; name: string },
  ranks: readonly number[],
  options: HeldOutOptions,
  fitOptions: FitOptions,
): Promise<RankSelection<HeldOutScore>> {
  const candidates = ranks.map((rank) => space.candidate({ [name]: rank }));
  const cells = new HeldOutCells(space.targets({ [name]: ranks[0] }, 'predict'), options, fitOptions.seed ?? 0);
  const { results, warnings } = await tryEach(candidates, fitOptions, (candidate) =>
    cells.losses(candidate, fitOptions),
  );
  const scores = results.map(({ losses }, at) => ({ rank: ranks[at], ...cells.mean(losses) }));
  const errors = scores.map(({ error }) => error);
  const best = results[errors.indexOf(Math.min(...errors))].losses;
  const { negligible } = cells;
  const chosen = results.findIndex(({ losses }) => {
    const excess = cells.mean(losses.map((loss, at) => loss - best[at]));
    return excess.error <= excess.standardError + negligible;
  });
  if (chosen === scores.length - 1 && chosen > 0)
    warnings.push(`The error is least at the highest rank tried, ${ranks[chosen]}. Try higher ones.`);
  if (chosen === 0 && scores.length > 1 && ranks[0] > 1)
    warnings.push(`No rank does clearly better than the lowest tried, ${ranks[0]}. Try lower ones.`);
  return new RankSelection('heldOut', ranks[chosen], scores, [...warnings, ...results[chosen].warnings]);
}

/** Fits each of several ranks, and chooses one: by how well it predicts held-out cells, or by the consensus of its runs. */
export function selectRank<By extends 'heldOut' | 'consensus' = 'heldOut'>(
  plan: Plan,
  values: Values,
  options: SelectRankOptions & { readonly by?: By },
): Promise<RankSelection<By extends 'consensus' ? ConsensusScore : HeldOutScore>>;
export function selectRank<Input, By extends 'heldOut' | 'consensus' = 'heldOut'>(
  model: Model<Input> | ((rank: number) => Model<Input>),
  X: Input,
  options: SelectRankOptions & { readonly by?: By },
): Promise<RankSelection<By extends 'consensus' ? ConsensusScore : HeldOutScore>>;
export async function selectRank(source: unknown, given: unknown, options: SelectRankOptions): Promise<RankSelection> {
  const isPlan = source instanceof Plan;
  const by = checkChoice('The option by', options?.by ?? 'heldOut', ['heldOut', 'consensus']);
  const own = by === 'heldOut' ? heldOutOptionNames : consensusOptionNames;
  checkOptions(`selectRank of a ${isPlan ? 'plan' : 'model'} by '${by}'`, options ?? {}, [
    'ranks',
    'by',
    ...(isPlan
      ? ['dimension', ...own]
      : [...modelInputNames, ...own.filter((name) => name !== 'data' && name !== 'along')]),
    ...eachFitOptionNames,
  ]);
  const ranks = readRanks(options?.ranks, by === 'consensus' ? 2 : 1);
  const fitOptions = picked<FitOptions>(options, eachFitOptionNames);
  readFitOptions(fitOptions);
  const name = isPlan ? rankDimension(source, given as Values, options.dimension) : 'rank';
  const space = isPlan
    ? planSpace('selectRank', source, given as Values, {
        ...options,
        data: options.data ?? (by === 'consensus' ? firstData(source) : undefined),
        rank: name,
      })
    : modelSpace(
        ({ rank }) => ({ model: modelOfRank(source, rank as number) }),
        checkRankIsOpen(modelOfRank(source, ranks[0]), options.values),
        given,
        picked(options, modelInputNames),
      );
  return (by === 'heldOut' ? chooseByHeldOut : chooseByConsensus)({ space, name }, ranks, options, fitOptions);
}
