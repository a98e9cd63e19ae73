import { describe, test } from 'vitest';
import { samples } from '../../catalogue/sample-data.js';
import { expectModelWhole } from './support.js';

describe.each(samples.map((sample) => [sample.name, JSON.stringify(sample.options), sample]))(
  '%s %s',
  (_, __, sample) => {
    test('comes back whole', () => expectModelWhole(sample, false));
    if (sample === samples.find(({ name }) => name === sample.name))
      test('comes back whole with an added term', () => expectModelWhole(sample, true));
  },
);
