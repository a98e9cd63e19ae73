import type { Matrix } from '../../numeric/matrix/matrix.js';
import { joinBytes } from '../common/bytes.js';
import { listFolder, onDisk, toPath } from '../common/disk.js';
import { checkLimit, damaged } from '../common/limits.js';
import { bytesOf, type MatrixSource } from '../common/source.js';
import { LineError, Scanner } from '../text/scanner.js';

/** A file that is read a part at a time. */
export interface Slices {
  readonly name: string;
  readonly size: number;
  /** The bytes from `start`: `length` of them, or as many as the file has left. */
  read(start: number, length: number): Promise<Uint8Array>;
  close?(): Promise<void>;
}

/** A matrix in a file, of which any consecutive rows can be read. */
export interface RowReader {
  readonly rows: number;
  /** Whether every reading goes through the whole file. */
  readonly scans?: boolean;
  read(start: number, end: number): Promise<Matrix>;
}

/** Nothing for a folder or a pipe, or for bytes, which are in memory anyway. */
export async function openSlices(source: MatrixSource): Promise<Slices | undefined> {
  if (source instanceof Blob) {
    const read = (start: number, length: number): Promise<Uint8Array> => bytesOf(source.slice(start, start + length));
    return { name: 'name' in source ? String(source.name) : '', size: source.size, read };
  }
  if (typeof source !== 'string' && !(source instanceof URL)) return undefined;
  const name = await toPath(source);
  const { size } = await onDisk((files) => files.stat(name));
  if (size === 0 || (await listFolder(name))) return undefined;
  const handle = await onDisk((files) => files.open(name));
  const read = (start: number, length: number): Promise<Uint8Array> =>
    onDisk(async () => {
      const bytes = new Uint8Array(Math.max(Math.min(length, size - start), 0));
      for (let filled = 0; filled < bytes.length; ) {
        const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, start + filled);
        if (bytesRead === 0) throw damaged('it became shorter while it was read');
        filled += bytesRead;
      }
      return bytes;
    });
  return { name, size, read, close: () => handle.close() };
}

export const CHUNK_BYTES = 1 << 22;
const [lineFeed, carriageReturn, quote] = [10, 13, 34];

/** Where the last whole line ends, outside quotes if `quoted`; 0 if none does. */
function lastLineEnd(bytes: Uint8Array, quoted: boolean): number {
  const endBefore = (place: number): number =>
    // A carriage return that comes last may be half of a line end.
    bytes.subarray(0, place).lastIndexOf(lineFeed) + 1 ||
    bytes.subarray(0, Math.min(place, bytes.length - 1)).lastIndexOf(carriageReturn) + 1;
  const quotes: number[] = [];
  for (let at = quoted ? bytes.indexOf(quote) : -1; at >= 0; at = bytes.indexOf(quote, at + 1)) quotes.push(at);
  const plain = endBefore(bytes.length);
  for (let end = plain; end > 0; end = endBefore(quotes[quotes.length - 1])) {
    while (quotes.length > 0 && quotes[quotes.length - 1] >= end) quotes.pop();
    if (quotes.length % 2 === 0) return end;
    // No cell is that long: the odd quote is a stray one, as in 5" disk.
    if (plain - end > 1 << 16) break;
  }
  return plain;
}

/**
 * Hands over the text in chunks of whole lines, until `visit` returns true. `start` is the chunk's place in the file.
 */
export async function forEachChunk(
  file: Slices,
  quoted: boolean,
  visit: (chunk: Uint8Array, start: number) => unknown,
): Promise<void> {
  let rest: Uint8Array = new Uint8Array(0);
  for (let position = 0; position < file.size; position += CHUNK_BYTES) {
    checkLimit('bytes', rest.length + CHUNK_BYTES);
    const bytes = joinBytes([rest, await file.read(position, CHUNK_BYTES)]);
    const end = position + CHUNK_BYTES >= file.size ? bytes.length : lastLineEnd(bytes, quoted);
    const start = position - rest.length;
    rest = bytes.subarray(end);
    if (end > 0 && (await inChunk(file, start, () => visit(bytes.subarray(0, end), start))) === true) return;
  }
}

/** Works on the text from byte `start` on. An error about a line gets the number that the line has in the file. */
export async function inChunk<Result>(file: Slices, start: number, work: () => Result): Promise<Result> {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LineError) || start === 0) throw error;
    let above = 0;
    for (let position = 0; position < start; position += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, start - position);
      above += new Scanner(await file.read(position, length + 1), ' ').lineAt(length) - 1;
    }
    throw new LineError(error.line + above, error.finding);
  }
}
