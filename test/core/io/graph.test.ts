import { expect, test } from 'vitest';
import { type ReadOptions, readLabels, readMatrix } from '../../../core/io/index.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { expectRefusal, text } from './files.js';

const path = (a: number, b: number): number[][] => [
  [0, a, 0],
  [a, 0, b],
  [0, b, 0],
];

test.each<[string, ReadOptions, number[][], string[]]>([
  ['# nodes: 3\n10 2\n2 1\n', {}, path(1, 1), ['1', '2', '10']],
  ['a b\nb a\nb c\na b', {}, path(1, 1), ['a', 'b', 'c']],
  ['a b 0,5\nb c 2,0', {}, path(0.5, 2), ['a', 'b', 'c']],
  ['Roads\nfrom,to,km\nNew York,b,3\nb,c,4', {}, path(3, 4), ['New York', 'b', 'c']],
  ['Id;Weight;Source;Target\n0;3;a;b\n1;4;b;c', {}, path(3, 4), ['a', 'b', 'c']],
  ["0 1 {}\n1 2 {'weight': 2.5, 'x': 1}", {}, path(1, 2.5), ['0', '1', '2']],
  ['u\tv\n0\t1\n1\t2', {}, path(1, 1), ['0', '1', '2']],
  ['0 1 3 1999\n1 2 4 2001', { skipColumns: [3] }, path(3, 4), ['0', '1', '2']],
  [
    'a b 2\nb a 3\na a 4',
    { directed: true },
    [
      [4, 2],
      [3, 0],
    ],
    ['a', 'b'],
  ],
])('the edge list %j', async (content, options, values, names) => {
  const matrix = await readMatrix(text(content), { format: 'edges', ...options });
  expect(matrix).toBeInstanceOf(SparseMatrix);
  expect([matrix.to2DArray(), matrix.rowNames, matrix.columnNames]).toEqual([values, names, names]);
});

test('the name of a file marks it as an edge list, unless the user says otherwise', async () => {
  const file = new File(['1 2\n2 3'], 'roads.edges');
  expect((await readMatrix(file)).to2DArray()).toEqual(path(1, 1));
  expect((await readMatrix(file, { format: 'table' })).rows).toBe(2);
});

test.each([
  ['a b 1\nb a 2', /weights .*directed: true/],
  ['a b\nb c 2', /line 2 /],
  ['a b 1\nb c heavy', /line 2 has 'heavy'/],
  ['1 2 3 4', /skipColumns/],
  ['user,item\nann,1\nbob,2', /line 1 .*header/],
  ['gene1,gene2\nTP53,MDM2', /line 1 .*header/],
])('the edge list %j is refused', async (content, message) => {
  await expectRefusal(readMatrix(text(content), { format: 'edges' }), 'file', message);
});

const gml = `Creator "x [y]" # a note
graph [ directed 0
  node [ id 7 label "Zo&#235; &amp; co" gt 1 graphics [ x 1.5 ] ] node [ id 3 gt 2 ] node [ id 5 label "c" gt 1 ]
  edge [ source 7 target 3 value 2.5 ] edge [ source 5 target 3 ] ]`;

test('GML gives weights, names and an attribute', async () => {
  const matrix = await readMatrix(text(gml));
  expect([matrix.to2DArray(), matrix.rowNames]).toEqual([path(2.5, 1), ['Zoë & co', '3', 'c']]);
  expect((await readMatrix(text(gml.replace('directed 0', 'directed 1')))).to2DArray()[1]).toEqual([0, 0, 0]);
  expect(await readLabels(text(gml))).toEqual([1, 2, 1]);
  await expectRefusal(readLabels(text(gml), { variable: 'GT' }), 'option', /Did you mean 'gt'/);
});

test.each([
  [gml.slice(0, -1), /cut short/],
  [gml.replace('source 5', 'source 6'), /edge number 2 has the source '6'/],
  [gml.replace('id 3', 'id 7'), /node number 2 has no id of its own/],
  [gml.replace('gt 2', 'gt'), /line 3 has ']'/],
])('faulty GML is refused: %#', async (content, message) => {
  await expectRefusal(readMatrix(text(content)), 'file', message);
});
