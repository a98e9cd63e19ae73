// Runs modules in turn, each in an empty folder of its own, and writes a NUL to both streams after each that ends well.
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

for (const path of process.argv.slice(2)) {
  mkdirSync(`${path}.folder`);
  process.chdir(`${path}.folder`);
  await import(pathToFileURL(path));
  // As in a process of its own, a module has ended only when it leaves nothing to wait for.
  setImmediate(() => {});
  await once(process, 'beforeExit');
  if (process.exitCode) break;
  process.stdout.write('\0');
  process.stderr.write('\0');
}
