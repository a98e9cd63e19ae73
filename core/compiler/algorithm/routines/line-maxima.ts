import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Axis } from '../../language/dimensions.js';
import { defineRoutine } from './define.js';

/** The largest entry of each row, as a column, or that of each column, as a row. */
export const lineMaxima = defineRoutine('maxima', (axis: Axis) => ({
  separable: axis,
  run: ([{ rows, columns, data }]) => {
    const byRows = axis === 'rows';
    const maxima = new Float64Array(byRows ? rows : columns).fill(-Infinity);
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++) {
        const line = byRows ? i : j;
        if (data[i * columns + j] > maxima[line]) maxima[line] = data[i * columns + j];
      }
    return new DenseMatrix(byRows ? rows : 1, byRows ? 1 : columns, maxima);
  },
}));
