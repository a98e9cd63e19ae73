import { expect, test } from 'vitest';
import { firstOutside } from '../../../../core/numeric/matrix/scan.js';

const LENGTH = 150_001;

test.each([Number.NaN, Infinity, -Number.MIN_VALUE, 1 + Number.EPSILON])('%d is found wherever it stands', (odd) => {
  const values = Float64Array.from({ length: LENGTH }, (_, at) => [0, 1, 0.5][at % 3]);
  expect(firstOutside(values, 0, 1)).toBe(-1);
  for (const at of [0, 2047, 2048, 2049, 2050, 4095, 4096, 70_003, LENGTH - 2049, LENGTH - 1]) {
    const changed = values.with(at, odd);
    expect([0, at, at + 1].map((from) => firstOutside(changed, 0, 1, from))).toEqual([at, at, -1]);
    expect(firstOutside(changed.with(LENGTH - 1, odd), 0, 1)).toBe(at);
  }
});
