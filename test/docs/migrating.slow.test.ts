// What docs/migrating.md says of scikit-learn, against scikit-learn. It needs Debian's python3-sklearn:
// without that it skips, or under CI=true fails.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import * as p from '../../index.js';
import { randomRows } from '../support/numbers.js';
import { root } from './run-modules.js';

const python = '/usr/bin/python3';
const [X, W, H] = [randomRows(30, 12, 1, 0.1, 5), randomRows(30, 3, 2), randomRows(3, 12, 3)];
const labels = [X.map((_, i) => i % 3), X.map(([value]) => Math.floor(value))];

const mu = { solver: 'mu', max_iter: 20 };
const penalties = { ...mu, alpha_W: 0.02, alpha_H: 0.01, l1_ratio: 0.3 };
const pairs = [
  [mu, 'frobenius', 'multiplicative'],
  [{ ...mu, beta_loss: 'kullback-leibler' }, 'kl', 'multiplicative'],
  [{ ...mu, beta_loss: 'itakura-saito' }, 'itakura-saito', 'multiplicative'],
  [{ ...mu, beta_loss: 1.5 }, 1.5, 'multiplicative'],
  [{ solver: 'cd', max_iter: 1 }, 'frobenius', { method: 'hals', innerIterations: 1 }],
  [penalties, 'frobenius', 'multiplicative'],
  [{ ...penalties, l1_ratio: 1, beta_loss: 'kullback-leibler' }, 'kl', 'multiplicative'],
];

const isInstalled = spawnSync(python, ['-c', 'import sklearn']).status === 0;

describe.runIf(isInstalled || process.env.CI === 'true')('scikit-learn', () => {
  let theirs = {};
  beforeAll(() => {
    if (!isInstalled) throw new Error(`${python} cannot import sklearn. Run \`apt install python3-sklearn\`.`);
    const input = JSON.stringify({ X, W, H, labels, settings: pairs.map(([settings]) => settings) });
    theirs = JSON.parse(execFileSync(python, ['-W', 'ignore', join(root, 'test/docs/scikit-learn.py')], { input }));
  });

  test.each(pairs)('takes the same steps with %j', async (settings, loss, solver) => {
    const { alpha_W, alpha_H, l1_ratio: ratio, max_iter: maxIterations } = settings;
    const [plain, twice] = [p.nmf({ rank: 3, loss }), loss === 'frobenius' ? 2 : 1];
    const penalty = (V, weight) =>
      p
        .l1(V)
        .times(ratio)
        .plus(p.sumSquares(V).times((1 - ratio) / 2))
        .times(twice * weight);
    const model = alpha_W
      ? plain.plus(penalty(plain.symbols.W, 12 * alpha_W), penalty(plain.symbols.H, 30 * alpha_H))
      : plain;
    const fit = await model.fit(X, { init: { W, H }, solver, maxIterations, tolerance: 0, backend: 'float64' });
    const { codes, components, error } = theirs.fits[pairs.findIndex(([known]) => known === settings)];
    expect(fit.codes).toBeNear(codes, 1e-10);
    expect(fit.components).toBeNear(components, 1e-10);
    expect(Math.sqrt((2 * fit.terms.fit) / twice)).toBeNear(error, 1e-10);
  });

  test('scales, joins and scores alike', () => {
    expect(p.unitLength(X)).toBeNear(theirs.unit, 1e-12);
    expect(p.knnGraph(X, { neighbors: 4 })).toBeNear(theirs.graph, 0);
    expect([p.normalizedMutualInformation(...labels), p.adjustedRandIndex(...labels)]).toBeNear(theirs.scores, 1e-12);
  });
});
