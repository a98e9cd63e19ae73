import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { UNIT } from '../language/dimensions.js';
import { make } from '../language/intern.js';
import type { Node, Routine } from '../language/node.js';

/** `run` is the definition. Lowering computes the cells of the pattern alone, so a product becomes an SDDMM. */
export const SAMPLE: Routine = {
  name: 'sample',
  run: ([values, pattern]) => {
    const sampled = values.data.filter((_, cell) => pattern.data[cell] !== 0);
    return new DenseMatrix(sampled.length, 1, sampled);
  },
};

/** A column of the values of a matrix at the stored cells of sparse data, row by row. There are `entries` of them. */
export const sampledAt = (node: Node, pattern: Node, entries: number): Node =>
  make({ kind: 'call', routine: SAMPLE, signed: true }, [String(entries), UNIT], [node, pattern]);
