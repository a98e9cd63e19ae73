import { onDisk } from './disk.js';

/**
 * Replaces a file in one step: whenever the process dies, the path holds all of the old content or all of the new.
 * With `draftEnding`, the draft is named after its target, and replaces one that a dead process has left.
 */
export function writeAtomically(path: string, bytes: Uint8Array, draftEnding?: string): Promise<void> {
  return onDisk(async (files) => {
    const old = await files.stat(path).catch(() => undefined);
    // Renaming over a pipe or a device would remove it.
    if (old && !old.isFile()) return files.writeFile(path, bytes);
    if (old) await files.access(path, files.constants.W_OK);
    const target = old ? await files.realpath(path) : path;
    // A rename is atomic only within one file system, so the draft lies beside its target.
    const draft = draftEnding
      ? `${target}${draftEnding}`
      : target.replace(/[^/\\]*$/, `.partwise-${crypto.randomUUID()}.tmp`);
    if (draftEnding) await files.rm(draft, { force: true });
    const handle = await files.open(draft, 'wx', old?.mode);
    try {
      try {
        await handle.writeFile(bytes);
        await handle.sync();
      } finally {
        await handle.close();
      }
      await files.rename(draft, target);
    } catch (error) {
      await files.rm(draft, { force: true });
      throw error;
    }
  });
}
