import { expect, it } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { asMatrix, joinColumns, joinRows, selectRows } from '../../../../models/framework/parts.js';
import { expectRefusal, sparseOf } from '../support.js';

const A = new DenseMatrix(2, 2, Float64Array.of(1, 0, 0, 2), { rowNames: ['a', 'b'], columnNames: ['x', 'y'] });
const B = [
  [0, 3],
  [4, 5],
];

it.each([
  ['dense', A, DenseMatrix],
  ['sparse', sparseOf(A), SparseMatrix],
])('selects and joins %s matrices, keeping their kind and names', (_, X, Kind) => {
  const [picked, tall, wide] = [selectRows(X, [1, 1, 0]), joinRows([B, X]), joinColumns([X, B])];
  expect(picked.to2DArray().join(';')).toBe('0,2;0,2;1,0');
  expect(tall.to2DArray().join(';')).toBe('0,3;4,5;1,0;0,2');
  expect(wide.to2DArray().join(';')).toBe('1,0,0,3;0,2,4,5');
  for (const result of [picked, tall, wide, asMatrix(X)]) expect(result).toBeInstanceOf(Kind);
  expect([picked.rowNames, tall.columnNames, wide.rowNames].join(';')).toBe('b,b,a;x,y;a,b');
  expect(tall.rowNames).toBeUndefined();
});

it('names bad input', () => {
  expectRefusal(() => asMatrix('X'), 'value', /must be a matrix/);
  expectRefusal(() => selectRows(A, [0, 2]), 'shape', /2 at position 1.*0 to 1/);
  expectRefusal(() => selectRows(A, []), 'value', /at least one/);
  expectRefusal(() => joinRows([A, [[1]]]), 'shape', /2 columns in matrix 0 and 1 in matrix 1/);
  expectRefusal(() => joinColumns(A), 'value', /list of matrices/);
});

it('keeps the missing cells of selected rows', () => {
  expect(
    selectRows(
      [
        [1, 2],
        [NaN, 4],
      ],
      [1],
    ).to2DArray(),
  ).toEqual([[NaN, 4]]);
});
