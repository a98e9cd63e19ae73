import { expect, test } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { onEachBackend, randomMatrix, slowProduct } from './support.js';

onEachBackend('dense kernels', (bench, backend) => {
  const { upload, result, epsilon } = bench;

  function checkForms(rows: number, depth: number, columns: number): void {
    const [a, b] = [randomMatrix(rows, depth, 1, -0.5), randomMatrix(depth, columns, 2, -0.5)];
    const expected = slowProduct(a, b);
    const operands = { ab: [a, b], atb: [a.transpose(), b], abt: [a, b.transpose()] };
    for (const form of ['ab', 'atb', 'abt'] as const) {
      const [left, right] = operands[form].map(upload);
      const found = result(rows, columns, (out) => bench.engine.product(out, left, right, form));
      expect(found.data, `${form} ${rows} × ${depth} × ${columns}`).toBeNear(expected.data, 64 * epsilon);
    }
  }

  test('products with every tail, and with no cells', () => {
    for (const rows of [0, 1, 2, 3, 4, 7]) {
      for (const depth of [0, 1, 6])
        for (const columns of [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 20]) checkForms(rows, depth, columns);
    }
  });

  test.each([
    [531, 133, 13],
    [6, 1100, 101],
    [5, 3, 2100],
    [131, 1030, 1],
    [1, 131, 1030],
    [3, 17000, 5],
    [2, 4200, 259],
  ])('a product of %i × %i by %i columns crosses the edges of blocks', checkForms);

  test.each([
    [1, 9],
    [30, 4200],
    [131, 140],
    [519, 5],
  ])('a Gram matrix of order %i and depth %i is exactly symmetric', (order, depth) => {
    const a = randomMatrix(order, depth, 3);
    const expected = slowProduct(a, a.transpose());
    for (const form of ['atb', 'abt'] as const) {
      const operand = upload(form === 'atb' ? a.transpose() : a);
      const found = result(order, order, (out) => bench.engine.product(out, operand, operand, form));
      expect(found.data).toBeNear(expected.data, 64 * epsilon);
      expect(found.transpose().data.every((cell, at) => cell === found.data[at])).toBe(true);
    }
  });

  test('the square of a matrix is not taken for a Gram matrix', () => {
    const a = randomMatrix(9, 9, 4);
    const operand = upload(a);
    expect(result(9, 9, (out) => bench.engine.product(out, operand, operand, 'ab'))).toBeNear(
      slowProduct(a, a),
      8 * epsilon,
    );
  });

  test.each(backend === 'wasm' ? [1, 2] : [])('a long float32 contraction of width %i keeps its accuracy', (width) => {
    const depth = 3e6;
    const tenths = upload(new DenseMatrix(depth, width, new Float64Array(depth * width).fill(0.1)));
    const found = result(width, width, (out) => bench.engine.product(out, tenths, tenths, 'atb'));
    expect(found.get(0, 0)).toBeNear(depth * 0.01, 5e-6);
  });

  test('a right operand may be rewritten, and NaN reaches only its own column', () => {
    const [a, b] = [randomMatrix(5, 3, 5), randomMatrix(3, 5, 6)];
    const [left, right] = [upload(a), upload(b)];
    result(5, 5, (out) => bench.engine.product(out, left, right, 'ab'));
    b.data[5] = Number.NaN;
    bench.engine.write(right, b.data);
    const found = result(5, 5, (out) => bench.engine.product(out, left, right, 'ab'));
    expect(found.data.map((cell) => Number(Number.isNaN(cell)))).toEqual(
      DenseMatrix.from(5, 5, (_, j) => Number(j === 0)).data,
    );
  });

  test.each([
    [0, 3],
    [1, 7],
    [3, 2],
    [33, 70],
    [67, 5],
  ])('transpose and copy of %i × %i', (rows, columns) => {
    const a = randomMatrix(rows, columns, 7);
    const source = upload(a);
    expect(result(columns, rows, (out) => bench.engine.transpose(out, source)).data).toEqual(a.transpose().data);
    expect(result(columns, rows, (out) => bench.engine.copy(out, source)).data).toEqual(a.data);
  });
});
