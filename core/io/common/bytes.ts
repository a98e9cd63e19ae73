import { damaged } from './limits.js';

/** `length` bytes from `start`, which the file must hold. */
export function take(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (start >= 0 && length >= 0 && start + length <= bytes.length) return bytes.subarray(start, start + length);
  throw damaged(`a header claims ${length} bytes where ${Math.max(bytes.length - start, 0)} remain`);
}

/** An unsigned integer of `size` bytes. */
export function unsignedAt(bytes: Uint8Array, start: number, size: number, littleEndian = true): number {
  const part = take(bytes, start, size);
  let value = 0;
  for (let place = 0; place < size; place++) value = value * 256 + part[littleEndian ? size - 1 - place : place];
  return value;
}

/** Whether the bytes at `start` are the character codes of `signature`. */
export function hasSignature(bytes: Uint8Array, signature: string, start = 0): boolean {
  return [...signature].every((letter, place) => bytes[start + place] === letter.charCodeAt(0));
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let position = 0;
  for (const part of parts) {
    joined.set(part, position);
    position += part.length;
  }
  return joined;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const utf8 = (bytes: Uint8Array): string => decoder.decode(bytes);
