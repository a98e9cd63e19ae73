// Runs exported code under Debian's Python and Octave. Many jobs share one process, and their values go through `writeMatrix`.
import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { writeMatrix } from '../../../../index.js';

const here = fileURLToPath(new URL('.', import.meta.url));

const programs = {
  numpy: {
    file: 'factorize.py',
    format: 'npz',
    probe: ['/usr/bin/python3', ['-c', 'import scipy']],
    command: (folder) => [process.env.PYTHON ?? '/usr/bin/python3', [join(here, 'run.py'), folder]],
  },
  matlab: {
    file: 'factorize.m',
    format: 'mat',
    probe: ['octave-cli', ['--version']],
    command: (folder) => ['octave-cli', ['--norc', '--quiet', '--path', here, '--eval', `run_jobs('${folder}')`]],
  },
};

/** The languages to test, or those in `EXPORT_TO`. One whose program is missing is left out, except under CI=true. */
export const languages = Object.keys(programs).filter((language) =>
  (process.env.EXPORT_TO ?? language).includes(language),
);

export const canRun = (language) => process.env.CI === 'true' || spawnSync(...programs[language].probe).status === 0;

/**
 * A job has a `plan` and `values`, and may have `init`, `options`, and for each language some statements to run `before`.
 * Its result has `history` and `factors`, or an `error`, and `warnings`. `KEEP=1` prints the folder and leaves it.
 */
export async function runExported(language, jobs) {
  const { file, format, command } = programs[language];
  const folder = mkdtempSync(join(tmpdir(), 'partwise-code-'));
  try {
    const [folders, listed] = [new Map(), []];
    const save = async (name, values) => {
      await writeMatrix(join(folder, `${name}.${format}`), values);
      return `${name}.${format}`;
    };
    for (const [at, { plan, values, init, options = {}, before, withoutFactors = false }] of jobs.entries()) {
      if (!folders.has(plan)) {
        folders.set(plan, `plan${at}`);
        mkdirSync(join(folder, `plan${at}`));
        writeFileSync(join(folder, `plan${at}`, file), plan.toCode(language));
      }
      const files = { values: await save(`values${at}`, values), init: init ? await save(`init${at}`, init) : '' };
      listed.push({ folder: folders.get(plan), ...files, options, withoutFactors, before: before?.[language] ?? '' });
    }
    writeFileSync(join(folder, 'jobs.json'), JSON.stringify(listed));
    const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
    const { stdout } = await promisify(execFile)(...command(folder), { env, maxBuffer: 2 ** 29, timeout: 1.5e6 });
    return stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  } finally {
    if (process.env.KEEP) console.log(folder);
    else rmSync(folder, { recursive: true });
  }
}
