// Fits many generated problems, and lists those that need a look.
import { fork } from 'node:child_process';
import { parseArgs } from 'node:util';
import { lineOf, marksOf, passes, summaryOf } from './report.mjs';

const usage = `Usage: npm run survey -- [options] [seed#number ...]
  --seeds 1-10       SEED, or 1, by default
  --numbers 0-49,77  0-199 by default
  --family first     whole by default; first, or a kind such as entropy, fills all numbers with that kind
  --processes 2      1 by default
  --compare          also fits with every other solver from the same start, and lists where 'auto' is over 10 % higher
  --all              prints a line for solved problems too
  --verbose          prints each plan, history and warning
Problems given as 7#42 take the place of --seeds and --numbers.`;

function listOf(text) {
  if (!/^\d+(-\d+)?(,\d+(-\d+)?)*$/.test(text)) throw new Error(`Expected numbers such as 0-49,77, but got '${text}'.`);
  return text.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

function readSettings() {
  const text = (fallback) => ({ type: 'string', default: fallback });
  const flag = { type: 'boolean' };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      seeds: text(process.env.SEED ?? '1'),
      numbers: text('0-199'),
      family: text(process.env.FAMILY ?? 'whole'),
      processes: text('1'),
      compare: flag,
      all: flag,
      verbose: flag,
      help: flag,
    },
  });
  const groups = positionals.length > 0 ? positionals.map((name) => name.split('#')) : [[values.seeds, values.numbers]];
  const tasks = groups.flatMap(([seeds, numbers]) =>
    listOf(seeds).flatMap((seed) => listOf(numbers).map((number) => ({ ...values, seed, number }))),
  );
  return { ...values, tasks };
}

/** A process takes the next problem whenever it is free. */
const work = (tasks, onResult) =>
  new Promise((resolve, reject) => {
    const execArgv = ['--import', new URL('register.mjs', import.meta.url).href];
    const child = fork(new URL('worker.mjs', import.meta.url), { execArgv, serialization: 'advanced' });
    let task;
    child.on('message', (result) => {
      if (result !== 'ready') onResult(result);
      task = tasks.shift();
      if (task) child.send(task);
      else child.disconnect();
    });
    child.on('exit', (code) =>
      code === 0 && !task ? resolve() : reject(new Error(`A process died at ${task?.seed}#${task?.number}.`)),
    );
  });

const { tasks, processes, all, verbose, help } = readSettings();
if (help) console.log(usage);
else {
  const results = [];
  const onResult = (result) => {
    results.push(result);
    if (all || verbose || marksOf(result).length > 0) console.log(lineOf(result));
    if (verbose) console.log(`${result.details}\n`);
  };
  await Promise.all(Array.from({ length: listOf(processes)[0] }, () => work(tasks, onResult)));
  console.log(`\n${summaryOf(results)}\nWall time: ${process.uptime().toFixed(0)} s`);
  if (!passes(results)) process.exitCode = 1;
}
