// The kernels that work line by line, against their definitions in float64.
import { expect, test } from 'vitest';
import { routines } from '../../../../core/compiler/algorithm/routines/index.js';
import { type Buffer, lineShapes } from '../../../../core/numeric/engines/engine.js';
import * as host from '../../../../core/numeric/engines/host-lines.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { onEachBackend, randomMatrix, slowProduct } from './support.js';

const [n, k] = [13, 5];
const read = (matrix: Buffer) => (matrix as DenseMatrix).data;
const rounded = (matrix: DenseMatrix) => matrix.mapStored(Math.fround);
const basis = randomMatrix(9, k, 1);
const weights = randomMatrix(n, 9, 2, -0.5).mapStored((value) => Math.max(value, 0));

function defined(rows: number, columns: number, definition: (out: Float64Array) => void): DenseMatrix {
  const out = new DenseMatrix(rows, columns);
  definition(out.data);
  return out;
}

const rowGrams = rounded(defined(n, k * k, (out) => host.rowGrams(out, weights.data, basis.data, k)));
const start = randomMatrix(n, k, 3, 0.1);
const quadratic = {
  gram: rounded(slowProduct(basis.transpose(), basis)),
  linear: randomMatrix(n, k, 4, -1, 3),
  diagonal: randomMatrix(n, 1, 5, 0),
  rowGrams,
};

onEachBackend('lines', (bench) => {
  const { upload, result, epsilon } = bench;
  const uploaded = <Call extends object>(call: Call): Call =>
    Object.fromEntries(
      Object.entries(call).map(([name, value]) => [name, value instanceof DenseMatrix ? upload(value) : value]),
    ) as Call;

  test.each(lineShapes)('the projection on a %s, also of a line with no positive cell or with NaN', (shape) => {
    const point = randomMatrix(n, k, 6).mapStored((value, i) => (i === 0 ? -Math.abs(value) : i === 1 ? 0 : value));
    for (const axis of ['rows', 'columns', 'all'] as const) {
      const expected = defined(n, k, (out) => host.project(out, point.data, point, { shape, axis }));
      expect(result(n, k, (out) => bench.engine.project(out, upload(point), { shape, axis }))).toBeNear(
        expected,
        8 * epsilon,
      );
    }
    point.data[2 * k] = Infinity;
    const { data } = result(n, k, (out) => bench.engine.project(out, upload(point), { shape, axis: 'rows' }));
    expect([...data].map(Number.isNaN)).toEqual([...data.keys()].map((at) => Math.floor(at / k) === 2));
  });

  test("the rows' Gram matrices, from dense and from sparse weights", () => {
    const { engine } = bench;
    const sparse = SparseMatrix.fromDense(weights);
    const values = upload(new DenseMatrix(sparse.values.length, 1, sparse.values));
    expect(result(n, k * k, (out) => engine.rowGrams(out, upload(weights), upload(basis)))).toBeNear(
      rowGrams,
      8 * epsilon + 2 ** -23,
    );
    expect(result(n, k * k, (out) => engine.rowGrams(out, values, upload(basis), engine.pattern(sparse)))).toBeNear(
      rowGrams,
      8 * epsilon + 2 ** -23,
    );
  });

  test.each([false, true])('row sweeps with sumsToOne = %s', (sumsToOne) => {
    const first = sumsToOne
      ? rounded(defined(n, k, (out) => host.project(out, start.data, start, { shape: 'simplex', axis: 'rows' })))
      : start;
    const call = { ...quadratic, start: first, lower: -0.125, upper: 0.5, threshold: 0.25, sweeps: 2, sumsToOne };
    expect(result(n, k, (out) => bench.engine.rowSweep(out, uploaded(call)))).toBeNear(
      defined(n, k, (out) => host.rowSweep(out, call, read)),
      32 * epsilon,
    );
  });

  test.each(lineShapes)('column sweeps on a %s', (shape) => {
    const call = { ...quadratic, start, scales: randomMatrix(n, 1, 7, 0.5, 2), shape, sweeps: 2 };
    expect(result(n, k, (out) => bench.engine.columnSweep(out, uploaded(call)))).toBeNear(
      defined(n, k, (out) => host.columnSweep(out, call, read)),
      32 * epsilon,
    );
  });

  const [a, b] = [8, 9].map((seed) => randomMatrix(n, k, seed, 0.1));
  const [signed, barred] = [randomMatrix(n, k, 10), DenseMatrix.from(n, k, (i, j) => Number((i + j) % 4 === 0))];
  const holed = start.mapStored((value, i, j) => value * (1 - barred.get(i, j)));
  const calls = (axis: 'rows' | 'columns') =>
    [
      [routines.maxima(axis), [signed]],
      [routines.sumToOne(axis, 1), [holed, a, b, 2 ** -20]],
      [routines.sumToOne(axis === 'rows' ? 'all' : axis, undefined), [start, a, b, 0, 0.5]],
      [routines.weights(axis, 3, false), [a, barred]],
      [routines.weights(axis, 2, false), [signed, barred]],
      [routines.weights(axis, 1, false), [a, barred]],
      [routines.exclusiveThreshold(axis, 2), [signed, a, b]],
      [routines.exclusiveThreshold(axis, 1.5), [signed, a, b]],
    ] as const;

  if (bench.isGpu)
    test.each(['rows', 'columns'] as const)('the routines along %s', (axis) => {
      for (const [routine, inputs] of calls(axis)) {
        const matrices = inputs.map((input) =>
          typeof input === 'number' ? DenseMatrix.from(1, 1, () => input) : input,
        );
        const expected = routine.run(matrices, epsilon) as DenseMatrix;
        const operands = inputs.map((input) => (typeof input === 'number' ? input : upload(input)));
        const found = result(expected.rows, expected.columns, (out) =>
          bench.engine.remote?.routine(out, routine, operands),
        );
        expect(found, `${routine.name} ${routine.attributes}`).toBeNear(expected, 32 * epsilon);
      }
    });
});
