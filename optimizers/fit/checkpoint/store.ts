import { PartwiseError } from '../../../core/base/errors.js';
import { writeAtomically } from '../../../core/io/common/atomic-write.js';
import { onDisk, readBytes } from '../../../core/io/common/disk.js';
import { naming } from '../../../core/io/common/source.js';
import type { Group } from '../../../core/runtime/parallel/mpi/group.js';
import { decodeSnapshot, encodeSnapshot, iterationsIn, type Snapshot } from './file.js';
import type { FitIdentity } from './identity.js';

/** Where the latest complete snapshot of a fit lies. */
export interface CheckpointStore {
  readonly path: string;
  load(): Promise<Snapshot | undefined>;
  /** Returns why it has failed, if it has. The snapshot before it then stays. */
  save(snapshot: Snapshot): Promise<PartwiseError | undefined>;
}

function read(path: string, identity: FitIdentity): Promise<Snapshot | undefined> {
  return naming(`Cannot resume from '${path}'`, async () => {
    const bytes = await readBytes(path).catch((error) => {
      if (error.cause?.code !== 'ENOENT') throw error;
    });
    const snapshot = bytes ? await decodeSnapshot(bytes) : undefined;
    if (snapshot) identity.check(snapshot);
    return snapshot;
  });
}

async function write(path: string, snapshot: Snapshot): Promise<PartwiseError | undefined> {
  try {
    // The draft has one name, so that killed writes do not pile up.
    await naming(`Cannot write the checkpoint '${path}'`, async () =>
      writeAtomically(path, await encodeSnapshot(snapshot), '.draft'),
    );
    return undefined;
  } catch (error) {
    if (error instanceof PartwiseError) return error;
    throw error;
  }
}

export const storeAt = (path: string, identity: FitIdentity): CheckpointStore => ({
  path,
  load: () => read(path, identity),
  save: (snapshot) => write(path, snapshot),
});

/**
 * A file for each process. A new snapshot waits beside the old one until all processes have written theirs, so whenever the job
 * dies, there is an iteration that every process still has.
 */
export function storeOnProcesses(stem: string, identity: FitIdentity, group: Group): CheckpointStore {
  const path = `${stem}.rank-${group.index}`;
  const next = `${path}.next`;
  const promote = (): Promise<void> =>
    naming(`Cannot write the checkpoint '${path}'`, () => onDisk((files) => files.rename(next, path)));
  return {
    path,
    load: async () => {
      const found = [await read(path, identity), await read(next, identity)];
      const all = group.gatherJson(found.map((snapshot) => (snapshot ? iterationsIn(snapshot) : -1)));
      const complete = Math.max(
        ...all[0].filter((iteration) => all.every((iterations) => iterations.includes(iteration))),
        -1,
      );
      if (complete < 0 && all.every(([settled]) => settled < 0)) return undefined;
      if (complete < 0) {
        const latest = all.map((iterations) => Math.max(...iterations));
        const [behind, ahead] = [Math.min(...latest), Math.max(...latest)].map((count) => latest.indexOf(count));
        const lack = latest[behind] < 0 ? 'is missing' : `is of iteration ${latest[behind]}`;
        throw new PartwiseError(
          'file',
          `Cannot resume from '${stem}': the file of rank ${behind} ${lack}, while that of rank ${ahead} is of iteration ${latest[ahead]}. Put '${stem}.rank-${behind}' back, or delete the files of all ranks to start afresh.`,
        );
      }
      const position = all[group.index].indexOf(complete);
      if (position === 1) await promote();
      return found[position];
    },
    save: async (snapshot) => {
      const failure = await write(next, snapshot);
      const reports = group.gatherJson(failure && ([failure.code, failure.message] as const));
      const report = reports.find(Boolean);
      if (report) return new PartwiseError(report[0], report[1], { cause: failure });
      await promote();
      return undefined;
    },
  };
}
