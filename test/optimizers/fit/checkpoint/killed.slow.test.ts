import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { compile, tryCompile } from '../../../../index.js';
import { realize } from '../../generated/problem.js';
import { attainedRecipe } from '../../generated/recipes.js';

const program = fileURLToPath(new URL('mortal-fit.mjs', import.meta.url));

function freshFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-killed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test.each(
  ['multiplicative', 'hals', 'gradient', 'admm'].flatMap((solver) => ['1', '2'].map((threads) => [solver, threads])),
)('%s steps on %s threads survive SIGKILL in an iteration and in a write', (solver, threads) => {
  const folder = freshFolder();
  const run = (...args: string[]) =>
    spawnSync(process.execPath, [program, solver, threads, ...args], { encoding: 'utf8' });
  const path = join(folder, 'fit');
  expect([run('iterating', path).signal, run('writing', path).signal]).toEqual(['SIGKILL', 'SIGKILL']);
  expect(readdirSync(folder).sort()).toEqual(['fit', 'fit.draft']);
  expect(JSON.parse(run('spared', path).stdout)).toEqual({ first: 6, result: JSON.parse(run('spared').stdout).result });
  expect(readdirSync(folder)).toEqual(['fit']);
});

test('generated problems resume to the bits of an unbroken run', async () => {
  const folder = freshFolder();
  for (let number = 0; number < 200; number += 7) {
    const { problem, values } = realize(attainedRecipe(number));
    if ('left' in tryCompile(problem)) continue;
    const [plan, checkpoint, options] = [
      compile(problem),
      join(folder, String(number)),
      { maxIterations: 14, tolerance: 0 },
    ];
    await plan.fit(values, { ...options, maxIterations: 6, checkpoint });
    expect({ ...(await plan.fit(values, { ...options, checkpoint })) }, `problem ${number}`).toEqual({
      ...(await plan.fit(values, options)),
    });
  }
});
