// The reference cases in float32 on tfjs's backends. cases.test.ts says what a reader gives.
import { describe, expect, inject, test } from 'vitest';
import { entriesOf } from '../../support/numbers.js';
import { choose } from '../../support/tfjs.js';

const readers = Object.assign(
  {},
  ...Object.values(import.meta.glob('./cases/*.ts', { eager: true, import: 'default' })),
);
const cases = Object.entries(import.meta.glob('../../cases/*.json', { eager: true, import: 'default' })).map(
  ([path, content]) => [path.replace(/^.*\/|\.json$/g, ''), content],
);

/** That of the reference steps on our own float32 kernels. */
const TOLERANCE = 1e-4;

describe.each(inject('backends') ?? ['tfjs:cpu', 'tfjs:wasm'])('reference cases on %s', (name) => {
  test.each(cases)('%s', async (_, content) => {
    const { model, X, options, factors, stepDiffers, valueOnly } = readers[content.model](content);
    const backend = await choose(name);
    const fitFor = (maxIterations: number) =>
      model.fit(X, { ...options, init: factors(content.start), maxIterations, tolerance: 0, backend });
    const first = await fitFor(valueOnly ? 0 : 1);
    if (!first.warnings.some((warning) => /was projected/.test(warning)))
      expect(first.history[0].objective).toBeNear(content.objectiveAtStart, TOLERANCE);
    if (valueOnly) return;
    for (const [variable, expected] of Object.entries(stepDiffers ? {} : factors(content.afterOneStep)))
      expect(first.factors[variable], variable).toBeNear(entriesOf(expected), TOLERANCE);
    // The slow backends would take minutes over the cases that have been held to their step already.
    if (name !== 'tfjs:wasm' && !stepDiffers) return;
    const goal = content.objectiveAfter + 0.01 * Math.abs(content.objectiveAfter);
    const soon = await fitFor(content.iterations);
    expect((soon.objective <= goal ? soon : await fitFor(10 * content.iterations)).objective).toBeLessThanOrEqual(goal);
  });
});
