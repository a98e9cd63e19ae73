// Builds an earlier commit outside the checkout, so that it can be timed beside this one.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Missing } from './report.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** The library as it was at a commit. */
export function importRelease(commit) {
  const folder = join(tmpdir(), `partwise-${commit}`);
  const entry = join(folder, 'dist', 'index.js');
  if (!existsSync(entry)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    try {
      execFileSync('git', ['archive', '--output', join(folder, 'source.tar'), commit], { cwd: root, stdio: 'pipe' });
    } catch {
      throw new Missing(`The comparison needs a git clone that has commit ${commit}.`);
    }
    execFileSync('tar', ['-xf', 'source.tar'], { cwd: folder });
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
    execFileSync('npm', ['run', '--silent', 'build'], { cwd: folder });
  }
  return import(pathToFileURL(entry));
}
