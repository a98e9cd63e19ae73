import { expect, test } from 'vitest';
import * as p from '../../../../index.js';
import { hasShared, sharedPath } from '../../../support/shared.js';
import { view } from './svg.js';

test.skipIf(!hasShared)('the components of faces are parts: each is bright in a small share of the image', async () => {
  const faces = await p.readMatrix(sharedPath('data/yaleb_32x32.mat'), { variable: 'fea' });
  const fit = await p.nmf({ rank: 36 }).fit(faces, { maxIterations: 50, threads: 1 });
  const brightShare = async (source) => {
    const { images } = await view(p.plotComponents(source, { image: { height: 32, width: 32, order: 'columns' } }));
    const pixels = images.flat(2);
    return pixels.filter(([red]) => red > 127).length / pixels.length;
  };
  const whole = await brightShare(
    p.selectRows(
      faces,
      Array.from({ length: 36 }, (_, at) => 64 * at),
    ),
  );
  expect(await brightShare(fit)).toBeLessThan(whole / 4);
});
