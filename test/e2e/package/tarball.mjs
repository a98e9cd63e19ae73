import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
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

export function pack(source) {
  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'), 'junction');
  run(source, 'npm', 'pack');
  return join(
    source,
    readdirSync(source).find((name) => name.endsWith('.tgz')),
  );
}
