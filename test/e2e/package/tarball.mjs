import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../..', import.meta.url));

export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8', timeout: 600_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed.\n${error ?? ''}${stdout}${stderr}`);
  return { stdout, stderr };
}

/** A repository of the working tree's files. Packing rebuilds dist, which others may be using in the checkout. */
export function snapshot(folder) {
  const names = run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').stdout.split('\0');
  for (const name of names) if (name && existsSync(join(root, name))) cpSync(join(root, name), join(folder, name));
  run(folder, 'git', 'init', '--quiet');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Snapshot');
  return folder;
}

function npmPack(folder) {
  run(folder, 'npm', 'pack');
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  return join(folder, tarball);
}

/** The tarball of a snapshot, which packing has to build. */
export function pack(source) {
  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'), 'junction');
  return npmPack(source);
}

/** The tarball of the checkout's present build. The copy has no scripts, so nothing is built again. */
export function packBuild(folder) {
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of manifest.files) cpSync(join(root, name), join(folder, name), { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  return npmPack(folder);
}
