import { afterEach, beforeEach, describe, expect, inject } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import type { Buffer, Engine } from '../../../../core/numeric/engines/engine.js';
import { openEngine } from '../../../../core/numeric/engines/index.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { choose, isGpu, liveTensors } from '../../../support/tfjs.js';

export interface Bench {
  engine: Engine;
  /** The spacing of the engine's numbers at 1. */
  epsilon: number;
  isGpu: boolean;
  upload(matrix: DenseMatrix): Buffer;
  /** What `kernel` writes into a buffer that was full of NaN. */
  result(rows: number, columns: number, kernel: (out: Buffer) => void): DenseMatrix;
}

/**
 * Declares a suite once for each backend of Node, or for those that a browser asks for.
 * Every test gets a new engine, and must leak nothing.
 */
export function onEachBackend(title: string, suite: (bench: Bench, backend: string) => void): void {
  describe.each(inject('backends') ?? ['float64', 'wasm', 'cpu', 'tfjs:wasm'])(`${title} on %s`, (backend) => {
    const bench = {
      epsilon: backend === 'float64' ? 2 ** -52 : 2 ** -23,
      isGpu: isGpu(backend),
      upload(matrix) {
        const buffer = bench.engine.allocate(matrix.rows, matrix.columns);
        bench.engine.write(buffer, matrix.data);
        return buffer;
      },
      result(rows, columns, kernel) {
        const out = bench.upload(DenseMatrix.from(rows, columns, () => Number.NaN));
        kernel(out);
        return new DenseMatrix(rows, columns, Float64Array.from(bench.engine.read(out)));
      },
    } as Bench;
    let before: number;
    beforeEach(async () => {
      const option = await choose(backend);
      before = liveTensors();
      bench.engine = await openEngine(option);
      // Whatever a kernel reads past the end of a buffer is then NaN.
      bench.engine.release(bench.upload(new DenseMatrix(2 ** 18, 1, new Float64Array(2 ** 18).fill(Number.NaN))));
    });
    afterEach(() => {
      bench.engine.dispose();
      expect(liveTensors()).toBe(before);
    });
    suite(bench, backend);
  });
}

/** Values that float32 holds exactly, so that every backend sees the same input. */
export function randomMatrix(rows: number, columns: number, seed: number, low = -1, high = 1): DenseMatrix {
  const random = createRandom(seed);
  return DenseMatrix.from(rows, columns, () => Math.fround(low + (high - low) * random.uniform()));
}

export function sumOver(count: number, term: (index: number) => number): number {
  let sum = 0;
  for (let index = 0; index < count; index++) sum += term(index);
  return sum;
}

export const slowProduct = (a: DenseMatrix, b: DenseMatrix): DenseMatrix =>
  DenseMatrix.from(a.rows, b.columns, (i, j) =>
    sumOver(a.columns, (p) => a.data[i * a.columns + p] * b.data[p * b.columns + j]),
  );

/** The cell of a matrix whose single row or column is repeated. */
export const broadcastCell = (matrix: DenseMatrix, i: number, j: number): number =>
  matrix.get(matrix.rows === 1 ? 0 : i, matrix.columns === 1 ? 0 : j);
