// What one process does: it runs every case and every probe, and writes what it has seen into a folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mpi } from '../../../dist/core/runtime/parallel/mpi/index.js';
import { cases } from './cases.mjs';
import { shareOf } from './inputs.mjs';
import { probes } from './probes.mjs';

const [folder] = process.argv.slice(2);
const communicator = await mpi();
const seen = {};
const failure = ({ name, code, message, stack }) => ({ error: { name, code, message, stack } });
for (const { name, problem, along, run } of cases)
  seen[name] = await run((whole) => shareOf(problem, whole, along, communicator), { along, communicator }).catch(
    failure,
  );
for (const { name, run } of communicator.size > 1 ? probes : [])
  seen[name] = await run(communicator, folder).catch(failure);
writeFileSync(join(folder, `${communicator.rank}.json`), JSON.stringify(seen));
communicator.close();
