import { createRandom } from '../../dist/core/base/random.js';

/** The classes of a random share of each class's samples, and null for the others. */
export function revealLabels(truth, share, seed) {
  const random = createRandom(seed);
  const keys = truth.map(() => random.uniform());
  const shown = [...new Set(truth)].flatMap((label) => {
    const members = [...truth.keys()].filter((i) => truth[i] === label).sort((a, b) => keys[a] - keys[b]);
    return members.slice(0, Math.round(share * members.length));
  });
  return truth.map((label, i) => (shown.includes(i) ? label : null));
}

/** The percentage of the unlabelled samples that got their class. */
export function hiddenAccuracy(truth, labels, found) {
  const hidden = [...truth.keys()].filter((i) => labels[i] === null);
  return (100 * hidden.filter((i) => found[i] === truth[i]).length) / hidden.length;
}

/** The rows of `count(size)` random samples from each class. */
export function drawPerClass(truth, count, seed) {
  const random = createRandom(seed, 9000);
  const keys = truth.map(() => random.uniform());
  const shuffled = [...truth.keys()].sort((a, b) => keys[a] - keys[b]);
  const classes = [...new Set(truth)].map((label) => shuffled.filter((i) => truth[i] === label));
  return new Set(classes.flatMap((members) => members.slice(0, count(members.length))));
}
