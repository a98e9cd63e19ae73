import { isRecord } from '../../../core/base/checks.js';
import { isNode, nodeModule } from '../../../core/base/host.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import { scriptOf } from '../../../core/compiler/syntax/script.js';
import { pack } from '../../../core/io/archive/pack.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { availableThreads } from '../../../core/runtime/parallel/threads/pool.js';
import type { FitOptions } from '../options.js';

/** What is to be fitted: the problem, and its data in any form. */
export interface Subject {
  readonly problem: Problem;
  readonly data: unknown;
  /** The start of the restarts after the first, where the default would repeat it. */
  readonly laterStart?: 'random';
}

/** From this many cells on, threads share one fit well. */
const SHARED_WELL = 2 ** 22;
/** Each worker holds a copy of the data, so beyond this many cells they always share one fit. */
const MOST_COPIED = 2 ** 25;

function cellsIn(data: unknown, depth = 0): number {
  if (typeof data !== 'object' || data === null || depth > 4) return 0;
  if (data instanceof SparseMatrix) return data.values.length;
  const { rows, columns, size, length, 0: first } = data as Record<string, unknown>;
  if (typeof rows === 'number' && typeof columns === 'number') return rows * columns;
  if (typeof first === 'number') return Number(length);
  if (!Array.isArray(data) && !isRecord(data)) return typeof size === 'number' ? size : 0;
  return Object.values(data).reduce((cells: number, part) => cells + cellsIn(part, depth + 1), 0);
}

/** A worker can rebuild whatever is written in the library's own functions. */
function isSerializable(problem: Problem): boolean {
  try {
    const script = scriptOf(problem);
    pack({ script });
    return script.calls.every(({ defined }) => !defined);
  } catch {
    return false;
  }
}

/**
 * How many restarts may run at a time, each on one thread. With 1, they run sequentially, each on all threads.
 * That choice changes the rounding, so it depends on sizes alone and never on a clock.
 */
export async function concurrencyFor({ problem, data }: Subject, options: FitOptions): Promise<number> {
  const { restarts = 1, backend = 'wasm' } = options;
  if (options.shard || options.checkpoint) return 1;
  if (!isNode() || (backend !== 'wasm' && backend !== 'float64')) return 1;
  const threads = options.threads ?? (await availableThreads());
  const cells = cellsIn(data);
  if (threads === 1 || cells > (restarts < threads ? SHARED_WELL : MOST_COPIED) || !isSerializable(problem)) return 1;
  return Math.min(threads, restarts);
}

/** How many workers the free memory holds, if each needs as much as this process, which is running such a fit. */
export async function roomForWorkers(): Promise<number> {
  const free = (await nodeModule('os'))?.freemem() ?? 0;
  const used = process.memoryUsage().rss;
  return Math.floor(Math.min(free, (process.constrainedMemory?.() || Infinity) - used) / used);
}
