import { take, unsignedAt } from '../common/bytes.js';
import { damaged } from '../common/limits.js';
import { decodeNumbers, type NumberType } from './arrays.js';

/** A tagged data element of a MAT v5 file. */
export interface Element {
  readonly type: number;
  readonly bytes: Uint8Array;
}

export const elementTypes = { matrix: 14, compressed: 15, utf8: 16 } as const;

const numberTypes: Record<number, NumberType | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  17: 'u2',
  18: 'u4',
};

/** Reads elements one after another. */
export class ElementReader {
  private position = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  next(): Element {
    const { bytes, position, littleEndian } = this;
    const type = unsignedAt(bytes, position, 4, littleEndian);
    // Up to four bytes of data are packed into the tag, their count in the upper half of the type.
    if (type > 0xffff) {
      this.position += 8;
      return { type: type & 0xffff, bytes: take(take(bytes, position + 4, 4), 0, type >>> 16) };
    }
    const size = unsignedAt(bytes, position + 4, 4, littleEndian);
    this.position += 8 + (type === elementTypes.compressed ? size : Math.ceil(size / 8) * 8);
    return { type, bytes: take(bytes, position + 8, size) };
  }

  numbers({ type, bytes }: Element = this.next()): ArrayLike<number> {
    const numberType = numberTypes[type];
    if (!numberType) throw damaged(`an element of type ${type} stands where numbers belong`);
    return decodeNumbers(bytes, numberType, this.littleEndian);
  }
}
