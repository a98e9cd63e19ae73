import { argmaxRows, data, evaluate, labelMatrix, lonmf, ridgeRegression, selectRows } from 'partwise';
import { drawPerClass } from '../partial-labels.mjs';
import { loadLabelled, plainNmf } from '../scoring.mjs';

const times = (A, B) => evaluate(data('A', ['a', 'b']).matmul(data('B', ['b', 'c'])), { A, B });

/** The same classifier, on the projections onto plain NMF's components. Classes count from 1. */
async function classifyByNmf(train, labels, test, rank, seed) {
  const basis = (await plainNmf(train, rank, seed)).components.transpose();
  const targets = labelMatrix(labels.map((label) => label - 1));
  const classifier = ridgeRegression(await times(train, basis), targets, { ridge: 0.01 });
  return argmaxRows(await times(await times(test, basis), classifier)).map((position) => position + 1);
}

export default [
  { data: 'ORL', file: 'orl_32x32.mat', perClass: 2, reported: '92.1', target: [87.7] },
  { data: 'Yale', file: 'yale_32x32.mat', perClass: 3, reported: '86.1', target: [71.6] },
].map(({ file, perClass, ...experiment }) => ({
  ...experiment,
  setting: '5 training images for each person, 32 × 32',
  measure: 'test accuracy',
  seeds: 5,
  run: async ({ path, seed, timed }) => {
    const { X, truth } = await loadLabelled(path(file));
    const drawn = drawPerClass(truth, () => 5, seed);
    const [seen, unseen] = [true, false].map((side) => [...truth.keys()].filter((i) => drawn.has(i) === side));
    const [train, test, labels] = [selectRows(X, seen), selectRows(X, unseen), seen.map((i) => truth[i])];
    const fit = await timed(() => lonmf({ perClass }).fit(train, { labels, seed }));
    const score = (found) => [(100 * unseen.filter((i, at) => found[at] === truth[i]).length) / unseen.length];
    return {
      ours: score(await (await fit.transform(test)).labels()),
      nmf: score(await classifyByNmf(train, labels, test, fit.codes.columns, seed)),
    };
  },
}));
