import type { HistoryEntry } from '../fit/fit.js';
import { Fit } from '../fit/fit.js';
import { sumOf } from '../fit/results.js';
import { deadComponentWarnings } from '../fit/warnings.js';
import { addShares, type Learner } from './learner.js';
import type { PassResult, Tally } from './passes.js';
import type { WarmStart } from './warm-start.js';

/** The terms for all rows that were read, from those of the sample. */
async function estimate({ sample, all }: WarmStart, learner: Learner): Promise<Pick<Fit, 'terms' | 'warnings'>> {
  const { shares, rest } = await learner.read(sample.rows(), 'learning', false);
  const scaled = Object.entries(shares).map(([name, share]) => [name, (share * sample.seen) / sample.count]);
  const seen = `The objective is estimated from ${sample.count} of the ${sample.seen} rows`;
  const warning = all
    ? `${seen}, since the blocks could be read only once. A function that starts the stream anew gives a closer fit, and its exact objective.`
    : `${seen}, since the last pass did not end.`;
  return {
    terms: addShares(Object.fromEntries(scaled), rest),
    warnings: sample.count < sample.seen ? [warning] : [],
  };
}

/** The fit of a whole stream: its terms, the shared variables, and the other variables of its last block. */
export async function outcomeOf(
  warmStart: WarmStart,
  learner: Learner,
  { tally, stopReason }: PassResult,
  passes: readonly HistoryEntry[],
  aboutData: readonly string[],
): Promise<Fit> {
  const { plan, division, present, fit: first } = warmStart.beginning;
  const { block, reading } = tally.last as NonNullable<Tally['last']>;
  const isExact = !warmStart.all && stopReason !== 'aborted';
  if (!isExact) learner.lift();
  const { fit } = isExact ? reading : await learner.read(block.rows, 'learning', false);
  const { terms, warnings: estimateWarnings } = isExact
    ? { terms: tally.terms, warnings: [] }
    : await estimate(warmStart, learner);
  const objective = sumOf(terms);
  const iterations = warmStart.all ? Number(stopReason !== 'aborted') : Math.max(0, passes.length - 1);
  const history = [...passes.slice(0, iterations), { iteration: iterations, objective }];
  const shared = { ranks: plan.algorithm.ranks, problem: { variables: [...division.sharedVariables] } };
  // The sample's warnings of dead components and unobserved lines need not apply to all rows.
  const lasting = first.warnings.filter((warning) => !/^Component|has nothing observed in/.test(warning));
  const warnings = [
    ...new Set([
      ...lasting,
      ...aboutData,
      ...fit.warnings,
      ...deadComponentWarnings(shared, fit.factors),
      ...estimateWarnings,
    ]),
  ];
  const whole = { terms, objective, history, iterations, stopReason, warnings };
  return present(new Fit({ ...fit, ...whole, stationarity: undefined, plan, bindings: fit.bindings }), block.rows);
}
