import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** A process starts once, and again only after a module that fails. */
function runInTurn(paths) {
  if (paths.length === 0) return [];
  const host = spawnSync(process.execPath, [join(root, 'test/docs/host.mjs'), ...paths], {
    encoding: 'utf8',
    timeout: 90_000,
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  const [outputs, errors] = [host.stdout.split('\0'), host.stderr.split('\0')];
  const results = outputs.slice(0, -1).map((output) => ({ output, failure: undefined }));
  if (results.length === paths.length) return results;
  const failure = `${host.error?.message ?? `Ended early, with exit code ${host.status}`}\n${errors.at(-1)}`;
  return [...results, { output: outputs.at(-1), failure }, ...runInTurn(paths.slice(results.length + 1))];
}

/** Runs each text as an ES module outside the checkout, where 'partwise' is the built package. */
export function runModules(texts) {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-docs-'));
  try {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(root, join(folder, 'node_modules/partwise'), 'junction');
    for (const name of ['@tensorflow', 'fp-ts', 'ml-matrix'])
      symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
    const paths = texts.map((_, index) => join(folder, `${index}.mjs`));
    for (const [index, path] of paths.entries()) writeFileSync(path, texts[index]);
    return runInTurn(paths);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
