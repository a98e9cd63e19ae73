import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import { encodeMatrix } from '../../core/io/index.js';
import { randomRows } from '../support/numbers.js';
import { root } from './run-modules.js';

const folder = mkdtempSync(join(tmpdir(), 'partwise-start-'));
afterAll(() => rmSync(folder, { recursive: true }));

const npy = (rows, columns) => encodeMatrix(randomRows(rows, columns, 1), { format: 'npy' });
writeFileSync(join(folder, 'set.npz'), zipSync({ 'gnd.npy': await npy(30, 1), 'fea.npy': await npy(30, 8) }));
writeFileSync(join(folder, 'named.csv'), 'salt,soot\n1,9\n2,8\n1,7\n');
writeFileSync(join(folder, 'signed.csv'), '1,2\n3,-4\n5,6\n');

/** Runs the example as npm does when it is called from `folder`. */
function start(...args) {
  const options = { cwd: root, env: { ...process.env, INIT_CWD: folder } };
  return new Promise((resolve) => {
    execFile(process.execPath, ['docs/examples/main-job.mjs', ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

describe.concurrent('npm start', () => {
  test('shows the rules and its progress, and recovers what was planted', async () => {
    const { code, stdout, stderr } = await start();
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toContain('H ← H ⊙ (Wᵀ X) / (Wᵀ W H)');
    expect(stdout).toContain('iteration 250/500');
    const cosines = /planted ones (.*)/.exec(stdout)[1].split(', ').map(Number);
    expect(Math.min(...cosines)).toBeGreaterThan(0.95);
    expect(stdout).toContain('accuracy 100.0 %');
  });

  test('takes the largest matrix of a file, and says so', async () => {
    const { code, stdout } = await start('set.npz', '3');
    expect(code).toBe(0);
    expect(stdout).toMatch(/the largest, fea;.*30 samples × 8 features.*at rank 3,.*sizes \d+, \d+, \d+\n$/s);
  });

  test('takes the matrix that is named', async () => {
    const { code, stdout } = await start('set.npz', '--variable', 'gnd', '--rank', '2');
    expect(code).toBe(0);
    expect(stdout).toMatch(/^Data: 30 samples × 1 .*at rank 2,/s);
  });

  test('names the top features of the parts', async () => {
    expect((await start('named.csv', '1')).stdout).toContain('Top features of each part\n  soot, salt\n');
  });

  test.each([
    [['absent.csv'], /absent\.csv.*no such file/],
    [['signed.csv'], /negative/],
    [['set.npz', 'three'], /rank must be a whole number/],
  ])('refuses %j without a stack trace', async (args, message) => {
    const { code, stderr } = await start(...args);
    expect(code).toBe(1);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});
