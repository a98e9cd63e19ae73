import type { Buffer, Engine } from '../engines/engine.js';
import { createOwnEngine } from '../engines/own-memory.js';
import { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import type { SparseMatrix } from '../matrix/sparse.js';

/** Runs `use` on an engine, in float64 unless `single`, and frees all that it allocated. */
export function withEngine<Result>(use: (engine: Engine) => Result, single = false): Result {
  const engine = createOwnEngine(single ? 'wasm' : 'float64');
  try {
    return use(engine);
  } finally {
    engine.dispose();
  }
}

export function upload(engine: Engine, a: DenseMatrix): Buffer {
  const buffer = engine.allocate(a.rows, a.columns);
  engine.write(buffer, a.data);
  return buffer;
}

export const download = (engine: Engine, buffer: Buffer): DenseMatrix =>
  new DenseMatrix(buffer.rows, buffer.columns, new Float64Array(engine.read(buffer)));

/** A matrix A that stays in an engine's memory for many products. */
export interface Operator {
  /** out = A x, or Aᵀ x. */
  into(out: Buffer, x: Buffer, form?: 'ab' | 'atb'): void;
  times(x: DenseMatrix, form?: 'ab' | 'atb'): DenseMatrix;
}

function denseProduct(engine: Engine, a: DenseMatrix): Operator['into'] {
  const buffer = upload(engine, a);
  return (out, x, form = 'ab') => engine.product(out, buffer, x, form);
}

function sparseProduct(engine: Engine, a: SparseMatrix): Operator['into'] {
  const uploaded: { ab?: Operator['into']; atb?: Operator['into'] } = {};
  const uploadSide = (side: SparseMatrix): Operator['into'] => {
    const pattern = engine.pattern(side);
    const values = upload(engine, new DenseMatrix(side.values.length, 1, side.values));
    return (out, x) => engine.sparseProduct(out, pattern, values, x);
  };
  return (out, x, form = 'ab') => {
    uploaded[form] ??= uploadSide(form === 'ab' ? a : a.transpose());
    uploaded[form](out, x);
  };
}

export function createOperator(engine: Engine, a: Matrix): Operator {
  const into = a instanceof DenseMatrix ? denseProduct(engine, a) : sparseProduct(engine, a);
  const times: Operator['times'] = (x, form = 'ab') => {
    const input = upload(engine, x);
    const out = engine.allocate(form === 'ab' ? a.rows : a.columns, x.columns);
    into(out, input, form);
    const result = download(engine, out);
    engine.release(out);
    engine.release(input);
    return result;
  };
  return { into, times };
}
