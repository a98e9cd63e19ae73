// A job in which something befalls the last process. It prints a line for each process that comes to the end.
import files from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { digestOf } from '../../../dist/core/numeric/matrix/digest.js';
import { mpi } from '../../../dist/core/runtime/parallel/mpi/index.js';
import * as p from '../../../dist/index.js';
import { boundsOf, dense, RANK, rowsOf } from './inputs.mjs';

const [fate, path] = process.argv.slice(2);
const communicator = await mpi();
const befalls = (name) => fate === name && communicator.rank === communicator.size - 1;
const die = () => process.kill(process.pid, 'SIGKILL');

if (befalls('unreadable')) await p.readMatrix(`${path}.csv`);
if (befalls('leaves')) process.exit(0);
const steps = [];
const { rename } = files;
/** A checkpoint takes two renames: its draft becomes the next file, and that the process's file once all processes have one. */
files.rename = async (from, to) => {
  if (steps.at(-1) === 10 && befalls(from.endsWith('.draft') ? 'killed writing' : 'killed renaming')) {
    await new Promise((resolve) => setTimeout(resolve, 300));
    die();
  }
  return rename(from, to);
};
syncBuiltinESMExports();

const rows = rowsOf(dense, boundsOf(communicator));
if (befalls('bad cell')) rows.data[0] = -1;
const { codes, components } = await p.nmf({ rank: RANK }).fit(rows, {
  shard: { along: 'n', communicator },
  checkpoint: { path, every: 5 },
  maxIterations: 20,
  tolerance: 0,
  onProgress: ({ iteration }) => steps.push(iteration) === 8 && befalls('killed') && die(),
});
console.log(`rank ${communicator.rank} from ${steps[0]} to ${digestOf(codes)}${digestOf(components)}`);
