// Runs scikit-learn's or RcppML's side of a comparison.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Missing } from './report.mjs';

/** `PYTHON` names another than Debian's, such as one with a newer scikit-learn. */
const python = process.env.PYTHON ?? '/usr/bin/python3';
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
// These two would hold OpenBLAS to a slower kernel than it picks by itself.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;

export function requirePython(module) {
  if (spawnSync(python, ['-c', `import ${module}`], { env }).status === 0) return;
  const install = 'apt-get install python3-sklearn libopenblas0-pthread';
  throw new Missing(`The comparison needs ${python} with ${module}. On Debian: ${install}`);
}

function answerOf(program, args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`The peer ${args[0]} failed.\n${error ?? stderr}`);
  return JSON.parse(stdout);
}

export function peerVersions() {
  requirePython('sklearn');
  return answerOf(python, [beside('peer.py')]);
}

/** Writes the matrices to a folder that lasts as long as `use`. */
function withFiles(X, { W, H }, use) {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-bench-'));
  try {
    const { rowStarts, columnIndices } = X;
    const arrays = { X: X.values ?? X.data, W: W?.data, H: H?.data, rowStarts, columnIndices };
    for (const [name, array] of Object.entries(arrays)) if (array) writeFileSync(join(folder, name), array);
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Gives a job to a Python script of this folder. */
export const askScript = (name, X, start, settings) =>
  withFiles(X, start, (folder) => {
    const job = { ...settings, folder, shape: [X.rows, X.columns], sparse: Boolean(X.rowStarts) };
    return answerOf(python, [beside(name), JSON.stringify(job)]);
  });

/** Runs one of the tasks of peer.py. */
export const askPeer = (task, X, start, settings) => askScript('peer.py', X, start, { ...settings, task });

/** RcppML's run to an error, or nothing if R or that package is not installed. */
export function askRcppMl(X, start, target) {
  if (spawnSync('Rscript', ['-e', 'library(RcppML)']).status !== 0) return undefined;
  return withFiles(X, start, (folder) => answerOf('Rscript', [beside('peer.R'), folder, X.rows, X.columns, target]));
}
