import { dataUrl } from '../base/markup.js';
import type { DenseMatrix } from '../numeric/matrix/dense.js';
import { MISSING, RAMPS, type Ramp } from './theme.js';

/** An odd number, so that the middle of a ramp is one of them. The entry after them is for missing cells. */
const LEVELS = 127;
const SIGNATURE = [137, 80, 78, 71, 13, 10, 26, 10];

const channels = (colour: string): number[] => [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
const bigEndian = (value: number): number[] => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

function palette(ramp: Ramp): number[] {
  const stops = RAMPS[ramp].map(channels);
  const levels = Array.from({ length: LEVELS }, (_, level) => {
    const position = (level / (LEVELS - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(position), stops.length - 2);
    return stops[stop].map((low, channel) => Math.round(low + (position - stop) * (stops[stop + 1][channel] - low)));
  });
  return [...levels.flat(), ...channels(MISSING)];
}

/** A PNG with one pixel for each cell, as a data URL. The ramp spans 0 to 1, or −1 to 1 if it is `'signed'`. */
export async function pngOf(cells: DenseMatrix, ramp: Ramp): Promise<string> {
  const { gzipSync, zlibSync } = await import('fflate');
  const { rows, columns, data } = cells;
  // Each line starts with the number of its filter, which is 0 for none.
  const lines = new Uint8Array(rows * (columns + 1));
  data.forEach((value, at) => {
    const share = Math.min(1, Math.max(0, ramp === 'signed' ? (value + 1) / 2 : value));
    lines[at + Math.floor(at / columns) + 1] = Number.isNaN(value) ? LEVELS : Math.round(share * (LEVELS - 1));
  });
  const chunk = (type: string, content: Iterable<number>): number[] => {
    const body = Uint8Array.from([...new TextEncoder().encode(type), ...content]);
    // gzip ends with the checksum that PNG needs, in the other byte order.
    const checksum = gzipSync(body, { level: 0 }).slice(-8, -4).reverse();
    return [...bigEndian(body.length - 4), ...body, ...checksum];
  };
  const file = [
    ...SIGNATURE,
    ...chunk('IHDR', [...bigEndian(columns), ...bigEndian(rows), 8, 3, 0, 0, 0]),
    ...chunk('PLTE', palette(ramp)),
    ...chunk('IDAT', zlibSync(lines)),
    ...chunk('IEND', []),
  ];
  return dataUrl('image/png', Uint8Array.from(file));
}
