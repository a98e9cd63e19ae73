import { bytesIn } from '../../base/byte-view.js';
import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { listFolder, readBytes, toPath } from './disk.js';
import { gunzipIfPacked } from './inflate.js';
import { checkLimit } from './limits.js';

/** A path or a file URL (in Node), the file's content, or the `File`s of a 10x folder. */
export type MatrixSource = string | URL | Uint8Array | ArrayBuffer | Blob | Iterable<Blob & { readonly name: string }>;

export interface Folder {
  readonly names: readonly string[];
  read(name: string): Promise<Uint8Array>;
}

export type Loaded = { readonly name: string; readonly bytes: Uint8Array } | { readonly folder: Folder };

const isBuffer = (value: unknown): value is ArrayBuffer => /ArrayBuffer]$/.test(Object.prototype.toString.call(value));

/** The files in an array or in the `FileList` of an input element. */
function filesIn(source: unknown): File[] | undefined {
  const isList = Array.isArray(source) || Object.prototype.toString.call(source) === '[object FileList]';
  const files = isList ? Array.from(source as ArrayLike<unknown>) : [];
  const isFile = (file: unknown): file is File => file instanceof Blob && 'name' in file;
  return files.length > 0 && files.every(isFile) ? files : undefined;
}

export async function bytesOf(blob: Blob): Promise<Uint8Array> {
  checkLimit('bytes', blob.size);
  const buffer = await blob.arrayBuffer().catch((cause) => {
    throw new PartwiseError('file', `it cannot be opened (${cause.message}). Choose the file again.`, { cause });
  });
  return new Uint8Array(buffer);
}

/** The source as an error message names it. */
export function describeSource(owner: string, source: MatrixSource): string {
  if (typeof source === 'string' && /[\r\n]/.test(source)) {
    const advice = 'For text in memory, pass new TextEncoder().encode(text).';
    throw new PartwiseError('option', `${owner} takes a string as a path, but this one has several lines. ${advice}`);
  }
  if (typeof source === 'string' || source instanceof URL) return `'${String(source).slice(-300)}'`;
  if (source instanceof Blob && 'name' in source) return `'${source.name}'`;
  if (source instanceof Blob || isBuffer(source) || ArrayBuffer.isView(source)) return 'the given bytes';
  if (filesIn(source)) return 'the given files';
  const forms = 'a path, a file URL, a Uint8Array, an ArrayBuffer, a Blob or a list of Files';
  throw new PartwiseError('option', `${owner} needs ${forms}, but got ${describeValue(source)}.`);
}

async function loadPacked(source: MatrixSource): Promise<Loaded> {
  if (ArrayBuffer.isView(source)) return { name: '', bytes: bytesIn(source) };
  if (isBuffer(source)) return { name: '', bytes: new Uint8Array(source) };
  if (source instanceof Blob)
    return { name: 'name' in source ? String(source.name) : '', bytes: await bytesOf(source) };
  const files = filesIn(source);
  if (files?.length === 1) return loadPacked(files[0]);
  if (files) {
    const names = files.map(({ name }) => name);
    return { folder: { names, read: (name) => bytesOf(files[names.indexOf(name)]) } };
  }
  const path = await toPath(source as string | URL);
  const names = await listFolder(path);
  if (names) return { folder: { names, read: (name) => readBytes(`${path}/${name}`) } };
  return { name: path, bytes: await readBytes(path) };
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
