import { PartwiseError } from '../../base/errors.js';
import { nodeModule } from '../../base/host.js';
import { hasSignature, take, unsignedAt, utf8 } from '../common/bytes.js';
import { inflate } from '../common/inflate.js';
import { checkLimit, damaged } from '../common/limits.js';

/** A field of 32 bits with this value is given in full among the ZIP64 extras. */
const overflow = 0xffffffff;

interface Member {
  readonly flags: number;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

const remainders = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

function crc32(bytes: Uint8Array): number {
  let remainder = -1;
  for (let place = 0; place < bytes.length; place++)
    remainder = (remainder >>> 8) ^ remainders[(remainder ^ bytes[place]) & 0xff];
  return ~remainder >>> 0;
}

function findDirectory(bytes: Uint8Array): { count: number; start: number } {
  let end = bytes.length - 22;
  const earliest = Math.max(end - 0xffff, 0);
  while (end >= earliest && !(bytes[end] === 0x50 && hasSignature(bytes, 'PK\x05\x06', end))) end--;
  if (end < earliest) throw damaged('its zip directory is missing');
  if (!hasSignature(bytes, 'PK\x06\x07', end - 20)) {
    return { count: unsignedAt(bytes, end + 10, 2), start: unsignedAt(bytes, end + 16, 4) };
  }
  const record = unsignedAt(bytes, end - 12, 8);
  return { count: unsignedAt(bytes, record + 32, 8), start: unsignedAt(bytes, record + 48, 8) };
}

function readMember(record: Uint8Array, extras: Uint8Array): Member {
  let wide = 0;
  while (wide < extras.length && unsignedAt(extras, wide, 2) !== 1) wide += 4 + unsignedAt(extras, wide + 2, 2);
  const [size, packedSize, offset] = [24, 20, 42].map((field) => {
    const value = unsignedAt(record, field, 4);
    if (value !== overflow) return value;
    wide += 8;
    return unsignedAt(extras, wide - 4, 8);
  });
  const [flags, method, checksum] = [unsignedAt(record, 8, 2), unsignedAt(record, 10, 2), unsignedAt(record, 16, 4)];
  return { flags, method, checksum, size, packedSize, offset };
}

async function extract(bytes: Uint8Array, name: string, member: Member): Promise<Uint8Array> {
  const { flags, method, offset } = member;
  if (flags & 1 || (method !== 0 && method !== 8)) {
    throw new PartwiseError(
      'unsupported',
      `'${name}' is encrypted, or not packed by deflate. Save it with numpy.savez.`,
    );
  }
  const nameLength = unsignedAt(bytes, offset + 26, 2);
  if (utf8(take(bytes, offset + 30, nameLength)) !== name)
    throw damaged(`'${name}' is not where the zip directory says`);
  const packed = take(bytes, offset + 30 + nameLength + unsignedAt(bytes, offset + 28, 2), member.packedSize);
  const content = method === 0 ? packed : await inflate(packed, 'deflate-raw', member.size);
  const checksum = ((await nodeModule('zlib'))?.crc32 ?? crc32)(content);
  if (checksum !== member.checksum) throw damaged(`'${name}' fails its checksum`);
  return content;
}

/** The files in a zip archive. Each is unpacked and checked when it is asked for. */
export function readZip(bytes: Uint8Array): Map<string, () => Promise<Uint8Array>> {
  const { count, start } = findDirectory(bytes);
  const files = new Map<string, () => Promise<Uint8Array>>();
  checkLimit('items', count);
  let [position, unpackedBytes] = [start, 0];
  for (let index = 0; index < count; index++) {
    if (!hasSignature(bytes, 'PK\x01\x02', position)) throw damaged('its zip directory breaks off');
    const record = take(bytes, position, 46);
    const [nameLength, extrasLength, commentLength] = [28, 30, 32].map((field) => unsignedAt(record, field, 2));
    const name = utf8(take(bytes, position + 46, nameLength));
    const member = readMember(record, take(bytes, position + 46 + nameLength, extrasLength));
    let content: Promise<Uint8Array> | undefined;
    files.set(name, () => {
      if (!content) unpackedBytes += Math.max(member.size, member.packedSize);
      checkLimit('bytes', unpackedBytes);
      content ??= extract(bytes, name, member);
      return content;
    });
    position += 46 + nameLength + extrasLength + commentLength;
  }
  if (hasSignature(bytes, 'PK\x01\x02', position)) throw damaged('its zip directory is longer than it declares');
  return files;
}
