// The first small fit in a new process.
import { execFileSync } from 'node:child_process';
import { formatSeconds, median, printHead, printRow } from './report.mjs';

/** Prints the milliseconds since the process began: before the import, after it, and after each of two fits. */
const program = (backend) => `
  const marks = [performance.now()];
  const { nmf } = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
  marks.push(performance.now());
  const X = Array.from({ length: 100 }, (_, i) => Array.from({ length: 50 }, (_, j) => 1 + Math.sin(i * j)));
  for (const seed of [0, 1]) {
    await nmf({ rank: 5 }).fit(X, { seed, backend: '${backend}' });
    marks.push(performance.now());
  }
  console.log(JSON.stringify(marks));`;

export function cold({ starts }) {
  console.log(`NMF of a 100 × 50 matrix at rank 5, in seconds. Processes for each median: ${starts}.\n`);
  printHead(['backend', 'Node starts', 'import', 'first fit', 'all three', 'second fit']);
  for (const backend of ['wasm', 'float64']) {
    const runs = Array.from({ length: starts }, () => {
      const output = execFileSync(process.execPath, ['--input-type=module', '-e', program(backend)]);
      const [started, imported, first, second] = JSON.parse(output);
      return [started, imported - started, first - imported, first, second - first];
    });
    printRow([backend, ...runs[0].map((_, stage) => formatSeconds(median(runs.map((run) => run[stage])) / 1000))]);
  }
}
