import { expect, test } from 'vitest';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { scatterPattern, scatterValues } from '../../../../core/runtime/parallel/threads/scatter.js';
import { asMatrix } from '../../../../index.js';

const COLUMNS = 9001;
const sparse = (rows) => SparseMatrix.fromDense(asMatrix(rows));
const rowOf = (entries, i) => Array.from({ length: COLUMNS }, (_, j) => ((j * 7) % COLUMNS < entries ? i + j + 1 : 0));
const divisions = {
  cyclic: [0, 1, 2].map((first) => ({ first, step: 3, length: Math.ceil((COLUMNS - first) / 3) })),
  block: [
    { first: 0, step: 1, length: 10 },
    { first: 10, step: 1, length: COLUMNS - 10 },
  ],
};

// Rows are empty, longer than a run of the kernels, or end just where one ends.
test.each([[[0, 4096, 0, 0, 9001, 3, 3284, 0]], [[5, 1]], [[0, 0]]])(
  'scattering the columns of rows with %j entries selects them',
  (lengths) => {
    const rows = lengths.map(rowOf);
    const whole = sparse(rows);
    for (const slices of Object.values(divisions))
      for (const Cells of [Float32Array, Float64Array]) {
        const patterns = scatterPattern(whole, 1, slices);
        const values = scatterValues(whole, whole.values, 1, slices, patterns, Cells);
        slices.forEach(({ first, step, length }, thread) => {
          const own = sparse(rows.map((row) => Array.from({ length }, (_, place) => row[first + place * step])));
          const { rowStarts, columnIndices } = own;
          expect(patterns[thread]).toEqual({ rows: rows.length, columns: length, rowStarts, columnIndices });
          expect(values[thread]).toEqual(new Cells(own.values));
        });
      }
  },
);
