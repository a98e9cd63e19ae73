import { PartwiseError, RowError } from '../../core/base/errors.js';
import type { FitOptions } from '../fit/options.js';
import type { Beginning, StreamAdapter } from './adapter.js';
import { countOf, type RowBlock, type Rows, type Stream, within } from './blocks.js';
import { Sample } from './sample.js';

export interface WarmStart {
  readonly beginning: Beginning;
  readonly sample: Sample;
  /** The number of rows that the user announced, or 0. */
  readonly expected: number;
  /** Fits other rows as the beginning was fitted. */
  refit(rows: Rows): Promise<Beginning>;
  /** For a stream that is read once, all its blocks, of which the sample has taken the first. */
  readonly all?: AsyncIterable<RowBlock>;
  /** Lets the stream release what it holds. */
  close(): Promise<unknown>;
}

/** Fits a sample of the rows: of all of them if the stream repeats, and else of the first. */
export async function begin(
  adapter: StreamAdapter,
  stream: Stream,
  { sampleSize, expected }: { readonly sampleSize?: number; readonly expected?: number },
  { onProgress, ...given }: FitOptions,
): Promise<WarmStart> {
  const options = { ...given, progressBar: false };
  const sample = new Sample(sampleSize, given.seed ?? 0);
  const reader = stream.read();
  const close = () => reader.return();
  const head: RowBlock[] = [];
  while (sample.seen === 0 || ((stream.repeats || !sample.isFull) && !given.signal?.aborted)) {
    const { value: block } = await reader.next();
    if (!block) break;
    sample.offer(block);
    if (!stream.repeats) head.push(block);
  }
  async function* all(): AsyncGenerator<RowBlock> {
    for (let block = head.shift(); block; block = head.shift()) yield block;
    yield* reader;
  }
  try {
    if (stream.repeats && expected !== undefined && expected !== (stream.length ?? expected))
      throw new PartwiseError(
        'shape',
        `The option values gives ${adapter.along} as ${expected}, but the stream has ${sample.seen} rows. Leave it out.`,
      );
    const refit = (rows: Rows) => adapter.begin(rows, countOf(rows) / Math.max(sample.seen, expected ?? 0), options);
    const beginning = await refit(sample.rows()).catch(async (error) => {
      // The rows of the sample are not numbered as the user's are, so a bad cell is sought again among the blocks.
      if (error instanceof RowError) {
        const trial = { ...options, maxIterations: 0, restarts: 1, init: 'random' } as const;
        for await (const block of stream.repeats ? stream.read() : head)
          await within(block, () => adapter.begin(block.rows, 1, trial));
      }
      throw error;
    });
    return { beginning, sample, expected: expected ?? 0, refit, all: stream.repeats ? undefined : all(), close };
  } catch (error) {
    await close();
    throw error;
  }
}
