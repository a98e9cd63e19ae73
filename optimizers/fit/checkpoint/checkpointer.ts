import { PartwiseError } from '../../../core/base/errors.js';
import { isNode } from '../../../core/base/host.js';
import { toPath } from '../../../core/io/common/disk.js';
import { naming } from '../../../core/io/common/source.js';
import type { Machine } from '../../../core/runtime/machine.js';
import type { Course, Keeper } from '../loop.js';
import { iterationsIn, type Snapshot } from './file.js';
import type { CheckpointOption } from './option.js';
import { restoreSnapshot, takeSnapshot } from './snapshot.js';
import { shelfAt, shelfOnRanks } from './store.js';

/** By default a checkpoint is due after this many milliseconds, and this many times as long as the last one took. */
const [SHORTEST_PAUSE, PAUSE_FACTOR] = [1000, 50];

/** Reads the checkpoint of a fit, if there is one, and keeps it up to date. A write that fails later on adds to `warnings`. */
export async function openKeeper(
  { path, every }: CheckpointOption,
  machine: Machine,
  facts: Snapshot['facts'],
  warnings: string[],
): Promise<Keeper> {
  if (!isNode())
    throw new PartwiseError('unsupported', 'checkpoint needs a file system, which a browser lacks. Drop the option.');
  const { bindings } = machine;
  const location = await naming(`Cannot keep a checkpoint at '${path}'`, () => toPath(path));
  const shelf = bindings.partition ? shelfOnRanks(location, facts, bindings.partition.group) : shelfAt(location, facts);
  let snapshot = await shelf.load();
  let [kept, dueAt, hasWarned] = [snapshot ? iterationsIn(snapshot) : 0, performance.now() + SHORTEST_PAUSE, false];
  const store = async (course: Course): Promise<PartwiseError | undefined> => {
    const began = performance.now();
    const failure = await shelf.store(takeSnapshot(machine, course, facts));
    dueAt = performance.now() + Math.max(SHORTEST_PAUSE, PAUSE_FACTOR * (performance.now() - began));
    kept = course.history.length - 1;
    return failure;
  };
  return {
    resume: async (start, maxIterations) => {
      const saved = snapshot;
      snapshot = undefined;
      if (kept > maxIterations)
        throw new PartwiseError(
          'option',
          `The checkpoint '${location}' is of iteration ${kept}, past maxIterations, ${maxIterations}. Raise maxIterations, or name another path.`,
        );
      if (saved) return naming(`Cannot resume from '${shelf.path}'`, async () => restoreSnapshot(machine, saved));
      // A path that cannot be written shows now, and not after hours.
      const failure = await store(start);
      if (failure) throw failure;
      return start;
    },
    isDue: (iteration, isLast) =>
      iteration > kept && (isLast || (every ? iteration % every === 0 : bindings.anywhere(performance.now() >= dueAt))),
    keep: async (course) => {
      const failure = await store(course);
      if (!failure || hasWarned) return;
      warnings.push(`${failure.message} That was after iteration ${kept}; the fit went on.`);
      hasWarned = true;
    },
  };
}
