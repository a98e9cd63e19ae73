import { checkOptions, describeValue } from '../../../base/checks.js';
import { PartwiseError } from '../../../base/errors.js';
import { Group } from './group.js';

/** The ranks of an MPI job, as one of them sees it. `mpi()` of `partwise/mpi` makes it. */
export interface Communicator {
  /** This process's position, from 0. */
  readonly rank: number;
  /** The number of ranks. */
  readonly size: number;
  /** Waits for the other ranks to close too, and ends MPI. A process that ends normally does so by itself. */
  close(): void;
  /** @internal */
  readonly group: Group;
}

/** How a fit is spread over the ranks of an MPI job. */
export interface Shard {
  /** The dimension of which each rank holds a consecutive part, in the order of the ranks. */
  readonly along: string;
  readonly communicator: Communicator;
}

/** The processes behind an option that has not been checked yet. */
function groupOf(shard: Shard | undefined): Group | undefined {
  const group = shard?.communicator?.group;
  return group instanceof Group ? group : undefined;
}

export function readShardOption(shard: Shard | undefined): Shard | undefined {
  if (shard === undefined) return undefined;
  checkOptions("The option shard, such as { along: 'n', communicator },", shard, ['along', 'communicator']);
  if (groupOf(shard)) return shard;
  throw new PartwiseError(
    'option',
    `The communicator of shard must come from await mpi() of 'partwise/mpi', but is ${describeValue(shard.communicator)}.`,
  );
}

/** Runs `work`. Under MPI, what it throws in one process is thrown in all. */
export function together<Result>(shard: Shard | undefined, work: () => Promise<Result>): Promise<Result> {
  return groupOf(shard)?.together(work) ?? work();
}
