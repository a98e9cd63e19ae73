import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gunzipIfPacked } from '../../../core/io/common/inflate.js';
import { readMatrix } from '../../../core/io/index.js';
import { expectRefusal } from './files.js';

const MEBIBYTE = 2 ** 20;
const member = gzipSync(new Uint8Array(MEBIBYTE).fill(7));
const packed = (mebibytes: number): Buffer => Buffer.concat(Array(mebibytes).fill(member));

test('gzip past the limit is refused without taking that memory', async () => {
  const before = process.resourceUsage().maxRSS;
  await expectRefusal(readMatrix(packed(2100)), 'limit', /after decompression/);
  expect(1024 * (process.resourceUsage().maxRSS - before)).toBeLessThan(700 * MEBIBYTE);
});

test('gzip that shrank its content a thousand times is still read', async () => {
  const bytes = await gunzipIfPacked(packed(260));
  expect([bytes.length, bytes.at(-1)]).toEqual([260 * MEBIBYTE, 7]);
});
