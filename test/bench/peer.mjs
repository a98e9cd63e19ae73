// Runs scikit-learn's side of a comparison.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Missing } from './report.mjs';

const python = '/usr/bin/python3';
const script = fileURLToPath(new URL('peer.py', import.meta.url));
// These two would hold OpenBLAS to a slower kernel than it picks by itself.
const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;

export function requirePython(module) {
  if (spawnSync(python, ['-c', `import ${module}`], { env }).status === 0) return;
  const install = 'apt-get install python3-sklearn libopenblas0-pthread';
  throw new Missing(`The comparison needs ${python} with ${module}. On Debian: ${install}`);
}

function ask(...args) {
  const { status, stdout, stderr, error } = spawnSync(python, [script, ...args], { env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`scikit-learn's side failed.\n${error ?? stderr}`);
  return JSON.parse(stdout);
}

export function peerVersions() {
  requirePython('sklearn');
  return ask();
}

/** Gives the error at the start, the error to reach, and a run to that error for each precision and thread count. */
export function runPeer(X, { W, H }, settings) {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-bench-'));
  try {
    const { rowStarts, columnIndices } = X;
    const arrays = { X: X.values ?? X.data, W: W.data, H: H.data, rowStarts, columnIndices };
    for (const [name, array] of Object.entries(arrays)) if (array) writeFileSync(join(folder, name), array);
    return ask(JSON.stringify({ ...settings, folder, shape: [X.rows, X.columns], sparse: Boolean(rowStarts) }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
