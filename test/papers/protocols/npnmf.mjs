import { DenseMatrix, data, evaluate, nearestNeighborLabels, npnmf, pseudoInverse, selectRows } from 'partwise';
import { hiddenAccuracy, revealLabels } from '../partial-labels.mjs';
import { loadLabelled, plainNmf } from '../scoring.mjs';

const experiment = ({ file, images, rank, projection, ...described }) => ({
  setting: `4 training images a person, rank ${rank}, μ = 1, 5 neighbours, mapped by the ${projection}`,
  measure: '1-NN accuracy',
  seeds: 3,
  ...described,
  run: async ({ path, seed, timed }) => {
    const { X: pixels, truth } = await loadLabelled(path(file));
    const X = DenseMatrix.from(pixels.rows, pixels.columns, (i, j) => pixels.get(i, j) / 255);
    const labels = revealLabels(truth, 4 / images, seed);
    const train = selectRows(
      X,
      [...labels.keys()].filter((i) => labels[i] !== null),
    );
    const score = (codes) => [hiddenAccuracy(truth, labels, nearestNeighborLabels(codes, labels, codes))];
    const fit = await timed(() => npnmf({ rank, projection }).fit(train, { seed }));
    const { components } = await plainNmf(train, rank, seed);
    const P = projection === 'transpose' ? components.transpose() : pseudoInverse(components);
    return {
      ours: score((await fit.transform(X)).codes),
      nmf: score(await evaluate(data('X', ['n', 'm']).matmul(data('P', ['m', 'k'])), { X, P })),
    };
  },
});

export default [
  {
    data: 'ORL',
    file: 'orl_32x32.mat',
    images: 10,
    rank: 81,
    projection: 'pseudo-inverse',
    reported: '91.4',
    target: [85],
  },
  {
    data: 'Yale',
    file: 'yale_32x32.mat',
    images: 11,
    rank: 151,
    projection: 'transpose',
    reported: '70.3',
    target: [49],
  },
].map(experiment);
