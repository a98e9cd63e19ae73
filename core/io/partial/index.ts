import { hasSignature } from '../common/bytes.js';
import { detectBinary, detectText } from '../common/detect.js';
import { checkApplicable, type ReadOptions, tableOptions } from '../common/options.js';
import type { MatrixSource } from '../common/source.js';
import { isUtf8 } from '../text/encoding.js';
import { marketRows } from './matrix-market.js';
import { npyRows } from './npy.js';
import { CHUNK_BYTES, openSlices, type RowReader, type Slices } from './slices.js';
import { tableRows } from './table.js';

const skipping = (file: Slices, count: number): Slices => ({
  ...file,
  size: file.size - count,
  read: (start, length) => file.read(start + count, length),
});

async function readerOf(whole: Slices, options: ReadOptions): Promise<RowReader | undefined> {
  const start = await whole.read(0, 1 << 17);
  if (hasSignature(start, '\x1f\x8b') || options.variable !== undefined) return undefined;
  const binary = detectBinary(start);
  if (binary === 'npy' && !options.rowAxis) {
    checkApplicable('an npy file', options, ['rowAxis']);
    return npyRows(whole, start);
  }
  const file = hasSignature(start, '\xef\xbb\xbf') ? skipping(whole, 3) : whole;
  const isOtherEncoding = new TextDecoder(options.encoding).encoding !== 'utf-8' || start.some((byte) => byte < 9);
  if (binary || isOtherEncoding || file.size <= CHUNK_BYTES) return undefined;
  const head = await file.read(0, CHUNK_BYTES);
  const format = detectText(head, file.name, options.format);
  if (format === 'table') {
    checkApplicable('a table', options, tableOptions);
    return tableRows(file, options);
  }
  if (format !== 'market' || !isUtf8(head)) return undefined;
  checkApplicable('a Matrix Market file', options, ['encoding']);
  return marketRows(file, head);
}

/** A source that is open for reading rows. `size` is its length in bytes. */
export type OpenRows = RowReader & Pick<Slices, 'size' | 'close'>;

/** Opens a source without holding it. Nothing for one that has to be read whole, or is small enough to be. */
export async function openRows(source: MatrixSource, options: ReadOptions): Promise<OpenRows | undefined> {
  const file = await openSlices(source);
  let reader: RowReader | undefined;
  try {
    reader = file && (await readerOf(file, options));
    return file && reader && { ...reader, size: file.size, close: file.close };
  } finally {
    if (!reader) await file?.close?.();
  }
}
