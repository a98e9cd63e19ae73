import { decodeNumbers, denseEntry, isNumberType, sizeOf } from '../binary/arrays.js';
import { npyHeader } from '../binary/npy.js';
import { checkLimit, countCells, damaged } from '../common/limits.js';
import { CHUNK_BYTES, type RowReader, type Slices } from './slices.js';

/** The rows of an array of numbers, for which little more than their own bytes is read. */
export function npyRows(file: Slices, head: Uint8Array): RowReader | undefined {
  const header = npyHeader(head);
  if ('kind' in header || !isNumberType(header.type) || header.shape.length === 0) return undefined;
  const { type, shape, order, littleEndian, bodyStart } = header;
  const [rows, columns, size] = [shape[0], countCells(shape.slice(1)), sizeOf(type)];
  const [claimed, available] = [rows * columns * size, file.size - bodyStart];
  if (claimed > available) throw damaged(`a header claims ${claimed} bytes where ${available} remain`);
  if (claimed < available) return undefined;

  /** In column-major order each column holds a run of the wanted rows. Short columns are read several at a time. */
  async function gather(start: number, part: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(part * columns);
    const together = Math.max(Math.floor(CHUNK_BYTES / (rows * size)), 1);
    for (let first = 0; first < columns; first += together) {
      const count = Math.min(together, columns - first);
      const span = await file.read(bodyStart + (first * rows + start) * size, (count - 1) * rows * size + part);
      for (let j = 0; j < count; j++)
        bytes.set(span.subarray(j * rows * size, j * rows * size + part), (first + j) * part);
    }
    return bytes;
  }
  const read: RowReader['read'] = async (start, end) => {
    const part = (end - start) * size;
    checkLimit('bytes', part * columns);
    const bytes = await (order === 'row-major'
      ? file.read(bodyStart + start * columns * size, part * columns)
      : gather(start, part));
    return denseEntry(shape.with(0, end - start), order, () => decodeNumbers(bytes, type, littleEndian)).read();
  };
  return { rows, read };
}
