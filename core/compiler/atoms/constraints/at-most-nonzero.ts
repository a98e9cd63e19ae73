import { checkChoice, checkInteger } from '../../../base/checks.js';
import { type Axis, defineConstraint } from '../../language/index.js';
import { clip, projectLines } from './lines.js';

/** Keeps the cells that would lose most by being zero, and first those that may not be zero. */
function keepLargest(count: number, line: Float64Array, low: Float64Array, high: Float64Array): void {
  const loss = line.map((value, j) =>
    low[j] > 0 || high[j] < 0 ? Number.MAX_VALUE : value ** 2 - (value - clip(value, low[j], high[j])) ** 2,
  );
  const order = Array.from(line.keys()).sort((a, b) => loss[b] - loss[a] || line[b] - line[a]);
  order.forEach((j, position) => {
    // −0 marks a cell that is kept although its nearest value is zero.
    line[j] = position < count ? clip(line[j], low[j], high[j]) || -0 : 0;
  });
}

/** Each row, or each column, has at most `count` cells that are not zero. */
export const atMostNonzero = defineConstraint<[count: number, axis: Axis]>('atMostNonzero', (count, axis) => {
  checkInteger('The count of atMostNonzero', count, 1, 'value');
  checkChoice('The axis of atMostNonzero', axis, ['rows', 'columns']);
  return {
    projectWithin: (point, limits) =>
      projectLines(point, limits, axis, (line, low, high) => keepLargest(count, line, low, high)),
    separable: axis,
    choosesZeros: true,
    followsThreshold: true,
    cone: true,
  };
});
