import { block, copyOf, rowBand } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import { multiply, subtractBlock } from './multiply.js';
import { addScaled, divideInPlace } from './vectors.js';

const LEAF_ROWS = 16;

/** T⁻¹ b, reading only the named triangle of T. Halving the system leaves nearly all the work to products. */
export function solveTriangular(triangle: DenseMatrix, b: DenseMatrix, side: 'lower' | 'upper'): DenseMatrix {
  const x = copyOf(b);
  const { columns } = x;
  const size = triangle.rows;

  function substitute(start: number, end: number): void {
    for (let step = 0; step < end - start; step++) {
      const i = side === 'lower' ? start + step : end - 1 - step;
      const firstKnown = side === 'lower' ? start : i + 1;
      for (let k = firstKnown; k < firstKnown + step; k++) {
        addScaled(x.data, i * columns, -triangle.data[i * size + k], x.data, k * columns, columns);
      }
      divideInPlace(x.row(i), triangle.data[i * size + i]);
    }
  }

  function solveRows(start: number, end: number): void {
    if (end - start <= LEAF_ROWS) {
      substitute(start, end);
      return;
    }
    const middle = (start + end) >> 1;
    const [from, to, top, bottom] = side === 'lower' ? [start, middle, middle, end] : [middle, end, start, middle];
    solveRows(from, to);
    subtractBlock(x, top, 0, multiply(block(triangle, top, bottom, from, to), rowBand(x, from, to)));
    solveRows(top, bottom);
  }

  solveRows(0, size);
  return x;
}
