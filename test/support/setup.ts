import fc from 'fast-check';
import { expect } from 'vitest';
import { relativeDifference } from './numbers.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });

expect.extend({
  /** The largest difference is at most `tolerance` times the largest expected magnitude. */
  toBeNear(received, expected, tolerance) {
    const difference = relativeDifference(received, expected);
    return {
      pass: difference <= tolerance,
      message: () => `relative difference ${difference}, tolerance ${tolerance}`,
      actual: received?.to2DArray?.() ?? received,
      expected: expected?.to2DArray?.() ?? expected,
    };
  },
});
