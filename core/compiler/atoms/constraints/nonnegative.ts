import { defineConstraint } from '../../language/index.js';

/** Every cell is at least zero. */
export const nonnegative = defineConstraint<[]>('nonnegative', () => ({
  bounds: [0, Infinity],
  convex: true,
  cone: true,
}));
