import { expect, test } from 'vitest';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { broadcastCell, onEachBackend, randomMatrix, slowProduct, sumOver } from './support.js';

interface Problem {
  start: DenseMatrix;
  gram: DenseMatrix;
  linear: DenseMatrix;
  diagonal: DenseMatrix | number;
  lower: number;
  upper: number;
  sweeps: number;
}

function slowSweep({ start, gram, linear, diagonal, lower, upper, sweeps }: Problem): DenseMatrix {
  const V = new DenseMatrix(start.rows, start.columns, start.data.slice());
  for (let i = 0; i < V.rows; i++) {
    const v = V.row(i);
    for (let step = 0; step < sweeps * v.length; step++) {
      const j = step % v.length;
      const s = typeof diagonal === 'number' ? diagonal : broadcastCell(diagonal, i, j);
      const slope = sumOver(v.length, (l) => gram.get(j, l) * v[l]) + s * v[j] - linear.get(i, j);
      v[j] = Math.min(upper, Math.max(lower, v[j] - slope / (gram.get(j, j) + s)));
    }
  }
  return V;
}

function randomProblem(rows: number, k: number): Problem {
  const factor = randomMatrix(3 * k + 2, k, 1);
  const gram = new DenseMatrix(k, k, slowProduct(factor.transpose(), factor).data.map(Math.fround));
  const [start, linear] = [randomMatrix(rows, k, 2, 0), randomMatrix(rows, k, 3, -k, k)];
  return { start, gram, linear, diagonal: 0, lower: 0, upper: Infinity, sweeps: 3 };
}

onEachBackend('the sweep', (bench) => {
  const { upload, result, epsilon } = bench;

  function sweep(problem: Problem): DenseMatrix {
    const [start, gram, linear] = [problem.start, problem.gram, problem.linear].map(upload);
    const diagonal = typeof problem.diagonal === 'number' ? problem.diagonal : upload(problem.diagonal);
    return result(start.rows, start.columns, (out) =>
      bench.engine.sweep(out, { ...problem, start, gram, linear, diagonal }),
    );
  }

  test.each([
    [0, 3],
    [1, 1],
    [30, 1],
    [1, 6],
    [24, 4],
    [53, 7],
    [26, 30],
  ])('%i rows of %i coordinates, with each kind of diagonal and bound', (rows, k) => {
    const diagonals = [0, 0.5, randomMatrix(rows, k, 4, 0), randomMatrix(rows, 1, 5, 0), randomMatrix(1, k, 6, 0)];
    for (const diagonal of diagonals) {
      for (const bounds of [{}, { lower: -Infinity }, { lower: 0.125, upper: 0.5 }]) {
        const problem = { ...randomProblem(rows, k), diagonal, ...bounds };
        expect(sweep(problem)).toBeNear(slowSweep(problem), 32 * epsilon);
      }
    }
  });

  test('a coordinate without curvature goes to a finite bound, or stays', () => {
    const start = DenseMatrix.from(3, 1, () => 2);
    const problem = {
      ...randomProblem(3, 1),
      start,
      gram: new DenseMatrix(1, 1),
      linear: DenseMatrix.from(3, 1, (i) => i - 1),
    };
    expect([...sweep(problem).data]).toEqual([0, 2, 2]);
    expect([...sweep({ ...problem, lower: -Infinity, upper: 5 }).data]).toEqual([2, 2, 5]);
  });

  test('NaN is not clamped away, and stays in its row', () => {
    const problem = randomProblem(3, 2);
    problem.linear.data[2] = Number.NaN;
    expect([...sweep(problem).data].map(Number.isNaN)).toEqual([false, false, true, true, false, false]);
  });
});
