// Drives Chromium. The arguments name the parts to run, by default all.
import { checkBackends } from './backends/checks.mjs';
import { checkGpu } from './backends/gpu.mjs';
import { checkPlayground } from './playground/checks.mjs';
import { counts, fail } from './report.mjs';
import { inTemporaryFolder } from './support.mjs';
import { checkVite } from './vite/checks.mjs';

const parts = { playground: checkPlayground, backends: checkBackends, gpu: checkGpu, vite: checkVite };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = wanted.find((name) => !Object.hasOwn(parts, name));
if (unknown !== undefined) {
  console.error(`There is no part '${unknown}'. The parts are ${Object.keys(parts).join(', ')}.`);
  process.exit(1);
}

for (const name of wanted) {
  console.log(`\n${name}`);
  await inTemporaryFolder(parts[name]).catch((error) => fail(`${name} did not get to its end`, error));
}
console.log(`\n${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
process.exitCode = counts.failed > 0 ? 1 : 0;
