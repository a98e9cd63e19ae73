import { bytesIn } from '../../base/byte-view.js';
import { hasSignature, joinBytes, take, unsignedAt, utf8 } from '../common/bytes.js';
import { complexValues, type Entry, type Texts, type Unreadable, unreadable } from '../common/contents.js';
import { checkLimit, countCells, damaged } from '../common/limits.js';
import { decodeNumbers, denseEntry, isNumberType, sizeOf } from './arrays.js';

const signature = '\x93NUMPY';

function stringsEntry(body: Uint8Array, count: number, length: number, wide: boolean, littleEndian: boolean): Texts {
  const size = wide ? 4 * length : length;
  take(body, 0, count * size);
  function decode(bytes: Uint8Array): string {
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] === 0) end--;
    if (!wide) return utf8(bytes.subarray(0, end));
    let text = '';
    const codes = decodeNumbers(bytes, 'u4', littleEndian) as Uint32Array;
    for (const code of codes.subarray(0, Math.ceil(end / 4))) {
      if (code > 0x10ffff) throw damaged(`a string has the character code ${code}`);
      text += String.fromCodePoint(code);
    }
    return text;
  }
  function read(): string[] {
    checkLimit('items', count);
    return Array.from({ length: count }, (_, item) => decode(take(body, item * size, size)));
  }
  return { kind: 'texts', read };
}

interface NpyHeader {
  readonly type: string;
  readonly shape: readonly number[];
  readonly order: 'row-major' | 'column-major';
  readonly littleEndian: boolean;
  readonly bodyStart: number;
}

export function npyHeader(bytes: Uint8Array): NpyHeader | Unreadable {
  if (!hasSignature(bytes, signature)) throw damaged('an array does not start as npy data do');
  const version = unsignedAt(bytes, 6, 1);
  if (version < 1 || version > 3) return unreadable(`an array in version ${version} of the npy format`);
  const start = version === 1 ? 10 : 12;
  const length = unsignedAt(bytes, 8, start - 8);
  const header = utf8(take(bytes, start, length).subarray(0, 4096));
  if (/['"]descr['"]: *\[/.test(header)) return unreadable('records with named fields');
  const [, byteOrder, type] = /['"]descr['"]: *['"]([<>|=]?)([^'"]+)['"]/.exec(header) ?? [];
  const fortran = /['"]fortran_order['"]: *(True|False)/.exec(header)?.[1];
  const sides = /['"]shape['"]: *\(([\d, L]*)\)/.exec(header)?.[1];
  if (!type || !fortran || sides === undefined) throw damaged('its npy header lacks the type, the order or the shape');
  return {
    type: type === 'b1' ? 'u1' : type,
    shape: sides.match(/\d+/g)?.map(Number) ?? [],
    order: fortran === 'True' ? 'column-major' : 'row-major',
    littleEndian: byteOrder !== '>',
    bodyStart: start + length,
  };
}

/** The array in a NumPy file of version 1, 2 or 3. Nothing in it is ever unpickled. */
export function decodeNpy(bytes: Uint8Array): Entry {
  const header = npyHeader(bytes);
  if ('kind' in header) return header;
  const { type, shape, order, littleEndian, bodyStart } = header;
  const [count, body] = [countCells(shape), bytes.subarray(bodyStart)];
  if (/^c\d+$/.test(type)) return complexValues;
  if (type[0] === 'O') return unreadable('pickled Python objects', 'Convert them with astype(float) or astype(str).');
  if (/^[US]\d+$/.test(type)) {
    if (shape.filter((side) => side > 1).length > 1) return unreadable('a table of strings');
    return stringsEntry(body, count, Number(type.slice(1)), type[0] === 'U', littleEndian);
  }
  if (!isNumberType(type)) return unreadable(`values of NumPy's type '${type.slice(0, 20)}'`);
  const values = take(body, 0, count * sizeOf(type));
  // Repeated calls of numpy.save on one file leave further arrays behind the first.
  if (body.length > values.length) {
    if (!hasSignature(body, signature, values.length)) throw damaged('it holds more values than its header declares');
    return unreadable('several arrays in a row', 'Save them with numpy.savez.');
  }
  return denseEntry(shape, order, () => decodeNumbers(values, type, littleEndian));
}

/** An array in row-major order. */
export interface NpyArray {
  readonly shape: readonly number[];
  readonly data: Float64Array | Int32Array | Uint8Array | readonly string[];
}

function encodeValues(data: NpyArray['data']): [string, ArrayBufferView] {
  if (data instanceof Float64Array) return ['<f8', data];
  if (data instanceof Int32Array) return ['<i4', data];
  if (data instanceof Uint8Array) return ['|u1', data];
  const strings = data.map((text) => Array.from(text, (letter) => letter.codePointAt(0) ?? 0));
  const length = strings.reduce((longest, codes) => Math.max(longest, codes.length), 1);
  const packed = new Uint32Array(strings.length * length);
  for (const [item, codes] of strings.entries()) packed.set(codes, item * length);
  return [`<U${length}`, packed];
}

export function encodeNpy({ shape, data }: NpyArray): Uint8Array<ArrayBuffer> {
  const [type, values] = encodeValues(data);
  const sides = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${sides}), }`;
  // The values start at a multiple of 64 bytes, so that NumPy can map them.
  const length = Math.ceil((fields.length + 11) / 64) * 64 - 10;
  const header = `${signature}\x01\0${String.fromCharCode(length & 0xff, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return joinBytes([Uint8Array.from(header, (letter) => letter.charCodeAt(0)), bytesIn(values)]);
}
