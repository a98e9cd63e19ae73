import { describe, expect, test } from 'vitest';
import { compile } from '../../../index.js';
import { realize } from './problem.js';
import { attainedRecipe, describeRecipe, scalableRecipe } from './recipes.js';
import { allNumbers, selectedNumbers } from './selection.js';

const scaleWarnings = (recipe) =>
  compile(realize(recipe).problem).warnings.filter((warning) => warning.includes('scaled away'));

describe('a penalty that can be scaled away gets the warning', () => {
  for (const number of allNumbers.slice(0, process.env.GENERATED === 'all' ? 63 : 18)) {
    test(`scalable ${number} ${describeRecipe(scalableRecipe(number))}`, () => {
      expect(scaleWarnings(scalableRecipe(number))).toHaveLength(1);
    });
  }
});

describe('a problem with an attained minimum gets none', () => {
  for (const number of selectedNumbers) {
    test(`#${number} ${describeRecipe(attainedRecipe(number))}`, () => {
      expect(scaleWarnings(attainedRecipe(number))).toEqual([]);
    });
  }
});
