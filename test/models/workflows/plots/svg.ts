// Reads a plot back as a viewer would: its elements, its words, its curves and the pixels of its images.
import { inflateSync } from 'node:zlib';
import { expect } from 'vitest';

const entities = { amp: '&', lt: '<', gt: '>', quot: '"' };
const unescaped = (text) =>
  text.replace(/&(?:#(x?)(\w+)|(\w+));/g, (_, hex, code, name) =>
    name ? entities[name] : String.fromCodePoint(Number.parseInt(code, hex ? 16 : 10)),
  );

/** The elements in their order, each as its attributes with `tag` and `text`. It throws unless the XML is well formed. */
export function elementsOf(svg) {
  if (/[\p{Cc}\p{Cs}]|&(?!(amp|lt|gt|quot|#\d+|#x[\dA-F]+);)/u.test(svg)) throw new Error('A sign that XML forbids');
  const token = /<(\w+)((?: [\w:-]+="[^"<]*")*)(\/?)>|<\/(\w+)>|([^<]+)/y;
  const [elements, open] = [[], []];
  while (token.lastIndex < svg.length) {
    const rest = svg.slice(token.lastIndex, token.lastIndex + 80);
    const [whole, tag, attributes, isEmpty, closed, text] = token.exec(svg) ?? [];
    if (!whole || (closed && open.pop()?.tag !== closed)) throw new Error(`Not XML: ${rest}`);
    if (text) open.at(-1).text += unescaped(text);
    if (!tag) continue;
    const pairs = Array.from(attributes.matchAll(/ ([\w:-]+)="([^"]*)"/g), ([, key, value]) => [key, unescaped(value)]);
    elements.push({
      ...Object.fromEntries(pairs),
      tag,
      text: '',
      within: open.map((parent) => parent.class).join(' '),
    });
    if (!isEmpty) open.push(elements.at(-1));
  }
  expect(open).toEqual([]);
  return elements;
}

function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** The rows of a PNG with a palette, each pixel as [red, green, blue]. */
function pixelsOf(url) {
  const file = Buffer.from(url.split(',')[1], 'base64');
  const chunks = {};
  for (let at = 8; at < file.length; at += file.readUInt32BE(at) + 12) {
    const body = file.subarray(at + 4, at + 8 + file.readUInt32BE(at));
    expect(file.readUInt32BE(at + 4 + body.length)).toBe(crc32(body));
    chunks[body.toString('latin1', 0, 4)] = body.subarray(4);
  }
  const [width, lines] = [chunks.IHDR.readUInt32BE(0), inflateSync(chunks.IDAT)];
  return Array.from({ length: chunks.IHDR.readUInt32BE(4) }, (_, y) =>
    Array.from(lines.subarray(y * (width + 1) + 1, (y + 1) * (width + 1)), (entry) => [
      ...chunks.PLTE.subarray(3 * entry, 3 * entry + 3),
    ]),
  );
}

export async function view(plot) {
  const svg = await plot.toSvg();
  const elements = elementsOf(svg);
  return {
    svg,
    tags: elements.map(({ tag }) => tag),
    words: elements.flatMap(({ text }) => text || []),
    images: elements.filter(({ tag }) => tag === 'image').map((image) => pixelsOf(image['xlink:href'])),
    curves: elements
      .filter(({ tag, within }) => tag === 'path' && within.includes('mark-line'))
      .map(({ d }) => Array.from(d.matchAll(/[ML]([^,]+),([^MLZ]+)/g), ([, x, y]) => [Number(x), Number(y)])),
  };
}

/** An image on the grey ramp, as shares from 0 to 1 in tenths. */
export const greys = (image) => image.map((row) => row.map(([red]) => Math.round(red / 25.5) / 10));
