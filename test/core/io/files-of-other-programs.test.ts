import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readLabels, readMatrices, readMatrix } from '../../../core/io/index.js';
import { toDense } from '../../../core/numeric/matrix/matrix.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { hasShared, sharedPath } from '../../support/shared.js';
import { expectRefusal } from './files.js';

async function checkValue(path: string, variable: string | undefined, expected): Promise<void> {
  const { kind, shape, elements } = expected;
  if (expected.unsupported)
    return expectRefusal(readMatrix(path, { variable }), 'unsupported', /complex|handle|object|records/);
  if (kind === 'char' || kind === 'strings') {
    const strings = expected.rows?.map((row: string) => row.trimEnd()) ?? expected.values;
    return expect(await readLabels(path, { variable })).toEqual(strings);
  }
  for (const [index, item] of (elements ?? []).entries()) {
    const owner = elements.length > 1 ? `${variable}(${index + 1})` : variable;
    if (kind === 'cell') await checkValue(path, `${variable}{${index + 1}}`, item);
    else for (const [field, value] of Object.entries(item)) await checkValue(path, `${owner}.${field}`, value);
  }
  if (elements) return;
  const matrix = await readMatrix(path, { variable });
  const { data } = toDense(matrix);
  expect(matrix instanceof SparseMatrix).toBe(kind === 'sparse');
  expect([matrix.rows, matrix.columns]).toEqual([shape[0] ?? 1, shape.slice(1).reduce((a, b) => a * b, 1)]);
  expect(data.filter((value) => value !== 0)).toHaveLength(expected.nonzeros);
  expect(data.reduce((sum, value, k) => sum + (k + 1) * value, 0)).toBeNear(expected.weightedSum, 1e-9);
  if (expected.values) expect(data).toBeNear(expected.values, 1e-9);
}

describe.skipIf(!hasShared)('files written by other programs', () => {
  const expectations = hasShared ? JSON.parse(readFileSync(sharedPath('formats/expected.json'), 'utf8')) : {};

  test.each(Object.keys(expectations).filter((name) => !expectations[name].lines))('%s', async (name) => {
    const [path, { format, matrix, variables }] = [sharedPath(`formats/${name}`), expectations[name]];
    if (format === 'MAT v4') return expectRefusal(readMatrix(path), 'unsupported', /MAT v4.*-v7/);
    if (matrix) return checkValue(path, undefined, matrix);
    for (const [variable, value] of Object.entries(variables)) await checkValue(path, variable, value);
  });

  test.each([
    ['tenx_v2', 343, 12, 'DSCAM', 'TTTATGCCATCCGTGG-1'],
    ['tenx_v3', 507, 1107, 'CH507-9B2.2', 'TTTGGTTGTAGAATAC-1'],
  ])('%s', async (name, rows, columns, firstGene, lastCell) => {
    const matrix = await readMatrix(sharedPath(`formats/${name}`));
    expect(matrix).toMatchObject({ rows, columns });
    expect([matrix.rowNames[0], matrix.columnNames.at(-1)]).toEqual([firstGene, lastCell]);
  });

  const sets: [
    name: string,
    variable: string | undefined,
    rows: number,
    columns: number,
    labels: string | number,
    classes: number,
  ][] = [
    ['orl_32x32.mat', 'X', 400, 1024, 'Y', 40],
    ['yale_32x32.mat', 'X', 165, 1024, 'Y', 15],
    ['coil20.mat', 'X', 1440, 1024, 'Y', 20],
    ['pie_pose27.mat', 'fea', 2856, 1024, 'gnd', 68],
    ['yaleb_32x32.mat', 'fea', 2414, 1024, 'gnd', 38],
    ['umist_32x32.mat', 'X', 575, 1024, 'Y', 20],
    ['umist_28x23.mat', 'X', 644, 575, 'gnd', 20],
    ['jaffe.mat', 'AllSet.X', 1024, 213, 'AllSet.y', 10],
    ['pixraw10p.mat', 'X', 100, 10000, 'Y', 10],
    ['warpar10p.mat', 'X', 130, 2400, 'Y', 10],
    ['ar_55x40.mat', 'DAT', 2200, 1400, 'labels', 100],
    ['ar_scarves_55x40.mat', 'DAT', 2200, 1200, 'labels', 100],
    ['usps_9298.h5', 'train/data', 7291, 256, 'train/target', 10],
    ['usps_1854.mat', 'X', 1854, 256, 'Y', 10],
    ['usps_11000.mat', 'DAT', 256, 11000, 'labels', 10],
    ['mnist_5k.csv.gz', undefined, 5000, 785, -1, 10],
    ['fashion_mnist_1k.csv', undefined, 1000, 785, 'label', 10],
    ['semeion.data', undefined, 1593, 266, -1, 2],
    ['ionosphere.data', undefined, 351, 34, 'class', 2],
    ['waveform.data', undefined, 5000, 22, 'class', 3],
    ['tdt2.mat', 'fea', 9394, 36771, 'gnd', 30],
    ['reuters21578.mat', 'fea', 8293, 18933, 'gnd', 65],
    ['karate.gml', undefined, 34, 34, 'gt', 2],
    ['dolphins.gml', undefined, 62, 62, 'gt', 2],
    ['football.gml', undefined, 115, 115, 'value', 12],
    ['polbooks.gml', undefined, 105, 105, 'value', 3],
  ];

  test.each(sets)('%s', async (name, variable, rows, columns, labels, classes) => {
    const path = sharedPath(`data/${name}`);
    const matrix = await readMatrix(path, { variable });
    expect([matrix.rows, matrix.columns]).toEqual([rows, columns]);
    const found = await readLabels(path, typeof labels === 'string' ? { variable: labels } : { labelColumn: labels });
    expect(new Set<unknown>(found).size).toBe(classes);
  });

  const viewCounts = {
    '3sources': 3,
    bbcsport: 2,
    handwritten: 6,
    webkb_203: 3,
    webkb_1051: 2,
    msrc_v1: 5,
    reuters_1200: 5,
    orl: 4,
    yale_v73: 3,
  };

  test.each(Object.entries(viewCounts))('the views and labels of %s need no names', async (name, count) => {
    const path = sharedPath(`data/mv_${name}.mat`);
    const [views, labels] = [await readMatrices(path), await readLabels(path)];
    expect(views).toHaveLength(count);
    for (const { rows, columns } of views) expect([rows, columns]).toContain(labels.length);
  });

  test('no data set is left out', () => {
    const covered = [
      ...sets.map(([name]) => name),
      ...Object.keys(viewCounts).map((name) => `mv_${name}.mat`),
      'README.md',
    ];
    expect(readdirSync(sharedPath('data')).sort()).toEqual(covered.sort());
  });
});
