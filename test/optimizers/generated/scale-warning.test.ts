import { describe, expect, test } from 'vitest';
import { tryCompile } from '../../../index.js';
import { realize } from './problem.js';
import { attainedRecipe, describeRecipe, scalableRecipe } from './recipes.js';
import { allNumbers, selectedNumbers } from './selection.js';

function scaleWarnings(recipe, skip) {
  const { left: faults, right: plan } = tryCompile(realize(recipe).problem);
  if (faults) skip(`refused: ${faults[0].message}`);
  return plan.warnings.filter((warning) => warning.includes('scaled away'));
}

describe('a penalty that can be scaled away gets the warning', () => {
  for (const number of allNumbers.slice(0, process.env.GENERATED === 'all' ? 63 : 18)) {
    test(`scalable ${number} ${describeRecipe(scalableRecipe(number))}`, ({ skip }) => {
      expect(scaleWarnings(scalableRecipe(number), skip)).toHaveLength(1);
    });
  }
});

describe('a problem with an attained minimum gets none', () => {
  for (const number of selectedNumbers) {
    test(`#${number} ${describeRecipe(attainedRecipe(number))}`, ({ skip }) => {
      expect(scaleWarnings(attainedRecipe(number), skip)).toEqual([]);
    });
  }
});
