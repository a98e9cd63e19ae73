import { PartwiseError } from '../../base/errors.js';
import { storedValues } from '../../numeric/matrix/matrix.js';
import { decodeNpy, npyHeader } from '../binary/npy.js';
import { encodeNpz } from '../binary/npz.js';
import { readZip } from '../binary/zip.js';
import { hasSignature } from '../common/bytes.js';
import { checkLimit, damaged } from '../common/limits.js';
import { pack } from './pack.js';
import { anything, byName, listOf, text, whole } from './shapes.js';
import { type ArrayReader, unpack } from './unpack.js';

/** A kind of file: an npz archive whose array `header` holds JSON, which refers to the other arrays. */
export interface Format {
  /** The header's field `format`. */
  readonly name: string;
  /** The version that is written, and the latest that is read. */
  readonly version: number;
  /** What to do with a file that is of another kind. */
  readonly advice: string;
  /** The fields whose matrices readers find under the field's own name. */
  readonly unshared?: readonly string[];
}

const LONGEST_HEADER = 2 ** 28;
/** Parsed, each value takes far more memory than its text. */
const MOST_VALUES = 20_000_000;
/** What a zip directory can list without the ZIP64 extension. */
const MOST_ARRAYS = 65_534;

function checkCount(count: number, most: number, unit: string): void {
  if (count <= most) return;
  const advice = 'Write the factors one by one with writeMatrix.';
  throw new PartwiseError('limit', `it passes the limit of ${most} ${unit}. ${advice}`);
}

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
/** Brackets and braces differ in one bit. */
const [OPENING, CLOSING, BRACE_BIT] = [0x7b, 0x7d, 0x20];

/** Checks JSON against the limits before it is parsed. */
function checkHeader(json: Uint8Array): void {
  checkCount(json.length, LONGEST_HEADER, 'bytes in the header');
  let [depth, containers, values] = [0, 0, 0];
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) for (at++; at < json.length && json[at] !== QUOTE; ) at += json[at] === BACKSLASH ? 2 : 1;
    else if (byte === COMMA) values++;
    else if ((byte | BRACE_BIT) === CLOSING) depth--;
    else if ((byte | BRACE_BIT) === OPENING) {
      checkLimit('nesting', ++depth);
      checkLimit('items', ++containers);
    }
  }
  checkCount(values, MOST_VALUES, 'values in the header');
}

/** The file for plain values and matrices. It refuses what `decodeArchive` would refuse. */
export async function encodeArchive(format: Format, given: Record<string, unknown>): Promise<Uint8Array<ArrayBuffer>> {
  const { content, names, arrays } = pack(given, format.unshared);
  const header = new TextEncoder().encode(
    JSON.stringify({ format: format.name, version: format.version, ...content, names }),
  );
  checkHeader(header);
  const members = [['header', { shape: [header.length], data: header }] as const, ...arrays];
  checkCount(members.length, MOST_ARRAYS, 'arrays');
  // A member's path stands twice in the archive, with up to three bytes for a letter.
  const bytes = members.reduce(
    (sum, [key, { data }]) => sum + (data as Uint8Array).byteLength + 6 * key.length + 256,
    0,
  );
  checkLimit('bytes', bytes);
  return (await encodeNpz(Object.fromEntries(members))) as Uint8Array<ArrayBuffer>;
}

function parseHeader(member: Uint8Array): Readonly<Record<string, unknown>> | undefined {
  const layout = npyHeader(member);
  if ('kind' in layout || layout.type !== 'u1') return undefined;
  const json = member.subarray(layout.bodyStart);
  checkHeader(json);
  try {
    return byName(anything)(JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(json)), 'header');
  } catch (cause) {
    throw damaged('its header is not a JSON object', cause);
  }
}

function checkVersion(format: Format, version: number): void {
  if (version <= format.version) return;
  const seen = `it has version ${version} of the format, and this release of Partwise reads up to version ${format.version}`;
  throw new PartwiseError('unsupported', `${seen}. Update Partwise.`);
}

async function openArrays(members: ReturnType<typeof readZip>): Promise<ArrayReader> {
  const contents = new Map<string, Uint8Array>();
  for (const [name, extract] of members) contents.set(name, await extract());
  const known = new Map<string, ReturnType<ArrayReader>>();
  return (key) => {
    if (!known.has(key)) {
      const content = contents.get(`${key}.npy`);
      const entry = content && decodeNpy(content);
      if (entry?.kind !== 'numbers') throw damaged(`its array '${key.slice(0, 80)}' is missing, or holds no numbers`);
      known.set(key, { shape: entry.shape, data: storedValues(entry.read()) });
    }
    return known.get(key) as ReturnType<ArrayReader>;
  };
}

/** What `encodeArchive` was given. Every member has passed its checksum; the types are for the caller to check. */
export async function decodeArchive(format: Format, bytes: Uint8Array): Promise<Record<string, unknown>> {
  if (bytes.length === 0) throw damaged('it is empty');
  const members = hasSignature(bytes, 'PK') ? readZip(bytes) : undefined;
  const member = await members?.get('header.npy')?.();
  const { format: kind, version, names, ...content } = (member && parseHeader(member)) ?? {};
  if (!members || kind !== format.name) {
    const found = typeof kind === 'string' ? `but a ${kind.slice(0, 40)}` : 'or its start is damaged';
    throw new PartwiseError('file', `it is not a ${format.name}, ${found}. ${format.advice}`);
  }
  checkVersion(format, whole(1)(version, 'header.version'));
  checkCount(members.size, MOST_ARRAYS, 'arrays');
  return unpack(content, listOf(listOf(text))(names, 'header.names'), await openArrays(members));
}
