import { PartwiseError } from '../../base/errors.js';
import { hasSignature, joinBytes } from '../common/bytes.js';
import { damaged } from '../common/limits.js';

const chunkSize = 1 << 20;
const byteOrderMarks = { '\xef\xbb\xbf': 'utf-8', '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be' };

/** Decodes chunk by chunk, since a whole file can be longer than the longest string. False if it is not valid. */
function decodeInChunks(bytes: Uint8Array, encoding: string, receive: (text: string) => void): boolean {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for (let start = 0; start < bytes.length; start += chunkSize) {
      receive(decoder.decode(bytes.subarray(start, start + chunkSize), { stream: true }));
    }
    receive(decoder.decode());
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

function isAscii(bytes: Uint8Array): boolean {
  const head = Math.min(-bytes.byteOffset & 3, bytes.length);
  const count = (bytes.length - head) >> 2;
  const words = count > 0 ? new Int32Array(bytes.buffer, bytes.byteOffset + head, count) : new Int32Array();
  let bits = 0;
  for (let word = 0; word < count; word++) bits |= words[word];
  for (const byte of [...bytes.subarray(0, head), ...bytes.subarray(head + 4 * count)]) bits |= byte;
  return (bits & 0x80808080) === 0;
}

export const isUtf8 = (bytes: Uint8Array): boolean => isAscii(bytes) || decodeInChunks(bytes, 'utf-8', () => {});

/** The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (hasSignature(bytes, '\xff\xfe\0\0') || hasSignature(bytes, '\0\0\xfe\xff')) {
    throw new PartwiseError('unsupported', 'it is UTF-32 text. Save it as UTF-8.');
  }
  for (const [mark, encoding] of Object.entries(byteOrderMarks)) if (hasSignature(bytes, mark)) return encoding;
  const start = bytes.subarray(0, 1024);
  const [even, odd] = [0, 1].map((parity) => start.filter((byte, place) => byte === 0 && place % 2 === parity).length);
  if (Math.max(even, odd) <= start.length / 4 || Math.min(even, odd) > start.length / 32) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** What Windows-1252 makes of other encodings: runs of accents, control codes, symbols inside words, UTF-8 pairs. */
const notWestern = /[^\0-\x7f]{3}|[\x80-\x9f¤¦¨¬¯¸]|[£¥³¹¼¾Ÿ][a-zà-ÿ]|[a-z][£¥¹¿Ÿ]|[ÂÃ][\xa0-\xbf]|[ƒ„†‡ˆ‹][^\0-\x7f]/;

async function askForEncoding(bytes: Uint8Array): Promise<PartwiseError> {
  const first = bytes.findIndex((byte) => byte > 0x7f);
  const line = bytes.subarray(0, first).reduce((count, byte) => count + (byte === 10 ? 1 : 0), 1);
  const { analyse } = await import('chardet');
  const guesses = analyse(
    bytes.subarray(Math.max(first - 64, 0), first + 65536).filter((byte) => byte < 44 || byte > 57),
  );
  const guess = guesses.find(({ name, confidence }) => confidence > 20 && !/^(UTF|ASCII)|(8859-1|1252)$/.test(name));
  const example = guess?.name.toLowerCase() ?? 'windows-1250';
  const pages =
    'Windows has 1250 for Central European, 1251 for Cyrillic, 1252 for Western, 1253 for Greek and 1254 for Turkish text';
  const seen = `from line ${line} on it has text that is neither UTF-8 nor plainly Western European`;
  return new PartwiseError(
    'file',
    `${seen}. Save it as UTF-8, or name its encoding, perhaps { encoding: '${example}' }. ${pages}.`,
  );
}

async function convert(bytes: Uint8Array, given: string | undefined): Promise<Uint8Array> {
  const known = markedEncoding(bytes) ?? (given && new TextDecoder(given).encoding);
  if (!known && bytes.subarray(0, 4096).some((byte) => byte < 9)) {
    const formats = 'MAT, HDF5, npy, npz, Matrix Market, GML or a table of text';
    throw new PartwiseError(
      'unsupported',
      `it has bytes that text does not, and is of no binary format that Partwise knows. Save it as ${formats}.`,
    );
  }
  if ((known ?? 'utf-8') === 'utf-8' && isUtf8(bytes)) return bytes;
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  let doubtful = false;
  const valid = decodeInChunks(bytes, known ?? 'windows-1252', (text) => {
    doubtful ||= !known && notWestern.test(text);
    chunks.push(encoder.encode(text));
  });
  if (doubtful) throw await askForEncoding(bytes);
  if (valid) return joinBytes(chunks);
  if (given) throw new PartwiseError('option', `it is not valid ${known} text. Check the option encoding.`);
  throw damaged(`it starts as ${known} text but does not go on so`);
}

/** Text as UTF-8, without byte-order marks or the end-of-file mark of DOS. */
export async function toUtf8(bytes: Uint8Array, encoding?: string): Promise<Uint8Array> {
  let text = await convert(bytes, encoding);
  while (hasSignature(text, '\xef\xbb\xbf')) text = text.subarray(3);
  return text.at(-1) === 0x1a ? text.subarray(0, -1) : text;
}
