import { describe, expect, test } from 'vitest';
import { openEngine } from '../../../../core/numeric/engines/index.js';
import { createOwnEngine } from '../../../../core/numeric/engines/own-memory.js';
import { onEachBackend, randomMatrix, slowProduct } from './support.js';

const gibibyte = 2 ** 30;
const memoryError = expect.objectContaining({ name: 'PartwiseError', code: 'memory' });

onEachBackend('memory', (bench) => {
  test('a request past the limit is refused, and the engine works on', () => {
    expect(() => bench.engine.allocate(2 ** 30 + 4, 1)).toThrow(memoryError);
    expect([...bench.engine.read(bench.upload(randomMatrix(1, 2, 1)))]).toEqual([...randomMatrix(1, 2, 1).data]);
  });

  test('buffers keep their values while others come and go, and give their room back', () => {
    const { engine, upload } = bench;
    const room = engine.available();
    const matrices = Array.from({ length: 30 }, (_, seed) => randomMatrix(1 + ((seed * 37) % 50), 9, seed));
    const buffers = matrices.map(upload);
    expect(engine.available()).toBeLessThan(room);
    for (let round = 0; round < 90; round++) {
      const index = (round * 7) % 30;
      engine.release(buffers[index]);
      matrices[index] = randomMatrix(1 + ((round * 13) % 70), 9, round);
      buffers[index] = upload(matrices[index]);
    }
    engine.release(engine.allocate(2 ** 24, 1));
    for (const [index, buffer] of buffers.entries()) {
      expect(engine.read(buffer)).toBeNear(matrices[index].data, 0);
      engine.release(buffer);
    }
    expect(engine.available()).toBe(room);
  });
});

describe.each(['float64', 'wasm'] as const)('the 4 GiB of %s', (backend) => {
  test('kernels work above 2 GiB, and no block ends past the top', async () => {
    const engine = await openEngine(backend);
    const reserve = (gibibytes: number) => engine.allocate((gibibytes * gibibyte) / engine.bytesPerValue, 1);
    try {
      engine.release(reserve(1.5));
      reserve(2.5);
      expect(() => reserve(2)).toThrow(memoryError);
      // Larger than any gap that is left below.
      const [a, square] = [engine.allocate(2 ** 20, 5), engine.allocate(2 ** 20, 5)];
      const A = randomMatrix(7, 5, 1);
      const [top, topSquare] = [a, square].map((buffer) => ({ ...buffer, rows: 7 }));
      expect(engine.read(top).byteOffset).toBeGreaterThan(2 * gibibyte);
      engine.write(top, A.data);
      const gram = { ...square, rows: 5 };
      engine.product(gram, top, top, 'atb');
      expect(engine.read(gram)).toBeNear(slowProduct(A.transpose(), A), 1e-6);
      const chain = [
        { op: 'input', index: 0 },
        { op: 'multiply', a: 0, b: 0 },
      ] as const;
      engine.map(topSquare, { chain, rows: 7, columns: 5, inputs: [top], scalars: [] });
      expect(engine.read(topSquare)).toBeNear(
        A.data.map((cell) => cell * cell),
        1e-6,
      );
    } finally {
      engine.dispose();
    }
  });
});

test('a wasm heap that is split refuses a block that only its total room would hold', async () => {
  const engine = await openEngine('wasm');
  try {
    const [first, , last] = [0.9, 0.9, 2.1].map((gibibytes) =>
      engine.allocate(Math.floor((gibibytes * gibibyte) / 4), 1),
    );
    engine.release(first);
    engine.release(last);
    expect(() => engine.allocate((3 * gibibyte) / 4, 1)).toThrow(memoryError);
  } finally {
    engine.dispose();
  }
});

test('float64 engines that are alive together do not share memory, even after a double dispose', () => {
  const old = createOwnEngine('float64');
  old.dispose();
  old.dispose();
  const engines = [createOwnEngine('float64'), createOwnEngine('float64')];
  const buffers = engines.map((engine) => engine.allocate(1, 1));
  for (const [index, engine] of engines.entries()) engine.write(buffers[index], [index]);
  expect(engines.map((engine, index) => engine.read(buffers[index])[0])).toEqual([0, 1]);
  expect(engines[0].read(buffers[0]).buffer).not.toBe(engines[1].read(buffers[1]).buffer);
  for (const engine of engines) engine.dispose();
});
