// Writes what users keep, as a built checkout writes it: node test/releases/record.mjs CHECKOUT FOLDER
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { zipSync } from 'fflate';
import { CHECKPOINT_AT, LAST_ITERATION, releaseProblems } from './problems.mjs';

const [checkout, folder] = process.argv.slice(2).map((path) => resolve(path));
const p = await import(pathToFileURL(join(checkout, 'dist/index.js')));
const scratch = mkdtempSync(join(tmpdir(), 'partwise-release-'));
const files = {};
for (const [name, { plan, values, options }] of Object.entries(releaseProblems(p))) {
  const checkpoint = join(scratch, name);
  await plan.fit(values, { ...options, checkpoint, maxIterations: CHECKPOINT_AT });
  files[`${name}.checkpoint`] = readFileSync(checkpoint);
  files[`${name}.npz`] = await p.encodeFit(await plan.fit(values, { ...options, maxIterations: LAST_ITERATION }));
}
rmSync(scratch, { recursive: true });
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, 'files.zip'), zipSync(files, { level: 9 }));

/** The names that an API report exports, with the members of its classes and interfaces as `Owner.member`. */
function namesIn(report) {
  let owner;
  const lines = readFileSync(join(checkout, 'docs/api', report), 'utf8').split(/\r?\n/);
  const names = lines.flatMap((line) => {
    const [, kind, name] = /^export (?:abstract )?(\w+) (\w+)/.exec(line) ?? [];
    if (/^\S/.test(line)) owner = kind === 'class' || kind === 'interface' ? name : undefined;
    const member = /^ {4}(?:readonly |static |get )*(\w+)[?(<:]/.exec(line)?.[1];
    return name ?? (owner && member ? `${owner}.${member}` : []);
  });
  return [...new Set(names)].join(' ');
}
const surface = {
  values: Object.keys(p).join(' '),
  'partwise.api.md': namesIn('partwise.api.md'),
  'partwise-mpi.api.md': namesIn('partwise-mpi.api.md'),
};
writeFileSync(join(folder, 'exports.json'), `${JSON.stringify(surface, null, 2)}\n`);
