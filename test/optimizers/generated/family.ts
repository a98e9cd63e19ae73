import { kinds } from './kinds.js';
import { randomSource } from './random.js';
import { attainedRecipe, describeRecipe, SEED } from './recipes.js';

/** The tolerances are for constraints, and for the objective relative to its height above the floor. */
const precisions = {
  default: { name: 'default', options: {}, feasibility: 1e-5, objective: 1e-4, resolution: 1 },
  float64: { name: 'float64', options: { backend: 'float64' }, feasibility: 1e-9, objective: 1e-8, resolution: 1e-3 },
};

/** Twenty turns, of which every third goes to the first family. Those meet all of its 25 main sets. */
const turns = Object.keys(kinds).flatMap((kind, index) => (index % 2 === 0 ? ['first', kind] : [kind]));

export const familyNames = ['whole', 'first', ...Object.keys(kinds)];

function harderRecipe(kind, number, seed) {
  const recipe = kind === 'first' ? attainedRecipe(number, seed) : kinds[kind](randomSource(seed, number, 2));
  // Each turn is of medium size once in 200 problems.
  if ((number + Math.floor(number / turns.length)) % 10 !== 9) return recipe;
  const k = randomSource(seed, number, 3).pick([4, 5, 6]);
  return { ...recipe, sizes: { n: 40, m: 30, p: 20, k, l: k, q: 3 } };
}

/** A recipe, which can be realized once, and the precision in which it is fitted. */
export function generated(number, { family = 'whole', seed = SEED } = {}) {
  if (!familyNames.includes(family)) throw new Error(`The family must be one of ${familyNames.join(', ')}: ${family}`);
  const kind = family === 'whole' ? turns[number % turns.length] : family;
  const [recipe, isFloat64] =
    family === 'first'
      ? [attainedRecipe(number, seed), number % 2 === 1]
      : [harderRecipe(kind, number, seed), number % 9 >= 7];
  const precision = precisions[isFloat64 ? 'float64' : 'default'];
  return { kind, recipe, precision, title: `${kind}: ${describeRecipe(recipe)} [${precision.name}]` };
}
