import { checkOptions, describeValue } from '../../../base/checks.js';
import { PartwiseError } from '../../../base/errors.js';
import type { Communicator } from './communicator.js';
import { Group } from './group.js';
import type { Transport } from './transport.js';

/** The options of `mpi`. */
export interface MpiOptions {
  /** The path of Open MPI's shared library, where the system's loader does not find `libmpi.so.40` by itself. */
  readonly library?: string;
}

interface Library {
  func(name: string, result: string, parameters: string[]): (...args: unknown[]) => number;
  symbol(name: string): unknown;
}

/** Open MPI has kept this ABI since version 3. Its handles are the addresses of global objects, unlike MPICH's. */
const LIBRARY_NAMES = ['libmpi.so.40', 'libmpi.40.dylib'];
const INSTALL = "Install Open MPI (on Debian, 'apt install openmpi-bin'), or name its library with mpi({ library })";
/** Node has threads of its own, but only the main one calls MPI. */
const THREAD_FUNNELED = 1;

async function loadLibrary(names: readonly string[]): Promise<Library> {
  // The specifier is computed so that bundlers leave this native module alone.
  const specifier = ['kof', 'fi'].join('');
  const { default: koffi } = await import(/* webpackIgnore: true */ /* @vite-ignore */ specifier).catch((cause) => {
    throw new PartwiseError(
      'backend',
      "partwise/mpi runs in Node and needs the optional package koffi. Install it with 'npm install koffi'.",
      { cause },
    );
  });
  const failures: unknown[] = [];
  for (const name of names) {
    try {
      // Open MPI's plug-ins look for its symbols in the global scope.
      const library: Library = koffi.load(name, { global: true });
      library.symbol('ompi_mpi_comm_world');
      return library;
    } catch (failure) {
      failures.push(failure);
    }
  }
  const [cause] = failures as Error[];
  throw new PartwiseError('backend', `Open MPI could not be loaded from ${names[0]} (${cause.message}). ${INSTALL}.`, {
    cause,
  });
}

/** The position of each block when they lie one after the other. */
function displacements(counts: Int32Array): Int32Array {
  const starts = new Int32Array(counts.length);
  for (let at = 1; at < counts.length; at++) starts[at] = starts[at - 1] + counts[at - 1];
  return starts;
}

/** Starts MPI. No call's status is read, since MPI's default handler ends the whole job on an error. */
function connect(library: Library): Transport {
  // In a signature, p is a pointer and i an int.
  const declare = (name: string, signature: string) =>
    library.func(
      `MPI_${name}`,
      'int',
      [...signature].map((letter) => (letter === 'p' ? 'void *' : 'int')),
    );
  const [world, byte, float, double, sum, max] = ['comm_world', 'byte', 'float', 'double', 'op_sum', 'op_max'].map(
    (name) => library.symbol(`ompi_mpi_${name}`),
  );
  const [allReduce, allGather, allGatherV, allToAll, allToAllV] = [
    declare('Allreduce', 'ppippp'),
    declare('Allgather', 'pippipp'),
    declare('Allgatherv', 'pipppppp'),
    declare('Alltoall', 'pippipp'),
    declare('Alltoallv', 'ppppppppp'),
  ];
  const answer = new Int32Array(1);
  // Open MPI ends the process if it is started twice.
  declare('Initialized', 'p')(answer);
  if (answer[0] !== 0)
    throw new PartwiseError(
      'backend',
      'MPI was already started in this process, by another thread, library or copy of Partwise, and starts only once. Call mpi() in one place, and pass its communicator on.',
    );
  declare('Init_thread', 'ppip')(null, null, THREAD_FUNNELED, answer);
  const [rank, size] = ['Comm_rank', 'Comm_size'].map((name) => {
    declare(name, 'pp')(world, answer);
    return answer[0];
  });
  // An empty array may have no address, which MPI refuses even for a count of zero.
  const [noInput, noOutput] = [new Uint8Array(8), new Uint8Array(8)];
  const input = (bytes: Uint8Array): Uint8Array => (bytes.length > 0 ? bytes : noInput);
  const output = (bytes: Uint8Array): Uint8Array => (bytes.length > 0 ? bytes : noOutput);
  return {
    rank,
    size,
    allReduce: (values, result, reduction) => {
      const type = values instanceof Float32Array ? float : double;
      allReduce(values, result, values.length, type, reduction === 'total' ? sum : max, world);
    },
    allGather: (own, all) => allGather(own, own.byteLength, byte, all, own.byteLength, byte, world),
    allGatherVarying: (own, all, counts) =>
      allGatherV(input(own), own.length, byte, output(all), counts, displacements(counts), byte, world),
    allToAll: (sent, received) => allToAll(sent, 4, byte, received, 4, byte, world),
    allToAllVarying: (sent, sentCounts, received, counts) =>
      allToAllV(
        ...[input(sent), sentCounts, displacements(sentCounts), byte],
        ...[output(received), counts, displacements(counts), byte],
        world,
      ),
    finalize: () => declare('Finalize', '')(),
  };
}

/** Under a launcher that Open MPI cannot talk to, each process takes itself for the whole job and fits its shard alone. */
function checkLauncher({ size }: Transport): void {
  const launched = Number(process.env.PMI_SIZE ?? process.env.SLURM_STEP_NUM_TASKS ?? 1);
  if (size > 1 || process.env.OMPI_COMM_WORLD_SIZE || !(launched > 1)) return;
  throw new PartwiseError(
    'backend',
    `${launched} processes were launched, but Open MPI sees only this one. Start the job with Open MPI's mpirun, or with 'srun --mpi=pmix'.`,
  );
}

function open(library: Library): Communicator {
  const transport = connect(library);
  const group = new Group(transport);
  // A process that fails must not finalize: mpirun ends the job when one leaves without doing so.
  process.once('exit', (code) => code === 0 && group.close());
  checkLauncher(transport);
  const communicator = { rank: group.index, size: group.size, close: () => group.close() };
  return Object.defineProperty(communicator, 'group', { value: group }) as Communicator;
}

let opened: Promise<Communicator> | undefined;

/** Joins the job that `mpirun` started. Without `mpirun`, this process is its only rank. Later calls give the same communicator. */
export async function mpi(options: MpiOptions = {}): Promise<Communicator> {
  checkOptions('mpi', options, ['library']);
  const { library } = options;
  if (library !== undefined && typeof library !== 'string')
    throw new PartwiseError('option', `The option library must be a path, but is ${describeValue(library)}.`);
  opened ??= loadLibrary(library === undefined ? LIBRARY_NAMES : [library]).then(open, (error) => {
    // MPI starts only once in a process, but a library that was not found can be named in another call.
    opened = undefined;
    throw error;
  });
  const communicator = await opened;
  communicator.group.checkOpen();
  return communicator;
}
