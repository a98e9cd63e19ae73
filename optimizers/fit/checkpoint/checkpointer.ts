import { PartwiseError } from '../../../core/base/errors.js';
import { isNode } from '../../../core/base/host.js';
import { planningSizes } from '../../../core/compiler/lower/layout.js';
import { toPath } from '../../../core/io/common/disk.js';
import { naming } from '../../../core/io/common/source.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { digestOfSteps } from '../digests.js';
import type { FitState } from '../loop.js';
import type { Recovery } from '../recovery.js';
import { iterationsIn, type Snapshot } from './file.js';
import type { FitIdentity } from './identity.js';
import { BACKEND } from './identity.js';
import type { CheckpointOption } from './option.js';
import { restoreSnapshot, takeSnapshot } from './snapshot.js';
import { storeAt, storeOnProcesses } from './store.js';
import { hasSameMatrices } from './version-1.js';

/** By default a checkpoint is due after this many milliseconds, and this many times as long as the last one took. */
const [SHORTEST_PAUSE, PAUSE_FACTOR] = [1000, 50];

export interface Checkpointer {
  /** Those that the fit had made when its checkpoint was written. */
  readonly recoveries: readonly Recovery[];
  /** There is a checkpoint, which will replace the start. */
  readonly resumes: boolean;
  /** Takes a fit that has been set up to where its checkpoint is, if there is one. */
  resume(state: FitState, maxIterations: number): Promise<void>;
  isDue(iteration: number, isLast: boolean): boolean;
  write(state: FitState): Promise<void>;
}

/** Reads the checkpoint of a fit, if there is one, and keeps it up to date. It adds to `warnings`. */
export async function openCheckpointer(
  { path, every }: CheckpointOption,
  bindings: Bindings,
  identity: FitIdentity,
  warnings: string[],
): Promise<Checkpointer> {
  if (!isNode())
    throw new PartwiseError('unsupported', 'checkpoint needs a file system, which a browser lacks. Drop the option.');
  const location = await naming(`Cannot keep a checkpoint at '${path}'`, () => toPath(path));
  const { partition } = bindings;
  const store = partition ? storeOnProcesses(location, identity, partition.group) : storeAt(location, identity);
  let snapshot = await store.load();
  let written = snapshot ? iterationsIn(snapshot) : 0;
  let dueAt = performance.now() + SHORTEST_PAUSE;
  let hasWarned = false;

  const save = async (state: FitState): Promise<PartwiseError | undefined> => {
    const began = performance.now();
    const failure = await store.save(takeSnapshot(state, identity.origin));
    dueAt = performance.now() + Math.max(SHORTEST_PAUSE, PAUSE_FACTOR * (performance.now() - began));
    written = state.interpreter.history.length - 1;
    return failure;
  };

  const restore = async (state: FitState, saved: Snapshot): Promise<void> => {
    const matches = saved.steps
      ? saved.steps === digestOfSteps(state.algorithm)
      : hasSameMatrices(state.algorithm, saved, planningSizes(bindings).sizeOf);
    const hasSameSteps = !bindings.anywhere(!matches || saved.facts[BACKEND] !== identity.origin.facts[BACKEND]);
    restoreSnapshot(state, saved, hasSameSteps);
    if (hasSameSteps) return;
    const cause = `The checkpoint '${location}' was written by Partwise ${saved.release} with other steps`;
    warnings.push(
      `${cause}. The fit went on from its factors and history at iteration ${written}, with new momenta, step lengths and multipliers.`,
    );
  };

  let hasBegun = false;
  return {
    recoveries: snapshot?.recoveries ?? [],
    resumes: snapshot !== undefined,
    resume: async (state, maxIterations) => {
      if (hasBegun) return;
      hasBegun = true;
      const saved = snapshot;
      snapshot = undefined;
      if (written > maxIterations)
        throw new PartwiseError(
          'option',
          `The checkpoint '${location}' is of iteration ${written}, past maxIterations, ${maxIterations}. Raise maxIterations, or name another path.`,
        );
      if (saved) return naming(`Cannot resume from '${store.path}'`, () => restore(state, saved));
      // A path that cannot be written shows now, and not after hours.
      const failure = await save(state);
      if (failure) throw failure;
    },
    isDue: (iteration, isLast) =>
      iteration > written &&
      (isLast || (every ? iteration % every === 0 : bindings.anywhere(performance.now() >= dueAt))),
    write: async (state) => {
      const failure = await save(state);
      if (!failure || hasWarned) return;
      warnings.push(`${failure.message} That was after iteration ${written}; the fit went on.`);
      hasWarned = true;
    },
  };
}
