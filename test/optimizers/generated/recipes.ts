import { free, mainSets, nonnegative, otherSets } from './constraints.js';
import { lossFamilies } from './losses.js';
import { randomSource } from './random.js';
import { lasso, regularizerFamilies, ridge } from './regularizers.js';
import { structures } from './structures.js';

/** A recipe chooses a problem's ingredients: a structure, a loss, a set for each variable, and penalties. */
export const SEED = Number(process.env.SEED ?? 1);

export function choose(random, choices) {
  const structure = random.pick(choices.structures);
  const { mainSet } = choices;
  const canBePositive = structure.isPositive || (mainSet.nonnegative && !(structure.twice && mainSet.disjoint));
  const { losses = lossFamilies } = choices;
  const loss = random.pick(random.pick(losses.filter(([{ positive }]) => canBePositive || !positive)));
  const main = random.pick(structure.mains);
  const setOf = (name) => {
    if (name === main) return mainSet;
    const sets = name === structure.sparse ? [free, nonnegative] : choices.otherSets;
    return random.pick(sets.filter((set) => set.nonnegative || !loss.positive || structure.isPositive));
  };
  const sets = Object.fromEntries(Object.keys(structure.factors).map((name) => [name, setOf(name)]));
  const regularizer = random.pick(random.pick(choices.regularizers));
  const penalties = regularizer.make ? [{ on: main, regularizer }] : [];
  if (structure.sparse) penalties.push({ on: structure.sparse, regularizer: lasso });
  return { random, structure, loss, sets, penalties, regularizer, main };
}

/** The variables that could run off to infinity along a minimizing sequence. Every loss grows with its model. */
function unanchored({ structure, sets, penalties, regularizer }) {
  const factors = Object.keys(sets).filter((name) => name !== structure.sparse);
  if (structure.isInjective) return [];
  // Matrices of bounded rank, or of bounded nonnegative rank, form a closed set.
  const isPlain = [free, nonnegative].some((set) => factors.every((name) => sets[name] === set));
  if (isPlain && !regularizer.make && !structure.targets[0].exact) return [];
  // ‖W Wᵀ‖ grows with W.
  if (structure.targets[0].symmetric) return [];
  const isAnchored = (set, partner = {}) =>
    set.bounded || partner.orthonormal || (set.nonnegative && partner.nonnegative && partner.unitColumns);
  return factors.filter(
    (name) =>
      !isAnchored(sets[name], sets[structure.partner?.[name]]) &&
      !penalties.some(({ on, regularizer }) => on === name && regularizer.coercive),
  );
}

export const withRidges = (recipe, names) => ({
  ...recipe,
  penalties: [...recipe.penalties, ...names.map((on) => ({ on, regularizer: ridge }))],
});

export const anchored = (recipe) => withRidges(recipe, unanchored(recipe));

/** A problem of the first family. Its minimum is attained. */
export function attainedRecipe(number, seed = SEED) {
  const mainSet = mainSets[number % mainSets.length];
  const choices = { structures, mainSet, otherSets, regularizers: regularizerFamilies };
  return anchored(choose(randomSource(seed, number), choices));
}

/** A problem in cones, with a penalty on one factor that the others can take the scale from. */
export function scalableRecipe(number) {
  const random = randomSource(SEED, number, 1);
  const shrinking = regularizerFamilies.filter(([{ make, keepsScale }]) => make && !keepsScale);
  return choose(random, {
    structures: structures.filter(({ twice }) => !twice),
    mainSet: random.pick(mainSets.filter(({ cone }) => cone)),
    otherSets: [free, nonnegative],
    regularizers: [shrinking[number % shrinking.length]],
  });
}

export function describeRecipe({ structure, loss, sets, penalties, stretch, fixedScale, sizes }) {
  const terms = penalties
    .map(({ on, regularizer, strength }) => ` + ${strength ? `${strength}× ` : ''}${regularizer.name}(${on})`)
    .join('');
  const limits = Object.entries(sets).map(([name, set]) => `${name} ${set.name}`);
  const notes = [
    stretch?.name,
    fixedScale && `at the scale of ${fixedScale}`,
    sizes && `${sizes.n} × ${sizes.m}, rank ${sizes.k}`,
  ];
  return [`${loss.name} of ${structure.name}${terms}`, limits.join(', '), ...notes.filter(Boolean)].join('; ');
}
