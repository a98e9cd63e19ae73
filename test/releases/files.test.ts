import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import { RELEASE } from '../../core/base/release.js';
import * as p from '../../index.js';
import { CHECKPOINT_AT, LAST_ITERATION, releaseProblems } from './problems.mjs';

// Each release's folder holds files as it wrote them. They are never written again: a release that cannot use one is at fault.
const releases = readdirSync(new URL('.', import.meta.url)).filter((name) => /^\d/.test(name));
const problems = releaseProblems(p);
const scratch = mkdtempSync(join(tmpdir(), 'partwise-releases-'));
afterAll(() => rmSync(scratch, { recursive: true }));
const objectives = ({ history }) => history.map(({ objective }) => objective);
/** For each release, the problems for which 'auto' has since chosen other steps. */
const changed = { '0.1.0': ['guarded'] };
let copies = 0;

test('checkpoints record the version of the package', () => {
  expect(RELEASE).toBe(JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version);
});

describe.each(releases)('the files of release %s', (release) => {
  const files = unzipSync(readFileSync(new URL(`${release}/files.zip`, import.meta.url)));
  const names = Object.keys(problems).filter((name) => `${name}.npz` in files);
  const resume = (name, { plan, values, options } = problems[name], maxIterations = LAST_ITERATION) => {
    const checkpoint = join(scratch, String(copies++));
    writeFileSync(checkpoint, files[`${name}.checkpoint`]);
    return plan.fit(values, { ...options, checkpoint, maxIterations });
  };

  test('all belong to a listed problem', () => expect(2 * names.length).toBe(Object.keys(files).length));

  test.each(names.filter((name) => name !== 'beyond-float32' && !changed[release]?.includes(name)))(
    '%s: the fit opens, and the checkpoint goes on as that release did',
    async (name) => {
      const [saved, resumed] = [await p.loadFit(files[`${name}.npz`]), await resume(name)];
      // Processors without fused multiply-add round otherwise.
      const tolerance = problems[name].options.backend === 'float64' ? 1e-11 : 1e-4;
      expect(resumed.warnings.join()).not.toMatch(/other steps/);
      expect(objectives(resumed)).toBeNear(objectives(saved), tolerance);
      for (const [variable, factor] of Object.entries(saved.factors))
        expect(resumed.factors[variable]).toBeNear(factor, tolerance);
    },
  );

  test.each([
    ...(changed[release] ?? []).map((name) => [name, name]),
    ['hals', 'fista'],
    ['fista', 'hals'],
    ['hals', 'admm-within-block'],
    ['multiplicative', 'newton'],
    ['line-search', 'multiplicative'],
  ])(
    'a checkpoint of %s steps goes on under %s steps from its factors and history, with a warning',
    async (name, other) => {
      const [saved, resumed] = [await p.loadFit(files[`${name}.npz`]), await resume(name, problems[other])];
      const upToCheckpoint = (fit) => objectives(fit).slice(0, CHECKPOINT_AT + 1);
      expect(upToCheckpoint(resumed)).toEqual(upToCheckpoint(saved));
      expect(resumed.warnings.join()).toContain(`written by Partwise ${release} with other steps`);

      const { values, options } = problems[name];
      const { factors } = await resume(name, problems[name], CHECKPOINT_AT);
      const afresh = await problems[other].plan.fit(values, {
        ...options,
        init: factors,
        maxIterations: LAST_ITERATION - CHECKPOINT_AT,
      });
      expect(objectives(resumed).slice(CHECKPOINT_AT)).toBeNear(objectives(afresh), 1e-9);
    },
  );

  test('a float32 checkpoint goes on where the fit now needs float64', async () => {
    const { iterations, warnings } = await resume('beyond-float32');
    expect(iterations).toBe(LAST_ITERATION);
    expect(warnings.join()).toMatch(/'float64' backend.*with other steps/);
  });

  test('a checkpoint is refused for another objective, constraint, parameter or data', async () => {
    const { hals } = problems;
    const withValues = (changes) => ({ ...hals, values: { ...hals.values, ...changes } });
    const X = new p.DenseMatrix(14, 9, hals.values.X.data.with(3, 1));
    await expect(resume('hals', problems.reweighted)).rejects.toThrow(/differs in the objective/);
    await expect(resume('multiplicative', problems['sum-to-one'])).rejects.toThrow(/objective or its constraints/);
    await expect(resume('hals', withValues({ lambda: 2 }))).rejects.toThrow(/the parameter lambda/);
    await expect(resume('hals', withValues({ X }))).rejects.toThrow(/the data X/);
  });
});
