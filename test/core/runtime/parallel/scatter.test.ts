import { expect, test } from 'vitest';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { dealPattern, dealValues } from '../../../../core/runtime/parallel/threads/deal.js';
import { asMatrix } from '../../../../index.js';

const COLUMNS = 9001;
const sparse = (rows) => SparseMatrix.fromDense(asMatrix(rows));
const rowOf = (entries, i) => Array.from({ length: COLUMNS }, (_, j) => ((j * 7) % COLUMNS < entries ? i + j + 1 : 0));
const divisions = {
  'in turn': [0, 1, 2].map((first) => ({ first, step: 3, length: Math.ceil((COLUMNS - first) / 3) })),
  'in runs': [
    { first: 0, step: 1, length: 10 },
    { first: 10, step: 1, length: COLUMNS - 10 },
  ],
};

// Rows are empty, longer than a run of the kernels, or end just where one ends.
test.each([[[0, 4096, 0, 0, 9001, 3, 3284, 0]], [[5, 1]], [[0, 0]]])(
  'dealing the columns of rows with %j entries selects them',
  (lengths) => {
    const rows = lengths.map(rowOf);
    const whole = sparse(rows);
    for (const hands of Object.values(divisions))
      for (const Cells of [Float32Array, Float64Array]) {
        const patterns = dealPattern(whole, 1, hands);
        const values = dealValues(whole, whole.values, 1, hands, patterns, Cells);
        hands.forEach(({ first, step, length }, rank) => {
          const own = sparse(rows.map((row) => Array.from({ length }, (_, place) => row[first + place * step])));
          const { rowStarts, columnIndices } = own;
          expect(patterns[rank]).toEqual({ rows: rows.length, columns: length, rowStarts, columnIndices });
          expect(values[rank]).toEqual(new Cells(own.values));
        });
      }
  },
);
