import { checkInteger, checkNumber, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { createRandom, streams } from '../../../core/base/random.js';
import { Consensus } from '../../../core/numeric/clustering/consensus.js';
import type { Names } from '../../../core/numeric/matrix/names.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { isFixedMethod } from '../../../optimizers/fit/initialization/option.js';
import type { FitOptions } from '../../../optimizers/fit/options.js';
import { type Target, withCellsDropped } from './folds.js';
import type { HeldOutOptions } from './held-out.js';
import { type ConsensusScore, RankSelection } from './results.js';
import { type Candidate, type SearchSpace, type Settings, tryEach } from './search-space.js';

/** How the runs of a consensus are made and read. */
export interface ConsensusOptions extends Pick<HeldOutOptions, 'share' | 'runs' | 'data'> {
  /** For a plan, the dimension of the samples. By default the rows of the data. */
  readonly along?: string;
  /** The cluster of each sample in a fit. By default its strongest component. */
  cluster?(fit: Fit, rank: number): ArrayLike<number | string> | Promise<ArrayLike<number | string>>;
}

export const consensusOptionNames = ['share', 'runs', 'data', 'along', 'cluster'];

/** A rank counts as stable with this share of the best stability. That of a surplus component is far lower. */
const NEAR_BEST = 0.8;
/** Clusters below this Jaccard index count as unstable. */
const STABLE = 0.75;

/**
 * A surplus component can overfit the same noise from every start, so each run also drops a random share of the cells
 * (in the manner of Monti and others, 2003). Data that cannot lose any is used whole, unless the user asked for a share.
 */
function targetsOf(space: SearchSpace, settings: Settings, { share }: ConsensusOptions): Target[] | undefined {
  try {
    return space.targets(settings, 'hide');
  } catch (error) {
    if (share === undefined && error instanceof PartwiseError && error.code === 'unsupported') return undefined;
    throw error;
  }
}

async function clustersOf(candidate: Candidate, fit: Fit, rank: number, { cluster }: ConsensusOptions) {
  if (!cluster) return candidate.clusters(fit);
  const given = await cluster(fit, rank);
  const labels = Array.isArray(given) || ArrayBuffer.isView(given) ? Array.from(given) : [];
  if (labels.length > 0 && labels.every((label) => typeof label === 'string' || Number.isFinite(label))) return labels;
  throw new PartwiseError(
    'value',
    `The option cluster must return a number or a string for each sample, but gave ${describeValue(given)}.`,
  );
}

/**
 * The highest rank whose clusters are all nearly as stable as any rank's. The cophenetic correlation and the dispersion cannot
 * decide that alone: both stay near 1 when a surplus component takes a few samples or none.
 */
export async function chooseByConsensus(
  { space, name }: { space: SearchSpace; name: string },
  ranks: readonly number[],
  options: ConsensusOptions,
  fitOptions: FitOptions,
): Promise<RankSelection<ConsensusScore>> {
  const runs = checkInteger('The option runs', options.runs ?? 20, 2);
  if (options.cluster !== undefined && typeof options.cluster !== 'function')
    throw new PartwiseError(
      'option',
      `The option cluster must be a function of a fit, but is ${describeValue(options.cluster)}.`,
    );
  const init = fitOptions.init ?? (isFixedMethod(space.init) ? 'random' : undefined);
  const candidates = ranks.map((rank) => space.candidate({ [name]: rank }));
  const share = checkNumber('The option share', options.share ?? 0.05, 'nonnegative');
  if (share >= 1) throw new PartwiseError('option', `The option share must be below 1, but is ${share}.`);
  const targets = share > 0 ? targetsOf(space, { [name]: ranks[0] }, options) : undefined;
  if (!targets && isFixedMethod(fitOptions.init))
    throw new PartwiseError(
      'option',
      `All runs from the start '${fitOptions.init}' would agree, since it is not random. Use 'random', 'nndsvdar' or 'kmeans'.`,
    );
  const { results, warnings } = await tryEach(candidates, fitOptions, async (candidate, at) => {
    const [rank, random] = [ranks[at], createRandom(fitOptions.seed ?? 0, streams.consensus)];
    const [found, notes]: [(readonly (number | string)[])[], string[]] = [[], []];
    let names: Names | undefined;
    for (let run = 0; run < runs && (run === 0 || !fitOptions.signal?.aborted); run++) {
      const fit = await candidate.fit(
        { ...fitOptions, init, seed: random.index(2 ** 32) },
        targets?.map((target) => withCellsDropped(target, share, random)),
      );
      found.push(await clustersOf(candidate, fit, rank, options));
      names = candidate.sampleNames(fit);
      notes.push(...fit.warnings);
    }
    const [labels] = found;
    if (found.some((other) => other.length !== labels.length))
      throw new PartwiseError(
        'shape',
        'The option cluster returned lists of different lengths. Give one label for each sample.',
      );
    const consensus = new Consensus(found, rank, names?.length === labels.length ? names : undefined);
    const { cophenetic, dispersion, stability } = consensus;
    return { score: { rank, cophenetic, dispersion, stability, consensus }, notes: new Set(notes) };
  });
  const scores = results.map(({ score }) => score);
  const best = Math.max(...scores.map(({ stability }) => stability));
  const chosen = best > 0 ? scores.findLastIndex(({ stability }) => stability >= NEAR_BEST * best) : 0;
  if (best < STABLE)
    warnings.push(
      `No rank has stable clusters: the best stability is ${best.toFixed(2)}. The samples may form none; choose by 'heldOut'.`,
    );
  else if (chosen === scores.length - 1 && chosen > 0)
    warnings.push(`The clusters are still stable at the highest rank tried, ${ranks[chosen]}. Try higher ones.`);
  return new RankSelection('consensus', ranks[chosen], scores, [...warnings, ...results[chosen].notes]);
}
