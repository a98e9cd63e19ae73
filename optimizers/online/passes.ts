import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Fit, StopReason } from '../fit/fit.js';
import { sumOf } from '../fit/results.js';
import { type RowBlock, type Stream, within } from './blocks.js';
import { addShares, type Learner, type Reading, type Summary } from './learner.js';

/** The rows of a stream that repeats are summarized in this many stretches. */
const STRETCHES = 8;

/** Σ weight · summary. */
export function combined(...parts: readonly (readonly [Summary, number])[]): Summary {
  return parts[0][0].map(({ rows, columns }, index) => {
    const sum = new Float64Array(rows * columns);
    for (const [summary, weight] of parts) {
      const { data } = summary[index];
      for (let cell = 0; cell < sum.length; cell++) sum[cell] += weight * data[cell];
    }
    return new DenseMatrix(rows, columns, sum);
  });
}

/** What a pass has found so far: the terms of its rows, and its last block. */
export class Tally {
  private shares: Reading['shares'] = {};
  last: { readonly block: RowBlock; readonly reading: Reading } | undefined;

  note(block: RowBlock, reading: Reading): void {
    this.shares = addShares(this.shares, reading.shares);
    this.last = { block, reading };
  }

  get terms(): Record<string, number> {
    return addShares(this.shares, this.last?.reading.rest ?? {});
  }

  get objective(): number {
    return sumOf(this.terms);
  }
}

export interface PassContext {
  readonly learner: Learner;
  readonly signal?: AbortSignal;
  /** Passes the fit of a block to the user. */
  deliver(fit: Fit, block: RowBlock): Promise<void>;
  /** Records the objective of a pass. */
  report(objective: number): void;
}

export interface PassResult {
  readonly tally: Tally;
  readonly stopReason: StopReason;
}

/** Reads blocks until they end or the fit is aborted, which it is after one block at the earliest. */
export async function pass(
  blocks: AsyncIterable<RowBlock>,
  signal: AbortSignal | undefined,
  read: (block: RowBlock) => Promise<Reading>,
  use: (reading: Reading, block: RowBlock) => Promise<void>,
): Promise<Tally> {
  const tally = new Tally();
  for await (const block of blocks) {
    const reading = await within(block, () => read(block));
    tally.note(block, reading);
    await use(reading, block);
    if (signal?.aborted) break;
  }
  return tally;
}

/**
 * Incremental majorization (Mairal, 2015). Each stretch of the rows has a summary, which is replaced when they come
 * round again. So every row always counts once, and their order does not matter. The first pass only fills the summaries.
 */
export async function learnInPasses(
  stream: Stream,
  { maxIterations, tolerance }: { readonly maxIterations: number; readonly tolerance: number },
  { learner, signal, deliver, report }: PassContext,
): Promise<PassResult> {
  const length = stream.length as number;
  const stretchOf = (row: number): number => Math.floor((row * STRETCHES) / length);
  const summaries = new Map<number, Summary>();
  let best = { shared: learner.shared, objective: Infinity };
  let [stopReason, before]: [StopReason, number] = ['maxIterations', Infinity];
  if (maxIterations > 0) learner.lift();
  for (let count = 0; count <= maxIterations && maxIterations > 0; count++) {
    let open: Summary | undefined;
    let first = 0;
    const started = learner.shared;
    const tally = await pass(
      stream.read(),
      signal,
      ({ rows }) => learner.read(rows, 'learning', true),
      async ({ summary }, { end }) => {
        open = open ? combined([open, 1], [summary, 1]) : summary;
        if (stretchOf(end) === first) return;
        for (let stretch = first; stretch < stretchOf(end); stretch++) summaries.delete(stretch);
        summaries.set(first, open);
        [open, first] = [undefined, stretchOf(end)];
        if (count > 0 || end === length)
          await learner.update(combined(...[...summaries.values()].map((each) => [each, 1] as const)));
      },
    );
    if (signal?.aborted) return { tally, stopReason: 'aborted' };
    const { objective } = tally;
    report(objective);
    if (objective < best.objective) best = { shared: count > 0 || learner.lifts ? learner.shared : started, objective };
    if (tolerance > 0 && Math.abs(before - objective) <= tolerance * Math.abs(objective)) {
      stopReason = 'converged';
      break;
    }
    before = objective;
  }
  learner.shared = best.shared;
  const tally = await pass(
    stream.read(),
    signal,
    ({ rows }) => learner.read(rows, 'final', false),
    ({ fit }, block) => deliver(fit, block),
  );
  return { tally, stopReason: signal?.aborted ? 'aborted' : stopReason };
}
