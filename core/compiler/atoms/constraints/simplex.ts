import { checkChoice } from '../../../base/checks.js';
import { type Axis, type Constraint, defineConstraint } from '../../language/index.js';
import { clip, projectLines } from './lines.js';

/** clip(x − θ) for the θ that makes it sum to 1. The sum is piecewise linear, so a bracketed Newton search ends exactly. */
function projectOnSimplex(line: Float64Array, low: Float64Array, high: Float64Array): void {
  let [below, above] = [Infinity, -Infinity];
  for (let j = 0; j < line.length; j++) {
    below = Math.min(below, line[j] - low[j] - 1);
    above = Math.max(above, line[j] - low[j]);
  }
  let theta = Math.max(below, above - 1);
  for (let round = 0; round < 200; round++) {
    let [excess, free] = [-1, 0];
    for (let j = 0; j < line.length; j++) {
      const shifted = line[j] - theta;
      excess += clip(shifted, low[j], high[j]);
      if (shifted > low[j] && shifted < high[j]) free++;
    }
    if (excess > 0) below = theta;
    else above = theta;
    const newton = theta + excess / free;
    const next = newton > below && newton < above ? newton : (below + above) / 2;
    if (Math.abs(excess) < 4 * Number.EPSILON || newton === theta || next === theta) break;
    theta = next;
  }
  for (let j = 0; j < line.length; j++) line[j] = clip(line[j] - theta, low[j], high[j]);
}

/** Nonnegative cells that sum to 1 in each row, in each column, or over the whole matrix. */
export const simplex: (axis: 'all' | Axis) => Constraint = defineConstraint<[axis: Axis | 'all']>(
  'simplex',
  (axis) => ({
    sumsToOne: checkChoice<Axis | 'all'>('The axis of simplex', axis, ['rows', 'columns', 'all']),
    bounds: [0, Infinity],
    projectWithin: (point, limits) => projectLines(point, limits, axis, projectOnSimplex),
    convex: true,
  }),
);
