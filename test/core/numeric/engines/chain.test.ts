import { expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { type Chain, type Instruction, operations } from '../../../../core/numeric/kernels/operations.js';
import { DenseMatrix } from '../../../../core/numeric/matrix/dense.js';
import { broadcastCell, onEachBackend, randomMatrix, sumOver } from './support.js';

const input = (index: number): Instruction => ({ op: 'input', index });
const scalar = (index: number): Instruction => ({ op: 'scalar', index });
const asRow = (values: number[]): DenseMatrix => new DenseMatrix(1, values.length, Float64Array.from(values));
const withArity = (arity: number): string[] =>
  Object.entries(operations).flatMap(([name, row]) => (row.derivatives.length === arity ? [name] : []));

const isSubnormal = (value: number): boolean => value !== 0 && Math.abs(value) < 2 ** -126;
const flush = (value: number): number => (Math.abs(value) < 2 ** -126 ? 0 : Math.fround(value));

function slowChain(chain: Chain, inputs: number[], scalars: number[], round: (value: number) => number): number {
  const values: number[] = [];
  for (const step of chain) {
    if ('index' in step) values.push((step.op === 'input' ? inputs : scalars)[step.index]);
    else if ('b' in step) values.push(round(operations[step.op].value(values[step.a], values[step.b])));
    else values.push(round(operations[step.op].value(values[step.a])));
  }
  return values[values.length - 1];
}

/** Four inputs and two scalars, then operations that every backend rounds alike. */
function randomChain(seed: number, length: number): Chain {
  const random = createRandom(seed);
  const chain = [input(0), input(1), input(2), input(3), scalar(0), scalar(1)];
  const exact = ['add', 'subtract', 'multiply', 'add', 'maximum', 'minimum'] as const;
  for (let count = 0; count < length; count++) {
    const a = count % 3 === 0 ? random.index(chain.length) : chain.length - 1;
    chain.push({ op: exact[random.index(exact.length)], a, b: random.index(chain.length) });
  }
  return chain;
}

onEachBackend('chains', (bench, backend) => {
  const { upload, result, epsilon } = bench;
  const round = backend === 'float64' ? (value: number) => value : Math.fround;
  const [tiniest, hugest] =
    backend === 'float64' ? [Number.MIN_VALUE, Number.MAX_VALUE] : [2 ** -149, 3.4028234663852886e38];
  const special = [0, 1, -1, -2.5, 0.75, tiniest, 1000 * tiniest, hugest, -hugest, Infinity, -Infinity, Number.NaN];
  const random = createRandom(1);
  const anyMagnitude = Array.from({ length: 1500 }, () => hugest ** (2.1 * random.uniform() - 1.1));
  const nearZero = Array.from({ length: 500 }, () => random.normal() * 10 ** (1 - 9 * random.uniform()));
  const logRange = Array.from({ length: 500 }, () => Math.log(hugest) * (2.4 * random.uniform() - 1.2));
  const samples = [...special, ...anyMagnitude, ...nearZero, ...nearZero.map((x) => 1 + x), ...logRange].map(round);

  /** The arguments at which a chain is off by more than `units` in the last place. */
  function misses(chain: Chain, operands: number[][], scalars: number[], units: number): number[][] {
    const columns = operands[0].length;
    const call = { chain, rows: 1, columns, inputs: operands.map((values) => upload(asRow(values))), scalars };
    return [...result(1, columns, (out) => bench.engine.map(out, call)).data].flatMap((found, j) => {
      const at = operands.map((values) => values[j]);
      const expected = slowChain(chain, at, scalars, round);
      // WebGL and WebGPU allow a GPU to take a subnormal number for zero.
      if (
        bench.isGpu &&
        [...at, expected].some(isSubnormal) &&
        Object.is(flush(found), slowChain(chain, at.map(flush), scalars, flush))
      )
        return [];
      const near =
        Number.isFinite(expected) && Math.abs(found - expected) <= units * (epsilon * Math.abs(expected) + tiniest);
      return near || Object.is(found, expected) ? [] : [[...at, found, expected]];
    });
  }

  test.each(withArity(1))('%s over the whole range', (op) => {
    expect(misses([input(0), { op, a: 0 } as Instruction], [samples], [], 2)).toEqual([]);
  });

  test.each([0.5, -0.5, 1 / 3, 1.7, -2.25, 2, -3].map(round))('the power %f over the whole range', (exponent) => {
    expect(misses([input(0), scalar(0), { op: 'power', a: 0, b: 1 }], [samples], [exponent], 4)).toEqual([]);
  });

  test.each(withArity(2).filter((op) => op !== 'power'))('%s on all pairs of special values', (op) => {
    const pairs = [special.flatMap((a) => special.map(() => a)), special.flatMap(() => special)];
    expect(misses([input(0), input(1), { op, a: 0, b: 1 } as Instruction], pairs, [], 0)).toEqual([]);
  });

  test.each([
    [1, 1],
    [0, 5],
    [5, 0],
    [7, 7],
    [600, 1],
    [51, 20],
    [3, 200],
    [3, 1027],
  ])('maps and reductions broadcast over %i × %i', (rows, columns) => {
    const { engine } = bench;
    const matrices = [
      randomMatrix(rows, columns, 1),
      randomMatrix(rows, 1, 2),
      randomMatrix(1, columns, 3),
      randomMatrix(1, 1, 4),
    ];
    const inputs = matrices.map(upload);
    const leaves: Chain[] = [
      [input(0)],
      [input(1)],
      [input(2)],
      [scalar(1)],
      [scalar(0), input(3), { op: 'add', a: 0, b: 1 }],
    ];
    for (const chain of [...leaves, randomChain(1, 8), randomChain(2, 17), randomChain(3, 41)]) {
      for (const scalars of [
        [0.5, -2],
        [-0.25, 1.5],
      ]) {
        const call = { chain, rows, columns, inputs, scalars };
        const cells = DenseMatrix.from(rows, columns, (i, j) =>
          slowChain(
            chain,
            matrices.map((matrix) => broadcastCell(matrix, i, j)),
            scalars,
            round,
          ),
        );
        const rowSums = DenseMatrix.from(rows, 1, (i) => sumOver(columns, (j) => cells.get(i, j)));
        const columnSums = DenseMatrix.from(1, columns, (_, j) => sumOver(rows, (i) => cells.get(i, j)));
        const tolerance = Math.max(epsilon, 1e-12);
        expect(result(columns, rows, (out) => engine.map(out, call)).data).toBeNear(cells.data, 0);
        expect(engine.reduce(call, 'total')).toBeNear(
          sumOver(rows, (i) => rowSums.data[i]),
          1e-12,
        );
        expect(engine.reduce(call, 'largest') + 0).toBe(Math.max(...cells.data) + 0);
        expect(result(1, rows, (out) => engine.reduceAxis(out, call, 'rows')).data).toBeNear(rowSums.data, tolerance);
        expect(result(columns, 1, (out) => engine.reduceAxis(out, call, 'columns')).data).toBeNear(
          columnSums.data,
          tolerance,
        );
      }
    }
  });

  test('three million tenths add up', () => {
    const count = 3e6;
    const column = { chain: [scalar(0)], rows: count, columns: 1, inputs: [], scalars: [0.1] };
    const row = { ...column, rows: 1, columns: count };
    expect(bench.engine.reduce(column, 'total')).toBeNear(count * round(0.1), 1e-10);
    expect(result(1, 1, (out) => bench.engine.reduceAxis(out, column, 'columns'))).toBeNear(count * 0.1, 1e-7);
    expect(result(1, 1, (out) => bench.engine.reduceAxis(out, row, 'rows'))).toBeNear(count * 0.1, 1e-7);
  });

  test.each([0, 3, 513, 1030])('NaN in cell %i reaches the total and the largest', (position) => {
    const cells = randomMatrix(1, 1031, 5);
    cells.data[position] = Number.NaN;
    const call = { chain: [input(0)], rows: 1, columns: 1031, inputs: [upload(cells)], scalars: [] };
    expect([bench.engine.reduce(call, 'total'), bench.engine.reduce(call, 'largest')]).toEqual([
      Number.NaN,
      Number.NaN,
    ]);
  });
});
