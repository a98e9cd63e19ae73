import { sumOf } from '../fit/results.js';
import type { Begun } from './beginning.js';
import { type Block, countOf } from './blocks.js';
import { type Learner, type Reading, type Summary, sharedOf } from './learner.js';
import { type Course, combined, type Ending, pass } from './passes.js';
import type { Sample } from './sample.js';

/** The sample is fitted anew whenever the stream has grown by this factor, and at its end. */
const GROWTH = 1.25;
/** One in so many rows of the sample is held out of that fit, to judge it. */
const HELD_OUT = 5;

/** Takes the shared variables of a new fit of the sample if they promise a lower objective on all `total` rows. */
async function challenge(learner: Learner, { sample, refit }: Begun, total: number): Promise<boolean> {
  if (sample.count < HELD_OUT) return false;
  const [judges, fitted] = [true, false].map((isHeld) => sample.rows((place) => (place % HELD_OUT === 0) === isHeld));
  // The fitted rows speak for themselves, and the held-out ones for all others.
  const score = async (): Promise<number> => {
    learner.lift();
    const own = await learner.read(fitted, 'learning', false);
    const others = await learner.read(judges, 'learning', false);
    return own.fit.objective + ((total - countOf(fitted)) / countOf(judges)) * sumOf(others.shares);
  };
  const [holder, toBeat] = [learner.shared, await score()];
  learner.shared = sharedOf(await refit(fitted));
  if ((await score()) < toBeat) return true;
  learner.shared = holder;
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
  blocks: AsyncIterable<Block>,
  begun: Begun,
  { learner, signal, deliver }: Course,
): Promise<Ending> {
  const { sample, expected } = begun;
  let mean: Summary | undefined;
  let tried = sample.seen;
  const update = (perRow: Summary, rows: number) => learner.update(combined([perRow, Math.max(rows, expected)]));
  const read = ({ rows }: Block): Promise<Reading> => {
    learner.lift();
    return learner.read(rows, 'learning', true);
  };
  // Row i counts with the weight i, since early codes are the worst.
  const meanWith = ({ summary }: Reading, { start, end }: Block): Summary => {
    const kept = (start / end) ** 2;
    return combined([summary, (1 - kept) / (end - start)], ...(mean ? [[mean, kept] as const] : []));
  };
  const review = async (): Promise<void> => {
    tried = sample.seen;
    if (!(await challenge(learner, begun, Math.max(tried, expected)))) return;
    mean = await meanOf(sample, learner);
    await update(mean, tried);
  };

  const tally = await pass(
    blocks,
    signal,
    async (block) => {
      // A block's statistics stay for good, so they are taken once the shared variables have met its rows.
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
