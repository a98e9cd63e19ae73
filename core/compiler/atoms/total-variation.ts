import { type Axis, abs, defineAtom, type Expression, slice, sum } from '../language/index.js';
import { checkAxis } from './arguments.js';

/** Σ |differences between neighbouring cells|, within each row (`'rows'`) or within each column. */
export const totalVariation = defineAtom<[e: Expression, axis: Axis]>({
  name: 'totalVariation',
  formula: (e, axis) => {
    const lines = checkAxis(axis) === 'rows' ? e : e.T;
    if (lines.dims[1] === '1') return sum(lines).times(0);
    const shorter = `${lines.dims[1]}-1`;
    return sum(abs(slice(lines, 'columns', 1, shorter).minus(slice(lines, 'columns', 0, shorter))));
  },
  curvature: 'convex',
  nonnegative: true,
});
