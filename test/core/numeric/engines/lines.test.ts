// The kernels that work on one row or column at a time, held to the optimality conditions of their problems.
import { expect, test } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { onEachBackend, randomMatrix, slowProduct, sumOver } from './support.js';

const rounded = ({ rows, columns, data }) => new DenseMatrix(rows, columns, data.map(Math.fround));
const linesOf = (matrix, axis) =>
  axis === 'all' ? [[...matrix.data]] : (axis === 'rows' ? matrix : matrix.transpose()).to2DArray();

function nearest(line, shape) {
  if (shape === 'simplex') {
    const sorted = line.toSorted((a, b) => b - a);
    const shift = Math.max(...sorted.map((_, j) => (sumOver(j + 1, (l) => sorted[l]) - 1) / (j + 1)));
    return line.map((value) => Math.max(value - shift, 0));
  }
  const kept = shape === 'sphere' ? line : line.map((value) => Math.max(value, 0));
  const length = Math.hypot(...kept);
  return length > 0 ? kept.map((value) => value / length) : line.map((value) => Number(value === Math.max(...line)));
}

const slowRowGrams = (weights, basis) =>
  DenseMatrix.from(weights.rows, basis.columns ** 2, (i, cell) =>
    sumOver(
      basis.rows,
      (j) => weights.get(i, j) * basis.get(j, Math.floor(cell / basis.columns)) * basis.get(j, cell % basis.columns),
    ),
  );

function randomProblem(rows, k, hasOwnGrams) {
  const factor = randomMatrix(3 * k + 2, k, 1);
  return {
    gram: rounded(slowProduct(factor.transpose(), factor)),
    rowGrams: hasOwnGrams ? rounded(slowRowGrams(randomMatrix(rows, 3 * k + 2, 4, 0, 2), factor)) : undefined,
    linear: randomMatrix(rows, k, 3, -2, 2),
    diagonal: randomMatrix(rows, k, 5, 0, 1),
  };
}

const gradientOf = ({ gram, rowGrams, linear, diagonal }, V) =>
  DenseMatrix.from(V.rows, V.columns, (i, j) => {
    const coupling = (l) => gram.get(j, l) + (rowGrams?.get(i, j * V.columns + l) ?? 0);
    return sumOver(V.columns, (l) => coupling(l) * V.get(i, l)) + diagonal.get(i, j) * V.get(i, j) - linear.get(i, j);
  });

onEachBackend('the kernels on lines', (bench) => {
  const { upload, result, epsilon } = bench;
  const uploaded = (matrices) =>
    Object.fromEntries(Object.entries(matrices).map(([name, matrix]) => [name, matrix && upload(matrix)]));

  /** At a minimum, and only there, a projected gradient step goes nowhere. */
  function expectStationary(V, gradient, axis, project) {
    const stepped = DenseMatrix.from(V.rows, V.columns, (i, j) => V.get(i, j) - 0.01 * gradient.get(i, j));
    expect(linesOf(stepped, axis).map(project)).toBeNear(linesOf(V, axis), Math.max(1e-9, 20 * epsilon));
  }

  test.each(
    ['simplex', 'sphere', 'nonnegativeSphere'].flatMap((shape) =>
      ['rows', 'columns', 'all'].map((axis) => [shape, axis]),
    ),
  )('projects on the %s, by %s', (shape, axis) => {
    for (const A of [randomMatrix(7, 13, 1, -3, 3), randomMatrix(5, 3, 2, -2, -1), randomMatrix(1, 1, 3, 1, 2)]) {
      const found = result(A.rows, A.columns, (out) => bench.engine.project(out, upload(A), { shape, axis }));
      expect(linesOf(found, axis)).toBeNear(
        linesOf(A, axis).map((line) => nearest(line, shape)),
        20 * epsilon,
      );
    }
  });

  test('a projection keeps a NaN in sight, and in its own line', () => {
    const A = new DenseMatrix(2, 2, Float64Array.of(1, Number.NaN, 3, 0));
    for (const shape of ['simplex', 'sphere']) {
      const found = result(2, 2, (out) => bench.engine.project(out, upload(A), { shape, axis: 'rows' }));
      expect([...found.data]).toEqual([Number.NaN, Number.NaN, 1, 0]);
    }
  });

  test.each([
    [4, 9, 1],
    [5, 30, 3],
    [3, 150, 10],
    [3, 70, 21],
  ])('gives each of %i rows its Gram matrix, over %i columns at rank %i', (rows, columns, k) => {
    const [basis, full] = [randomMatrix(columns, k, 1), randomMatrix(rows, columns, 2)];
    const thinned = DenseMatrix.from(rows, columns, (i, j) => (i > 0 && j % i === 0 ? full.get(i, j) : 0));
    const sparse = SparseMatrix.fromDense(thinned);
    const values = upload(new DenseMatrix(sparse.values.length, 1, sparse.values));
    const { engine } = bench;
    const dense = result(rows, k * k, (out) => engine.rowGrams(out, upload(full), upload(basis)));
    const onPattern = result(rows, k * k, (out) => engine.rowGrams(out, values, upload(basis), engine.pattern(sparse)));
    expect(dense).toBeNear(slowRowGrams(full, basis), 30 * epsilon);
    expect(onPattern).toBeNear(slowRowGrams(thinned, basis), 30 * epsilon);
  });

  const shapes = [
    [1, 2, true],
    [27, 5, false],
    [27, 5, true],
    [9, 11, true],
  ];

  test.each(shapes)('row sweeps end at the minimum of %i rows at rank %i (own Gram matrices: %s)', (rows, k, own) => {
    const problem = randomProblem(rows, k, own);
    const start = DenseMatrix.from(rows, k, (i, j) => Number(j === i % k));
    const sweep = (more) =>
      result(rows, k, (out) =>
        bench.engine.rowSweep(out, { ...uploaded({ ...problem, start }), lower: 0, upper: 1, sweeps: 200, ...more }),
      );
    const [boxed, summing] = [sweep({ sumsToOne: false, upper: 0.25 }), sweep({ sumsToOne: true })];
    expectStationary(boxed, gradientOf(problem, boxed), 'rows', (line) =>
      line.map((v) => Math.min(Math.max(v, 0), 0.25)),
    );
    expectStationary(summing, gradientOf(problem, summing), 'rows', (line) => nearest(line, 'simplex'));
  });

  test.each(shapes)('column sweeps end stationary, for %i rows at rank %i (own Gram matrices: %s)', (rows, k, own) => {
    const [problem, scales] = [randomProblem(rows, k, own), randomMatrix(rows, 1, 6, 0.8, 1.25)];
    const start = DenseMatrix.from(rows, k, (i, j) => Number(i === j % rows));
    for (const shape of ['simplex', 'sphere', 'nonnegativeSphere']) {
      const call = { ...uploaded({ ...problem, start, scales }), shape, sweeps: 1500 };
      const V = result(rows, k, (out) => bench.engine.columnSweep(out, call));
      const gradient = gradientOf(problem, V);
      const scaled = DenseMatrix.from(rows, k, (i, j) => gradient.get(i, j) / scales.get(i, 0));
      expectStationary(V, scaled, 'columns', (line) => nearest(line, shape));
    }
  });
});
