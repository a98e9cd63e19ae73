import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../matrix/dense.js';
import { type Matrix, storedValues } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { addScaled } from './vectors.js';
import { createOperator, download, upload, withEngine } from './workspace.js';

export type ProductForm = 'ab' | 'atb' | 'abt';

/** Below this many multiplications, copying to the engine costs more than it saves. */
const TINY_PRODUCT = 16_000;

/** a b, aᵀ b or a bᵀ. With one matrix on both sides, aᵀ a and a aᵀ are exactly symmetric. */
export function multiply(a: Matrix, b: DenseMatrix, form: ProductForm = 'ab'): DenseMatrix {
  const [rows, inner] = form === 'atb' ? [a.columns, a.rows] : [a.rows, a.columns];
  const [otherInner, columns] = form === 'abt' ? [b.columns, b.rows] : [b.rows, b.columns];
  if (inner !== otherInner) {
    throw new PartwiseError(
      'shape',
      `A ${rows} × ${inner} matrix cannot multiply a ${otherInner} × ${columns} one. The inner sizes must agree.`,
    );
  }
  if (a instanceof SparseMatrix && form === 'abt') return multiply(a, b.transpose());
  if (storedValues(a).length * columns < TINY_PRODUCT) {
    return multiplyByLoops(form === 'atb' ? a.transpose() : a, form === 'abt' ? b.transpose() : b);
  }
  return withEngine((engine) => {
    if (a instanceof SparseMatrix) return createOperator(engine, a).times(b, form === 'atb' ? form : 'ab');
    const left = upload(engine, a);
    const out = engine.allocate(rows, columns);
    engine.product(out, left, a === b ? left : upload(engine, b), form);
    return download(engine, out);
  });
}

function multiplyByLoops(a: Matrix, { columns, data }: DenseMatrix): DenseMatrix {
  const out = new Float64Array(a.rows * columns);
  for (let i = 0; i < a.rows; i++) {
    if (a instanceof SparseMatrix) {
      for (let entry = a.rowStarts[i]; entry < a.rowStarts[i + 1]; entry++) {
        addScaled(out, i * columns, a.values[entry], data, a.columnIndices[entry] * columns, columns);
      }
    } else {
      for (let k = 0; k < a.columns; k++)
        addScaled(out, i * columns, a.data[i * a.columns + k], data, k * columns, columns);
    }
  }
  return new DenseMatrix(a.rows, columns, out);
}

/** Subtracts `part` from the block of `target` whose first cell is (top, left). */
export function subtractBlock(target: DenseMatrix, top: number, left: number, part: DenseMatrix): void {
  for (let i = 0; i < part.rows; i++) {
    addScaled(target.data, (top + i) * target.columns + left, -1, part.data, i * part.columns, part.columns);
  }
}
