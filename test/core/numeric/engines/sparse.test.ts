import { expect, test } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../../core/numeric/matrix/sparse.js';
import { broadcastCell, onEachBackend, randomMatrix, slowProduct, sumOver } from './support.js';

const [rows, columns] = [9, 300];
const shares = [0.02, 0, 1, 0.5, 0.004, 0.01, 0, 0.03, 0.02];
const noise = randomMatrix(rows, columns, 1, 0, 1);
const S = SparseMatrix.fromDense(
  DenseMatrix.from(rows, columns, (i, j) => (noise.get(i, j) < shares[i] ? 1 + (j % 7) : 0)),
);
const asColumn = (values: Float64Array): DenseMatrix => new DenseMatrix(values.length, 1, values);

onEachBackend('sparse kernels', (bench) => {
  const { upload, result, epsilon } = bench;
  const entries = S.values.length;

  test.each([1, 2, 3, 5, 8, 11, 13, 20, 23, 27, 30, 32, 33, 68])('products of width %i', (k) => {
    const { engine } = bench;
    const [A, B] = [randomMatrix(rows, k, 2, 0.1), randomMatrix(columns, k, 3, 0.1)];
    const [pattern, values, a, b] = [engine.pattern(S), upload(asColumn(S.values)), upload(A), upload(B)];
    const dots = S.mapStored((_, i, j) => sumOver(k, (l) => A.get(i, l) * B.get(j, l)));
    const distances = S.mapStored((_, i, j) => sumOver(k, (l) => (A.get(i, l) - B.get(j, l)) ** 2));
    const quotients = S.mapStored((value, i, j) => value / dots.get(i, j));
    const tolerance = 16 * epsilon;

    expect(result(rows, k, (out) => engine.sparseProduct(out, pattern, values, b))).toBeNear(
      slowProduct(S.toDense(), B),
      tolerance,
    );
    expect(result(entries, 1, (out) => engine.sampledProduct(out, pattern, a, b, 'dot'))).toBeNear(
      dots.values,
      tolerance,
    );
    expect(result(entries, 1, (out) => engine.sampledProduct(out, pattern, a, b, 'distance'))).toBeNear(
      distances.values,
      tolerance,
    );
    const sampled = engine.allocate(entries, 1);
    const found = result(rows, k, (out) => engine.quotientProduct(out, sampled, pattern, values, a, b));
    expect(found).toBeNear(slowProduct(quotients.toDense(), B), tolerance);
    expect(engine.read(sampled)).toBeNear(dots.values, tolerance);
  });

  test('products with an operand so tall that it is taken in bands', () => {
    const { engine } = bench;
    const [height, width, k] = [5, 52_000, 31];
    const isStored = (i, j) => i !== 2 && (j * 7 + i) % (40 + 31 * i) === 0 && (i !== 1 || j < 9000);
    const wide = SparseMatrix.fromDense(DenseMatrix.from(height, width, (i, j) => (isStored(i, j) ? 1 + (j % 7) : 0)));
    const [A, B] = [randomMatrix(height, k, 2, 0.1), DenseMatrix.from(width, k, (j, l) => 1 + ((j * l) % 11))];
    const [pattern, values, a, b] = [engine.pattern(wide), upload(asColumn(wide.values)), upload(A), upload(B)];
    const dots = wide.mapStored((_, i, j) => sumOver(k, (l) => A.get(i, l) * B.get(j, l)));
    const timesB = ({ rowStarts, columnIndices, values: cells }) =>
      DenseMatrix.from(height, k, (i, l) =>
        sumOver(
          rowStarts[i + 1] - rowStarts[i],
          (at) => cells[rowStarts[i] + at] * B.get(columnIndices[rowStarts[i] + at], l),
        ),
      );
    expect(result(height, k, (out) => engine.sparseProduct(out, pattern, values, b))).toBeNear(
      timesB(wide),
      64 * epsilon,
    );
    const sampled = engine.allocate(wide.values.length, 1);
    const found = result(height, k, (out) => engine.quotientProduct(out, sampled, pattern, values, a, b));
    expect(found).toBeNear(timesB(wide.mapStored((value, i, j) => value / dots.get(i, j))), 64 * epsilon);
    expect(engine.read(sampled)).toBeNear(dots.values, 16 * epsilon);
  });

  test('a stored zero over a zero product counts as zero', () => {
    const { engine } = bench;
    const pattern = engine.pattern(SparseMatrix.fromTriplets(1, 2, [0, 0], [0, 1], [1, 1]));
    const [values, b] = [upload(asColumn(Float64Array.of(0, 6))), upload(asColumn(Float64Array.of(0, 3)))];
    const a = upload(asColumn(Float64Array.of(2)));
    expect(
      result(1, 1, (out) => engine.quotientProduct(out, engine.allocate(2, 1), pattern, values, a, b)).get(0, 0),
    ).toBe(3);
  });

  test('gather broadcasts a row or a column, and scatter fills in zeros', () => {
    const { engine } = bench;
    const pattern = engine.pattern(S);
    for (const A of [randomMatrix(rows, columns, 4), randomMatrix(rows, 1, 5), randomMatrix(1, columns, 6)]) {
      const expected = S.mapStored((_, i, j) => broadcastCell(A, i, j)).values;
      expect(result(entries, 1, (out) => engine.gather(out, pattern, upload(A))).data).toEqual(expected);
    }
    expect(result(rows, columns, (out) => engine.scatter(out, pattern, upload(asColumn(S.values)))).data).toEqual(
      S.toDense().data,
    );
  });

  test.each([0, 3])('a pattern of %i rows and no entries gives zeros', (height) => {
    const { engine } = bench;
    const pattern = engine.pattern(SparseMatrix.fromTriplets(height, 4, [], [], []));
    const [none, a, b] = [engine.allocate(0, 1), upload(randomMatrix(height, 5, 7)), upload(randomMatrix(4, 5, 8))];
    const zeros = new Float64Array(height * 5);
    expect(result(height, 5, (out) => engine.sparseProduct(out, pattern, none, b)).data).toEqual(zeros);
    expect(
      result(height, 5, (out) => engine.quotientProduct(out, engine.allocate(0, 1), pattern, none, a, b)).data,
    ).toEqual(zeros);
  });
});
