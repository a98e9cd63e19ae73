import { checkChoice } from '../../../base/checks.js';
import { type Axis, defineConstraint } from '../../language/index.js';
import { clip, projectLines } from './lines.js';

/** clip(t x) for the t > 0 that gives length 1. Where no t reaches it, the cells that lose least are filled up. */
function projectOnSphere(line: Float64Array, low: Float64Array, high: Float64Array): void {
  const point = line.slice();
  const place = (t: number): number => {
    let squares = 0;
    for (let j = 0; j < line.length; j++) {
      line[j] = clip(t * point[j], low[j], high[j]);
      squares += line[j] ** 2;
    }
    return squares;
  };
  const largest = point.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  // For limits that form a cone the first guess is exact.
  let [t, below, above] = [1 / largest / (Math.sqrt(place(1 / largest)) || 1), 0, Infinity];
  let squares = place(t);
  for (let round = 0; round < 150 && Math.abs(squares - 1) > 1e-14; round++) {
    if (squares < 1) below = t;
    else above = t;
    t = above === Infinity ? 2 * t : (below + above) / 2;
    squares = place(t);
  }
  if (squares > 1 - 1e-12) return;
  for (const j of Array.from(line.keys()).sort((a, b) => Math.abs(point[a]) - Math.abs(point[b]))) {
    const needed = Math.sqrt(Math.max(0, 1 - squares + line[j] ** 2));
    const filled = clip(high[j] >= -low[j] ? needed : -needed, low[j], high[j]);
    squares += filled ** 2 - line[j] ** 2;
    line[j] = filled;
    if (squares > 1 - 1e-12) return;
  }
}

/** Each row, or each column, has Euclidean length 1. */
export const unitNorm = defineConstraint<[axis: Axis]>('unitNorm', (axis) => {
  checkChoice('The axis of unitNorm', axis, ['rows', 'columns']);
  return {
    projectWithin: (point, limits) => projectLines(point, limits, axis, projectOnSphere),
    unitLength: axis,
    followsThreshold: true,
  };
});
