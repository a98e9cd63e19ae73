import { expect, test } from 'vitest';
import { Consensus } from '../../../../core/numeric/clustering/consensus.js';
import * as p from '../../../../index.js';
import { randomRows } from '../../../support/numbers.js';
import { view } from './svg.js';

const samples = 10_000;
const noise = randomRows(samples, 20, 1, 0);
const labels = noise.map((_, i) => i % 10);
const history = noise.map(([value], iteration) => ({ iteration, objective: 1 + value }));
const runs = [0, 1, 2].map((run) => noise.map((row, i) => (row[run] < 0.1 ? run : labels[i])));

test.each([
  ['codes', () => p.plotCodes(noise, { labels })],
  ['codes with a cluster for each sample', () => p.plotCodes(noise, { labels: [...noise.keys()] })],
  ['consensus', () => p.plotConsensus(new Consensus(runs, 10))],
  ['top features', () => p.plotComponents([0, 1].map((j) => noise.map((row) => row[j])))],
  ['convergence', () => p.plotConvergence({ history })],
])('a plot of %s has under 50 kB and 500 elements for 10 000 entries', async (_, plot) => {
  const { svg, tags } = await view(plot());
  expect(svg.length).toBeLessThan(50_000);
  expect(tags.length).toBeLessThan(500);
});

test('a consensus shows its clusters as blocks', async () => {
  const mixed = [0, 1, 0, 1, 0];
  const [image] = (await view(p.plotConsensus(new Consensus([mixed, mixed], 2)))).images;
  const rows = image.map((row) => row.map(([red]) => (red < 128 ? '#' : '.')).join('')).join(' ');
  expect(['###.. ###.. ###.. ...## ...##', '##... ##... ..### ..### ..###']).toContain(rows);
});
