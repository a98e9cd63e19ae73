import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

/**
 * Runs each paper's protocol and rewrites its rows of the manual's table.
 *
 * A file in ./protocols exports a list of experiments: `data` and `setting` in words, the `measure`'s name, the
 * paper's figures as `reported`, the least mean of each figure as `target`, the number of `seeds`, and
 * `run({ path, seed, timed })`, which returns the figures `{ ours, nmf }` as lists. `timed(() => model.fit(…))` clocks a fit.
 */
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string' }, dry: { type: 'boolean' } },
});
const folder = resolve(process.env.INIT_CWD ?? '.', positionals[0] ?? process.env.DATA_DIR ?? '../shared/data');
if (!existsSync(folder)) {
  console.error(`There is no data folder ${folder}. Use: npm run papers -- <folder> [--only gnmf,ktrr] [--dry]`);
  process.exit(1);
}

const manual = new URL('../../docs/papers.md', import.meta.url);
const papers = readdirSync(new URL('./protocols', import.meta.url)).map((file) => file.replace(/\.mjs$/, ''));
const unknown = flags.only?.split(',').find((name) => !papers.includes(name));
if (unknown) {
  console.error(`There is no paper '${unknown}'. The choices are ${papers.join(', ')}.`);
  process.exit(1);
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const spread = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + (value - mean(values)) ** 2, 0) / (values.length - 1));
const figure = (value) => (Math.abs(value) >= 1e4 ? value.toExponential(2) : value.toFixed(1));
const columnsOf = (runs) => runs[0].map((_, index) => runs.map((run) => run[index]));
const summary = (runs) =>
  runs[0]
    ? columnsOf(runs)
        .map((values) => figure(mean(values)) + (values.length > 1 ? ` ± ${figure(spread(values))}` : ''))
        .join(' / ')
    : '–';

async function runExperiment(paper, { data, setting, measure, reported, target, atMost, seeds, run }) {
  const seconds = [];
  const timed = async (work) => {
    const began = performance.now();
    const result = await work();
    seconds.push((performance.now() - began) / 1000);
    return result;
  };
  const results = [];
  for (let seed = 0; seed < seeds; seed++) results.push(await run({ path: (file) => join(folder, file), seed, timed }));
  const means = columnsOf(results.map(({ ours }) => ours)).map(mean);
  const isMet = (target ?? []).every(
    (bound, index) => bound === undefined || (atMost ? means[index] <= bound : means[index] >= bound),
  );
  const cells = [
    paper,
    data,
    setting,
    measure,
    reported,
    summary(results.map(({ ours }) => ours)),
    summary(results.map(({ nmf }) => nmf)),
    seeds,
    Math.max(...seconds).toFixed(1),
  ];
  const peak = `${(process.resourceUsage().maxRSS / 2 ** 20).toFixed(2)} GB`;
  console.log(
    `${cells.slice(0, -1).join(' | ')}\n  fits took ${seconds.map((time) => time.toFixed(1)).join(', ')} s; peak memory so far ${peak}; ${isMet ? 'meets' : 'MISSES'} the target ${target?.join(' / ') ?? '(none)'}`,
  );
  if (!isMet) process.exitCode = 1;
  return `| ${cells.join(' | ')} |`;
}

function replaceRows(paper, rows) {
  const lines = readFileSync(manual, 'utf8').split('\n');
  const first = lines.findIndex((line) => /^\| ?---/.test(line)) + 1;
  const end = lines.findIndex((line, at) => at >= first && !line.startsWith('|'));
  const paperOf = (row) => row.split('|')[1].trim();
  const table = [...lines.slice(first, end).filter((row) => paperOf(row) !== paper), ...rows].sort((a, b) =>
    paperOf(a).localeCompare(paperOf(b)),
  );
  writeFileSync(manual, [...lines.slice(0, first), ...table, ...lines.slice(end)].join('\n'));
}

for (const paper of flags.only?.split(',') ?? papers) {
  const rows = [];
  for (const experiment of (await import(`./protocols/${paper}.mjs`)).default)
    rows.push(await runExperiment(paper, experiment));
  if (!flags.dry) replaceRows(paper, rows);
}
