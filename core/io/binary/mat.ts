import { hasSignature, take, unsignedAt, utf8 } from '../common/bytes.js';
import { complexValues, type Entry, type Group, type Numbers, type Opener } from '../common/contents.js';
import { inflate, inflateStart } from '../common/inflate.js';
import { checkLimit, countCells, damaged } from '../common/limits.js';
import { denseEntry, fromCompressed } from './arrays.js';
import { type Element, ElementReader, elementTypes } from './mat-elements.js';
import { cellEntry, charEntry, classInstance, functionHandle, structEntry } from './mat-values.js';

const classes = { cell: 1, struct: 2, object: 3, char: 4, sparse: 5, double: 6, uint64: 15, function: 16, opaque: 17 };
const flagBits = { logical: 0x200, complex: 0x800 };

interface ArrayHeader {
  readonly flags: number;
  readonly shape: readonly number[];
  readonly name: string;
}

function readHeader(reader: ElementReader): ArrayHeader {
  const flags = reader.numbers()[0];
  const sides = (flags & 0xff) === classes.opaque ? [1, 1] : reader.numbers();
  checkLimit('nesting', sides.length);
  if (sides.length < 2) throw damaged('an array has fewer than two dimensions');
  return { flags, shape: Array.from(sides), name: utf8(reader.next().bytes) };
}

function readSparse(reader: ElementReader, { flags, shape }: ArrayHeader): Numbers {
  const [indices, starts, values] = [reader.next(), reader.next(), reader.next()];
  function read(): ReturnType<Numbers['read']> {
    const [rowIndices, columnStarts] = [reader.numbers(indices), reader.numbers(starts)];
    // MATLAB tags the values of a logical sparse matrix as doubles, yet writes one byte for each.
    const oneByte = flags & flagBits.logical && values.type === 9 && values.bytes.length < 8 * columnStarts[shape[1]];
    return fromCompressed(shape, 'columns', columnStarts, rowIndices, oneByte ? values.bytes : reader.numbers(values));
  }
  return { kind: 'numbers', shape, read };
}

function readCharacters(reader: ElementReader, count: number): () => ArrayLike<number> {
  const element = count > 0 ? reader.next() : undefined;
  return () => {
    if (element?.type !== elementTypes.utf8) return reader.numbers(element);
    const text = utf8(element.bytes);
    // MATLAB counts UTF-16 units, SciPy counts code points.
    return (text.length === count ? text.split('') : [...text]).map((letter) => letter.codePointAt(0) ?? 0);
  };
}

function readChildren(reader: ElementReader, count: number, depth: number): Opener[] {
  if (8 * count > Math.max(reader.remaining, 0))
    throw damaged(`a cell or struct claims ${count} items that are not there`);
  checkLimit('items', count);
  return Array.from({ length: count }, () => {
    const element = reader.next();
    return () => readArray(element, reader.littleEndian, depth + 1);
  });
}

function readStruct(reader: ElementReader, shape: readonly number[], depth: number): Entry {
  const width = reader.numbers()[0];
  const packed = reader.next().bytes;
  const count = packed.length === 0 ? 0 : packed.length / width;
  if (!Number.isInteger(count) || count < 0) throw damaged('the field names of a struct do not fit their length');
  checkLimit('items', count);
  const names = Array.from({ length: count }, (_, field) => utf8(take(packed, field * width, width)).split('\0')[0]);
  const fields = readChildren(reader, count && count * countCells(shape), depth);
  return structEntry(shape, names, (item, position) => fields[item * count + position]);
}

function readArray({ type, bytes }: Element, littleEndian: boolean, depth: number): Entry {
  if (type !== elementTypes.matrix) throw damaged(`an element of type ${type} stands where an array belongs`);
  checkLimit('nesting', depth);
  if (bytes.length === 0) return denseEntry([0, 0], 'column-major', () => []);
  const reader = new ElementReader(bytes, littleEndian);
  const header = readHeader(reader);
  const { flags, shape } = header;
  const arrayClass = flags & 0xff;
  if (arrayClass === classes.cell) return cellEntry(shape, readChildren(reader, countCells(shape), depth));
  if (arrayClass === classes.struct) return readStruct(reader, shape, depth);
  if (arrayClass === classes.char) return charEntry(shape, readCharacters(reader, countCells(shape)));
  if (arrayClass === classes.function) return functionHandle;
  if (arrayClass === classes.object || arrayClass === classes.opaque) return classInstance;
  if (arrayClass < classes.sparse || arrayClass > classes.uint64) throw damaged(`an array has the class ${arrayClass}`);
  if (flags & flagBits.complex) return complexValues;
  if (arrayClass === classes.sparse) return readSparse(reader, header);
  const values = reader.next();
  if (countCells(shape) > values.bytes.length) {
    throw damaged(`a ${shape.join(' × ')} array comes with ${values.bytes.length} bytes`);
  }
  return denseEntry(shape, 'column-major', () => reader.numbers(values));
}

/** The variables of a MAT v5 file (MATLAB's -v6 and -v7). Only those that are opened get decompressed. */
export async function readMat(bytes: Uint8Array): Promise<Group> {
  const littleEndian = hasSignature(take(bytes, 0, 128), 'IM', 126);
  const file = new ElementReader(bytes.subarray(128), littleEndian);
  const members = new Map<string, Opener>();
  let unpackedBytes = 0;

  async function unpack(packed: Uint8Array, size: number): Promise<Entry> {
    if (unpackedBytes > 0) checkLimit('bytes', unpackedBytes + size);
    unpackedBytes += size;
    const element = new ElementReader(await inflate(packed, 'deflate', size), littleEndian).next();
    return readArray(element, littleEndian, 0);
  }

  for (let count = 1; file.remaining > 0; count++) {
    checkLimit('items', count);
    const element = file.next();
    const start = element.type === elementTypes.compressed ? await inflateStart(element.bytes) : undefined;
    const { name } = readHeader(new ElementReader(start?.subarray(8) ?? element.bytes, littleEndian));
    const size = start && 8 + unsignedAt(start, 4, 4, littleEndian);
    let opened: Entry | Promise<Entry> | undefined;
    // The variable without a name is MATLAB's own store for objects.
    if (name === '') continue;
    members.set(name, () => (opened ??= size ? unpack(element.bytes, size) : readArray(element, littleEndian, 0)));
  }
  return { kind: 'group', separator: '.', members };
}
