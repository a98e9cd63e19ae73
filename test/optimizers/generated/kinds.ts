import { box, free, mainSets, nonnegative, otherSets, simplex, unitNorm } from './constraints.js';
import * as loss from './losses.js';
import { anchored, choose, withRidges } from './recipes.js';
import * as penalty from './regularizers.js';
import * as structure from './structures.js';

/**
 * The harder kinds of problem, each a function from a random source to a recipe. Besides the ingredients of the first
 * family, a recipe may have a share of `zeros` in its planted factors, a `stretch` of the data's rows and columns, a
 * `strength` that multiplies a penalty's weight, and variables that are judged at a `fixedScale`.
 */
const { none, lasso, ridge, smoothness, squareRoots, logarithms, totalVariation } = penalty;
const { twoFactors, denoising } = structure;
const [, threeFactors, , , twoViews] = structure.structures;

const nonnegativeSets = [nonnegative, nonnegative, nonnegative, box(0, 0.75), simplex('rows'), simplex('columns')];
const commonLosses = [[loss.squaredError], [loss.squaredError], [loss.forwardKl]];
const concavePenalties = [[squareRoots], [squareRoots], [logarithms(0.1), logarithms(0.01)]];
const variations = [totalVariation('rows'), totalVariation('columns')];

const draw = (random, { sets = nonnegativeSets, ...choices }) => ({
  zeros: random.pick([0, 0.3]),
  ...choose(random, {
    structures: [twoFactors],
    mainSet: random.pick(sets),
    otherSets,
    regularizers: [[none]],
    ...choices,
  }),
});

const withPenalty = (recipe, regularizer, strength) => ({
  ...recipe,
  penalties: [...recipe.penalties, { on: recipe.main, regularizer, strength }],
});
const withStrength = (recipe, strength) => ({
  ...recipe,
  penalties: recipe.penalties.map((own) => ({ ...own, strength })),
});

/** For losses that need not grow with the model: a ridge on each variable that nothing else bounds. */
const bounded = (recipe) =>
  withRidges(
    recipe,
    Object.keys(recipe.sets).filter(
      (name) => !recipe.sets[name].bounded && !recipe.penalties.some(({ on }) => on === name),
    ),
  );

/** W H in cones, with penalties that are homogeneous, so that the data may have any size. */
function stretched(random, stretch) {
  const set = random.pick([nonnegative, nonnegative, nonnegative, free]);
  const recipe = draw(random, {
    sets: [set],
    otherSets: [set],
    losses: [...loss.lossFamilies, [loss.forwardKl], [loss.beta(4)], [loss.itakuraSaito]],
    regularizers: [[none], [none], [lasso, ridge]],
  });
  return { ...anchored(recipe), stretch };
}

const concave = (random) =>
  draw(random, {
    structures: [twoFactors, twoFactors, denoising],
    losses: commonLosses,
    regularizers: concavePenalties,
  });

export const kinds = {
  reversed: (random) =>
    anchored(
      draw(random, {
        structures: [twoFactors, twoFactors, threeFactors, twoViews, denoising],
        losses: [[loss.reversedKl]],
        regularizers: [[none], [none], [lasso, ridge, smoothness]],
      }),
    ),

  entropy: (random) =>
    anchored(
      withStrength(
        draw(random, {
          structures: [twoFactors, twoFactors, denoising],
          losses: [...commonLosses, [loss.reversedKl]],
          regularizers: [[penalty.entropy]],
        }),
        random.pick([0.1, 1, 5]),
      ),
    ),

  // kl(W, V G) shrinks with W, so its scale is free unless H is bounded.
  deep: (random) => {
    const H = random.pick([nonnegative, simplex('columns')]);
    return {
      random,
      structure: structure.deep,
      loss: random.pick([loss.forwardKl, loss.forwardKl, loss.reversedKl]),
      sets: { W: nonnegative, H, V: nonnegative, G: nonnegative },
      penalties: [],
      zeros: random.pick([0, 0.3]),
      fixedScale: H.bounded ? undefined : ['H'],
    };
  },

  concave: (random) => {
    const recipe = concave(random);
    const isUnmixing = recipe.sets[recipe.main] === nonnegative && random.uniform() < 0.4;
    return anchored(isUnmixing ? withPenalty(recipe, penalty.sumsToOne, 100) : recipe);
  },

  variation: (random) => anchored(withPenalty(concave(random), random.pick(variations))),

  logistic: (random) => {
    const isRegression = random.uniform() < 0.5;
    return bounded(
      draw(random, {
        structures: [isRegression ? structure.regression : twoFactors],
        sets: [free, free, box(-0.5, 1), nonnegative],
        otherSets: [free, unitNorm('columns')],
        losses: [isRegression ? [loss.logistic(1)] : [1, 10, 100].map(loss.logistic)],
        regularizers: [[ridge], [ridge], [lasso]],
      }),
    );
  },

  exponential: (random) =>
    bounded(
      draw(random, {
        structures: [structure.exponential],
        sets: [free, free, box(-0.5, 1), unitNorm('columns')],
        otherSets: [free, free, nonnegative],
        losses: [
          [loss.alpha(0.5), loss.alpha(2)],
          [loss.gamma(0.5), loss.gamma(1)],
          [loss.renyi(0.5), loss.renyi(2)],
          [loss.forwardKl, loss.reversedKl, loss.itakuraSaito, loss.beta(1.5)],
        ],
      }),
    ),

  exclusive: (random) =>
    anchored(
      draw(random, {
        structures: [twoFactors, twoFactors, twoViews, denoising],
        sets: [free, free, box(-0.5, 1), nonnegative],
        losses: commonLosses,
        regularizers: [[penalty.exclusiveLasso]],
      }),
    ),

  selfExpressive: (random) =>
    withStrength(
      draw(random, {
        structures: [structure.selfExpressive],
        sets: [nonnegative, nonnegative, free, simplex('columns')],
        losses: [
          ...commonLosses,
          [loss.squaredError],
          loss.lossFamilies.flat().filter(({ name }) => name.startsWith('l21')),
        ],
        regularizers: [[penalty.l21('rows')]],
      }),
      random.pick([3, 10, 30]),
    ),

  units: (random) => {
    const unit = random.pick([1e7, 1e-7]);
    const size = () => Math.sqrt(unit);
    return stretched(random, { name: `in units of ${unit.toExponential()}`, W: size, H: size });
  },

  uneven: (random) => {
    const spread = () => 10 ** random.uniform(-2, 2);
    const outlier = (line) => (line === 0 ? 1e4 : 1);
    const stretch = random.pick([
      { name: 'uneven rows', W: spread },
      { name: 'uneven columns', H: spread },
      { name: 'uneven rows and columns', W: spread, H: spread },
      { name: 'one huge row', W: outlier },
    ]);
    return stretched(random, stretch);
  },

  heavy: (random) =>
    anchored(
      withStrength(
        draw(random, {
          sets: [nonnegative, nonnegative, free, simplex('rows')],
          losses: commonLosses,
          regularizers: [[smoothness], [smoothness], variations, [penalty.orthogonality], [penalty.sumsToOne]],
        }),
        random.pick([1e2, 1e4, 1e6, 1e8]),
      ),
    ),

  scalable: (random) => {
    const set = random.pick([nonnegative, nonnegative, ...mainSets.filter(({ cone }) => cone)]);
    const shrinking = penalty.regularizerFamilies.filter(([{ make, keepsScale }]) => make && !keepsScale);
    const recipe = draw(random, {
      sets: [set],
      otherSets: [nonnegative, nonnegative, free],
      losses: random.pick([commonLosses, loss.lossFamilies]),
      regularizers: [...shrinking, [lasso], ...(set === nonnegative ? concavePenalties : [])],
    });
    return { ...recipe, fixedScale: [recipe.structure.partner[recipe.main]] };
  },
};
