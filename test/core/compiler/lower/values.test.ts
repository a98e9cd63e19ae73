import { describe, expect, test } from 'vitest';
import { EXPAND_ALL, onMachine } from '../../../support/machines.js';
import { generator, randomValues, valuesFor } from '../../../support/random-objectives.js';
import { forSeeds } from '../../../support/seeds.js';

const settings = [false, true].flatMap((sparse) => [{ sparse }, { sparse, limits: EXPAND_ALL }]);

describe.each(['matrix', 'objective'])('a random %s', (kind) => {
  test('keeps its value through simplifying and lowering, dense or sparse, expanded or not', () =>
    forSeeds(120, async (seed) => {
      const [{ e, f }, values] = [generator(seed)[kind](), randomValues(seed)];
      const expected = f(values);
      // Where a difference cancels, only its parts say how large an error is fair.
      if (expected.flat().every((value) => Math.abs(value) < 1e-6)) return;
      for (const { sparse, limits } of settings) {
        const found = await onMachine(e, valuesFor(e, values, sparse), { limits }, (machine) => machine.matrix(e.node));
        expect(found, `${e}`).toBeNear(expected, 1e-9);
      }
    }));
});

test('the backends agree on random objectives', () =>
  forSeeds(50, async (seed) => {
    const [{ e, f }, values] = [generator(seed).objective(), randomValues(seed)];
    for (const backend of ['wasm', 'cpu']) {
      const found = await onMachine(
        e,
        valuesFor(e, values, seed % 2 === 0),
        { backend, limits: EXPAND_ALL },
        (machine) => machine.measure(e.node).value,
      );
      expect(found, `${e} on ${backend}`).toBeNear(f(values), 1e-4);
    }
  }));
