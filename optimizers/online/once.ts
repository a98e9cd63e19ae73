import { sumOf } from '../fit/results.js';
import { countOf, type RowBlock } from './blocks.js';
import { type Learner, type Reading, type Summary, sharedOf } from './learner.js';
import { combined, type PassContext, type PassResult, pass } from './passes.js';
import type { Sample } from './sample.js';
import type { WarmStart } from './warm-start.js';

/** The sample is fitted anew whenever the stream has grown by this factor, and at its end. */
const GROWTH = 1.25;
/** One in so many rows of the sample is held out of that fit, to validate it. */
const HELD_OUT = 5;

/** Takes the shared variables of a new fit of the sample if they promise a lower objective on all `total` rows. */
async function adoptBetterRefit(learner: Learner, { sample, refit }: WarmStart, total: number): Promise<boolean> {
  if (sample.count < HELD_OUT) return false;
  const [validation, training] = [true, false].map((isHeldOut) =>
    sample.rows((place) => (place % HELD_OUT === 0) === isHeldOut),
  );
  // The training rows count once each, and the held-out rows estimate the terms of all other rows.
  const score = async (): Promise<number> => {
    learner.lift();
    const own = await learner.read(training, 'learning', false);
    const others = await learner.read(validation, 'learning', false);
    return own.fit.objective + ((total - countOf(training)) / countOf(validation)) * sumOf(others.shares);
  };
  const [incumbent, toBeat] = [learner.shared, await score()];
  learner.shared = sharedOf(await refit(training));
  if ((await score()) < toBeat) return true;
  learner.shared = incumbent;
  return false;
}

async function meanOf(sample: Sample, learner: Learner): Promise<Summary> {
  return combined([(await learner.read(sample.rows(), 'learning', true)).summary, 1 / sample.count]);
}

/**
 * Online majorization (Mairal, Bach, Ponce and Sapiro, 2010): one running mean of the statistics, and updates for each
 * block. Alone it would keep the components of the first rows when later ones are of another kind. So a fit of a uniform
 * sample of all rows so far takes over whenever it does better.
 */
export async function learnOnce(
  blocks: AsyncIterable<RowBlock>,
  warmStart: WarmStart,
  { learner, signal, deliver }: PassContext,
): Promise<PassResult> {
  const { sample, expected } = warmStart;
  let mean: Summary | undefined;
  let tried = sample.seen;
  const update = (perRow: Summary, rows: number) => learner.update(combined([perRow, Math.max(rows, expected)]));
  const read = ({ rows }: RowBlock): Promise<Reading> => {
    learner.lift();
    return learner.read(rows, 'learning', true);
  };
  // Row i counts with the weight i, since early codes are the worst.
  const meanWith = ({ summary }: Reading, { start, end }: RowBlock): Summary => {
    const kept = (start / end) ** 2;
    return combined([summary, (1 - kept) / (end - start)], ...(mean ? [[mean, kept] as const] : []));
  };
  const review = async (): Promise<void> => {
    tried = sample.seen;
    if (!(await adoptBetterRefit(learner, warmStart, Math.max(tried, expected)))) return;
    mean = await meanOf(sample, learner);
    await update(mean, tried);
  };

  const tally = await pass(
    blocks,
    signal,
    async (block) => {
      // A block's statistics are never revised, so they are computed after one update of the shared variables on its rows.
      await update(meanWith(await read(block), block), block.end);
      return read(block);
    },
    async (reading, block) => {
      await deliver(reading.fit, block);
      mean = meanWith(reading, block);
      await update(mean, block.end);
      sample.offer(block);
      if (block.end >= GROWTH * tried && !signal?.aborted) await review();
    },
  );
  if (signal?.aborted) return { tally, stopReason: 'aborted' };
  if (sample.seen > tried) await review();
  return { tally, stopReason: 'maxIterations' };
}
