import { bytesIn } from '../../base/byte-view.js';
import { PartwiseError } from '../../base/errors.js';
import { nodeModule } from '../../base/host.js';
import { checkLimit } from './limits.js';

export type FileSystem = typeof import('node:fs/promises');

const systemFaults: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path; a relative one starts at the working directory.',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path.',
  EISDIR: 'that is a folder. Name a file.',
  EACCES: 'permission is denied. Check the rights to the file and its folder.',
  ENOSPC: 'the disk is full. Free some space or choose another disk.',
};

/** Runs `action` on the file system, turning the system's errors into ours. */
export async function onDisk<Result>(action: (files: FileSystem) => Promise<Result>): Promise<Result> {
  const files = await nodeModule('fs/promises');
  if (!files) {
    const advice = 'Read from a File, a Blob or bytes, and write with encodeMatrix.';
    throw new PartwiseError('unsupported', `a browser has no paths. ${advice}`);
  }
  try {
    return await action(files);
  } catch (cause) {
    if (cause instanceof PartwiseError) throw cause;
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new PartwiseError('file', systemFaults[code] ?? `${message}. Check the path.`, { cause });
  }
}

export async function toPath(location: string | URL): Promise<string> {
  const text = String(location);
  if (typeof location === 'string' && !/^(file:|[a-z]{2,}:\/\/)/i.test(text)) return text;
  if (!/^file:/i.test(text)) {
    const advice = 'For a download, pass `await (await fetch(url)).blob()`.';
    throw new PartwiseError('unsupported', `Partwise opens local files only. ${advice}`);
  }
  const url = await nodeModule('url');
  return onDisk(async () => url?.fileURLToPath(text) ?? text);
}

export function readBytes(path: string): Promise<Uint8Array> {
  return onDisk(async (files) => {
    checkLimit('bytes', (await files.stat(path)).size);
    return bytesIn(await files.readFile(path));
  });
}

/** The names in a folder, or nothing if the path is a file. */
export function listFolder(path: string): Promise<string[] | undefined> {
  return onDisk(async (files) => ((await files.stat(path)).isDirectory() ? files.readdir(path) : undefined));
}
