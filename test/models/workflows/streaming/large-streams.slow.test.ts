import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { sliceRows } from '../../../../core/numeric/matrix/take-rows.js';
import * as p from '../../../../index.js';
import { hasShared, sharedPath } from '../../../support/shared.js';

it.skipIf(!hasShared)('a stream of TDT2, sorted by class, comes within 3 % of the full fit', async () => {
  const X = await p.readMatrix(sharedPath('data/tdt2.mat'), { variable: 'fea' });
  async function* blocks() {
    for (let start = 0; start < X.rows; start += 1000) yield sliceRows(X, start, Math.min(start + 1000, X.rows));
  }
  const model = p.nmf({ rank: 30 });
  const [full, fit] = [await model.fit(X), await p.fitStream(model, blocks, { maxIterations: 2 })];
  expect(fit.objective).toBeNear((await fit.transform(X)).objective, 1e-3);
  expect(fit.objective).toBeLessThan(1.03 * full.objective);
});

/** Prints the bytes that are alive at the last block of a short stream, and of one ten times as long. */
const measuring = (source) => `
  import { DenseMatrix, fitStream, nmf } from '${new URL('../../../../dist/index.js', import.meta.url)}';
  for (const count of [4, 4, 40]) {
    function* blocks() {
      for (let b = 0; b < count; b++) yield DenseMatrix.from(1000, 100, (i, j) => 1 + ((i + b) % 3) * (j % 2) + ((i * j) % 7) / 9);
    }
    const onBlock = async (_, { end }) => {
      if (end < 1000 * count) return;
      for (const _ of [1, 2]) await new Promise((resolve) => setTimeout(resolve, 20, gc()));
      console.log(process.memoryUsage().heapUsed + process.memoryUsage().external);
    };
    await fitStream(nmf({ rank: 2 }), ${source}, { maxIterations: 1, threads: 1, onBlock });
  }`;

it.each(['blocks', 'blocks()'])('memory does not grow with ten times the rows of %s', (source) => {
  const printed = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', measuring(source)]);
  const [, short, long] = String(printed).trim().split('\n').map(Number);
  // The further rows take 29 MB.
  expect(long - short).toBeLessThan(3e6);
});
