import { describeValue } from '../../../base/checks.js';
import { PartwiseError } from '../../../base/errors.js';
import { defineConstraint } from '../../language/index.js';

/** Every cell lies between `low` and `high`, either of which may be infinite. */
export const box = defineConstraint<[low: number, high: number]>('box', (low, high) => {
  if (typeof low !== 'number' || typeof high !== 'number' || !(low <= high) || low === Infinity || high === -Infinity) {
    throw new PartwiseError(
      'value',
      `box needs two numbers with low ≤ high, but got ${describeValue(low)} and ${describeValue(high)}.`,
    );
  }
  return {
    bounds: [low, high],
    convex: true,
    cone: [low, high].every((bound) => bound === 0 || !Number.isFinite(bound)),
  };
});
