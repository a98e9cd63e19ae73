import { bytesIn } from '../../base/byte-view.js';
import { PartwiseError } from '../../base/errors.js';
import { nodeModule } from '../../base/host.js';
import { joinBytes } from './bytes.js';
import { checkLimit, damaged } from './limits.js';

type Wrapper = 'gzip' | 'deflate' | 'deflate-raw';

/** Deflate cannot shrink data further: 258 bytes for two bits. */
const bestRatio = 1032;

const unpacking = (packed: Uint8Array, wrapper: Wrapper): ReadableStream<Uint8Array> =>
  new Blob([packed as Uint8Array<ArrayBuffer>]).stream().pipeThrough(new DecompressionStream(wrapper));

/** Stops at the first chunk that brings the output to `enough` bytes. */
async function inflateStream(packed: Uint8Array, wrapper: Wrapper, enough: number): Promise<Uint8Array> {
  const reader = unpacking(packed, wrapper).getReader();
  const chunks: Uint8Array[] = [];
  for (let length = 0; length < enough; ) {
    const { done, value } = await reader.read();
    if (done) return joinBytes(chunks);
    chunks.push(value);
    length += value.length;
    checkLimit('bytes', length);
  }
  // What follows is not wanted, and neither is a fault in it.
  await reader.cancel().catch(() => undefined);
  return joinBytes(chunks);
}

async function inflateUpTo(packed: Uint8Array, wrapper: Wrapper, most: number, likely: number): Promise<Uint8Array> {
  const zlib = await nodeModule('zlib');
  if (!zlib) return inflateStream(packed, wrapper, most + 1);
  const run = { gzip: zlib.gunzipSync, deflate: zlib.inflateSync, 'deflate-raw': zlib.inflateRawSync }[wrapper];
  // One chunk of the right size spares zlib a copy of the whole output.
  return bytesIn(run(packed, { maxOutputLength: Math.max(most, 1), chunkSize: Math.max(likely + 1, 1024) }));
}

function fault(cause: unknown): PartwiseError {
  if (cause instanceof PartwiseError) return cause;
  return damaged(`its compressed data do not unpack (${(cause as Error).message})`, cause);
}

/** Unpacks data whose size is declared. */
export async function inflate(packed: Uint8Array, wrapper: Wrapper, size: number): Promise<Uint8Array> {
  if (size > bestRatio * packed.length) throw damaged(`${packed.length} compressed bytes claim to hold ${size}`);
  checkLimit('bytes', size);
  const bytes = await inflateUpTo(packed, wrapper, size, size).catch((cause) => Promise.reject(fault(cause)));
  if (bytes.length !== size) throw damaged(`a compressed part has ${bytes.length} bytes where ${size} are declared`);
  return bytes;
}

/** The first kilobyte or so of zlib data. */
export async function inflateStart(packed: Uint8Array): Promise<Uint8Array> {
  const zlib = await nodeModule('zlib');
  try {
    if (!zlib) return await inflateStream(packed, 'deflate', 1024);
    return bytesIn(zlib.inflateSync(packed.subarray(0, 2048), { finishFlush: zlib.constants.Z_SYNC_FLUSH }));
  } catch (cause) {
    throw fault(cause);
  }
}

/** Gzip is unpacked on trust up to this many bytes, or this many times its own length. */
const trusted = { bytes: 2 ** 28, ratio: 32 };

/** The unpacked length of gzip data, for which no more than one chunk is in memory. */
async function measure(packed: Uint8Array): Promise<number> {
  const zlib = await nodeModule('zlib');
  let length = 0;
  const count = (chunk: Uint8Array): void => {
    length += chunk.length;
    checkLimit('bytes', length);
  };
  if (zlib) for await (const chunk of zlib.createGunzip({ chunkSize: 1 << 20 }).end(packed)) count(chunk);
  else await unpacking(packed, 'gzip').pipeTo(new WritableStream({ write: count }));
  return length;
}

/** Unpacks gzip, and hands anything else back as it is. */
export async function gunzipIfPacked(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  if (bytes.length < 18) throw damaged('its gzip header is incomplete');
  // The trailer has the size of the last member only, and arbitrary bytes if the file is cut: it is no more than a hint.
  const hint = new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4, true);
  const likely = Math.min(Math.max(hint, bytes.length), trusted.ratio * bytes.length, 2 ** 30);
  const most = Math.min(Math.max(trusted.bytes, trusted.ratio * bytes.length), 2 ** 30);
  try {
    const unpacked = await inflateUpTo(bytes, 'gzip', most, likely).catch((cause) => {
      if (cause.code !== 'ERR_BUFFER_TOO_LARGE') throw cause;
    });
    if (unpacked && unpacked.length <= most) return unpacked;
    const size = await measure(bytes);
    return await inflateUpTo(bytes, 'gzip', size, size);
  } catch (cause) {
    throw fault(cause);
  }
}
