import { describeValue } from '../../checks.js';
import { PartwiseError } from '../../errors.js';
import { gunzipIfPacked } from './binary/inflate.js';
import { listFolder, plainBytes, readBytes, toPath } from './disk.js';
import { checkLimit } from './limits.js';

/** A path or a file URL (in Node), or the file's content. */
export type MatrixSource = string | URL | Uint8Array | ArrayBuffer | Blob;

export type Loaded =
  | { readonly name: string; readonly bytes: Uint8Array }
  | { readonly folder: string; readonly names: readonly string[] };

const isBuffer = (value: unknown): value is ArrayBuffer => /ArrayBuffer]$/.test(Object.prototype.toString.call(value));

/** The source as an error message names it. */
export function describeSource(owner: string, source: MatrixSource): string {
  if (typeof source === 'string' && /[\r\n]/.test(source)) {
    const advice = 'For text in memory, pass new TextEncoder().encode(text).';
    throw new PartwiseError('option', `${owner} takes a string as a path, but this one has several lines. ${advice}`);
  }
  if (typeof source === 'string' || source instanceof URL) return `'${String(source).slice(-300)}'`;
  if (source instanceof Blob && 'name' in source) return `'${source.name}'`;
  if (source instanceof Blob || isBuffer(source) || ArrayBuffer.isView(source)) return 'the given bytes';
  const forms = 'a path, a file URL, a Uint8Array, an ArrayBuffer or a Blob';
  throw new PartwiseError('option', `${owner} needs ${forms}, but got ${describeValue(source)}.`);
}

async function loadPacked(source: MatrixSource): Promise<Loaded> {
  if (ArrayBuffer.isView(source)) return { name: '', bytes: plainBytes(source) };
  if (isBuffer(source)) return { name: '', bytes: new Uint8Array(source) };
  if (source instanceof Blob) {
    checkLimit('bytes', source.size);
    const buffer = await source.arrayBuffer().catch((cause) => {
      throw new PartwiseError('file', `it cannot be opened (${cause.message}). Choose the file again.`, { cause });
    });
    return { name: 'name' in source ? String(source.name) : '', bytes: new Uint8Array(buffer) };
  }
  const path = await toPath(source);
  const names = await listFolder(path);
  return names ? { folder: path, names } : { name: path, bytes: await readBytes(path) };
}

/** The content of a source with any gzip taken off, or the listing of a folder. */
export async function load(source: MatrixSource): Promise<Loaded> {
  const loaded = await loadPacked(source);
  if ('folder' in loaded) return loaded;
  checkLimit('bytes', loaded.bytes.length);
  // A browser may compress a download that was compressed already.
  return { name: loaded.name.replace(/\.gz$/i, ''), bytes: await gunzipIfPacked(await gunzipIfPacked(loaded.bytes)) };
}

/** Puts the file's name in front of whatever `action` finds wrong with it. */
export async function naming<Result>(prefix: string, action: () => Promise<Result>): Promise<Result> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof PartwiseError)
      throw new PartwiseError(error.code, `${prefix}: ${error.message}`, { cause: error.cause });
    if (!(error instanceof RangeError && /allocation|Invalid string length/i.test(error.message))) throw error;
    throw new PartwiseError('limit', `${prefix}: it does not fit in memory. Work on a part of it.`, { cause: error });
  }
}
