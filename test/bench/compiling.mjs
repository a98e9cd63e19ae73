// How long each catalogue model takes to declare and compile, as the first thing that a process does.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';
import { formatMilliseconds, median, printHead, printRow } from './report.mjs';

const program = `
  const catalogue = await import(${JSON.stringify(new URL('../../dist/index.js', import.meta.url))});
  const { name, options } = JSON.parse(process.argv[1]);
  const began = performance.now();
  catalogue[name](options).plan;
  console.log((performance.now() - began) / 1000);`;

export async function compiling() {
  const folder = new URL('../models/catalogue/samples/', import.meta.url);
  const times = [];
  for (const file of readdirSync(folder))
    for (const sample of (await runnerImport(fileURLToPath(new URL(file, folder)))).module.default) {
      const args = ['--input-type=module', '-e', program, JSON.stringify(sample)];
      const runs = Array.from({ length: 3 }, () => Number(execFileSync(process.execPath, args)));
      times.push({ ...sample, seconds: median(runs), best: Math.min(...runs) });
    }
  console.log(
    `The median of ${times.length} variants is ${formatMilliseconds(median(times.map(({ seconds }) => seconds)))} ms.\n`,
  );
  printHead(['the slowest', 'median of 3 processes (ms)', 'the best']);
  for (const { name, options, seconds, best } of times.sort((a, b) => b.seconds - a.seconds).slice(0, 5))
    printRow([`${name}(${JSON.stringify(options)})`, formatMilliseconds(seconds), formatMilliseconds(best)]);
}
