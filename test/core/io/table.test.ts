import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type ReadOptions, readLabels, readMatrix } from '../../../core/io/index.js';
import { scanDecimal } from '../../../core/io/text/decimal.js';
import { expectRefusal, text } from './files.js';

async function read(content: string | Uint8Array, options?: ReadOptions) {
  const matrix = await readMatrix(typeof content === 'string' ? text(content) : content, options);
  return { values: matrix.to2DArray(), rows: matrix.rowNames, columns: matrix.columnNames };
}

const clean = 'id,Größe,€\nr1,1.5,2000\nr2,-3,4\n';
const values = [
  [1.5, 2000],
  [-3, 4],
];

test.each<[string, string | Uint8Array]>([
  ['clean', clean],
  ['byte-order mark', `\ufeff${clean}`],
  ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['UTF-16, big-endian and unmarked', Buffer.from(clean, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(clean.replace('€', '\x80'), 'latin1')],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['CR, none at the end', clean.trim().replaceAll('\n', '\r')],
  ['decimal commas', 'id;Größe;€\nr1;1,5;2.000\nr2;−3;4'],
  ['quoted decimal commas', 'id,Größe,€\nr1,"1,5",2000\nr2,-3,4'],
  ['grouped thousands', 'id,Größe,€\nr1,1.5,"2,000"\nr2,-3,4'],
  ['declared separator', `sep=:\n${clean.replaceAll(',', ':')}`],
  ['tabs', clean.replaceAll(',', '\t')],
  ['aligned spaces', '  id  Größe   €\n  r1    1.5 2e3 \n  r2\t-3  +4\n'],
  ['padding', clean.replaceAll(',', ' , ')],
  ['quotes', clean.replace(/[^,\n]+/g, '"$&"')],
  ['empty rows', `\n${clean.replaceAll('\n', '\n,,\n\n')}`],
  ['empty margins', clean.replace(/.+/g, ',$&,,')],
  ['title and comments', `My "big" survey\n# made, "by hand\n\n${clean}# end`],
  ['padded title', `Survey of 2024,,\n,,\n${clean}`],
  ['header in a comment', `# made today\n# ${clean}`],
  ['empty corner', clean.slice(2)],
  ['no corner', clean.slice(3)],
  ['labels last', 'Größe,€,id\n1.5,2000,r1\n-3,4,r2'],
])('a table with %s', async (_, content) => {
  expect(await read(content)).toEqual({ values, rows: ['r1', 'r2'], columns: ['Größe', '€'] });
});

test.each<[string, ReadOptions, number[][], string[]?, string[]?]>([
  ['7', {}, [[7]]],
  ['1,2,3', {}, [[1, 2, 3]]],
  ['1\n2', {}, [[1], [2]]],
  ['x\n1\n2', {}, [[1], [2]], undefined, ['x']],
  [
    '0,1,2\n3,4,5',
    {},
    [
      [0, 1, 2],
      [3, 4, 5],
    ],
  ],
  [
    '1,5 2,5\n3 4',
    {},
    [
      [1.5, 2.5],
      [3, 4],
    ],
  ],
  [
    '1.250\t2.500\n3.125\t4.000',
    {},
    [
      [1.25, 2.5],
      [3.125, 4],
    ],
  ],
  [
    '1,NA,\nnan,-Inf,3',
    {},
    [
      [1, NaN, NaN],
      [NaN, -Infinity, 3],
    ],
  ],
  [
    ',0.5\n1.5,2',
    {},
    [
      [NaN, 0.5],
      [1.5, 2],
    ],
  ],
  [
    'id,x\n10,1\n20,2',
    {},
    [
      [10, 1],
      [20, 2],
    ],
    undefined,
    ['id', 'x'],
  ],
  ['id,x\n10,1\n20,2', { labelColumn: 'id' }, [[1], [2]], ['10', '20'], ['x']],
  [
    ',0,1\n0,5,6\n1,7,8',
    {},
    [
      [5, 6],
      [7, 8],
    ],
    ['0', '1'],
    ['0', '1'],
  ],
  [
    ',a\n0,5\n1,7',
    { labelColumn: false },
    [
      [0, 5],
      [1, 7],
    ],
    undefined,
    ['', 'a'],
  ],
  [
    '"a" "b"\n"1" 5 6\n"2" 7 8',
    {},
    [
      [5, 6],
      [7, 8],
    ],
    ['1', '2'],
    ['a', 'b'],
  ],
  [
    'a,1,2,3\nb,7,1,9',
    {},
    [
      [1, 2, 3],
      [7, 1, 9],
    ],
    ['a', 'b'],
  ],
  ['gene 1\t5\ngene 2\t6', {}, [[5], [6]], ['gene 1', 'gene 2']],
  [
    'k;p;c,1,2\nk;p;d,3,4',
    {},
    [
      [1, 2],
      [3, 4],
    ],
    ['k;p;c', 'k;p;d'],
  ],
  ['id,x\n#1,5\nb,6\n# note', {}, [[5], [6]], ['#1', 'b'], ['x']],
  ['#1,5\n#2,6\nb,7', {}, [[5], [6], [7]], ['#1', '#2', 'b']],
  ['id,x\n#1,5\n#2,6', {}, [[5], [6]], ['#1', '#2'], ['x']],
  [
    '1,2\n#3,4\n5,6',
    {},
    [
      [1, 2],
      [5, 6],
    ],
  ],
  ['country,2019,2020\nPeru,1,2', {}, [[1, 2]], ['Peru'], ['2019', '2020']],
  ['My data\nx y z\n1 2 3', {}, [[1, 2, 3]], undefined, ['x', 'y', 'z']],
  ['1,2\n3,4', { header: true }, [[3, 4]], undefined, ['1', '2']],
  ['2 2\n1,2', { skipLines: 1 }, [[1, 2]]],
  [
    '1,5 2,5\n3,5 4,5',
    {},
    [
      [1.5, 2.5],
      [3.5, 4.5],
    ],
    undefined,
    undefined,
  ],
  ['v\n1,5\n2,5', { decimal: ',' }, [[1.5], [2.5]], undefined, ['v']],
  ['1.234;5', { decimal: ',' }, [[1234, 5]]],
  ['n,x,k,y\na,1,u,2', { skipColumns: ['k'] }, [[1, 2]], ['a'], ['x', 'y']],
])('%j with %j', async (content, options, expected, rows, columns) => {
  expect(await read(content, options)).toEqual({ values: expected, rows, columns });
});

test.each<[string, RegExp, ReadOptions?]>([
  ['', /empty/],
  ['# nothing\n', /no rows/],
  ['a,b\n', /no column of numbers/],
  ['1,2,3\n4,5\n6,7,8', /line 2 has a width of 2.*3 columns/],
  ['1,2\n3,4\n5,6,7', /line 3 has a width of 3/],
  ['1,2\n3,4,5\n6,7,8', /line 1 /],
  ['a,1\nb,1,2\nc,3,4', /line 1 /],
  ['a,b\n1,2\n3,4\n5,6\n7,0x1F', /line 5 has '0x1F' in column 'b'/],
  ['a,b,c\n1,x,2\n3,4,5\n6,7,8', /line 2 has 'x'/],
  ['1,2,3o\n4,5,6', /line 1 .*header: true/],
  ['1 2 3o\n4 5o 6\n7 8 9\n1 1 1', /line [12] /],
  ['a,b\n1,12%\n2,13%', /line 2 has '12%'/],
  ['a,b\n1,"2\n3,4\n5,6', /line 2 /],
  ['a,b,c\n1,x,2\n3,y,4', /text in the column 'b'.*skipColumns/],
  ['a;b\n1,234;5', /line 2 has '1,234'.*decimal/],
  ['a\tb\n750\t1\n2.500\t2', /line 3 has '2.500'.*decimal/],
  ['1,5;2\n2.5;3', /line 2 has '2.5'.*decimal mark/],
  ['v\n1,5\n2,5', /line 1 .*decimal: ','/],
  ['My data\n5 2 3\n9 5 6', /line 1 .*skipLines: 1/],
  ['a,b,c\nkg,m,s\n1,2,3', /line 1 .*skipLines/],
  ['0,1,2\n.5,.1,.2', /line 1 .*header/],
  ['Land,2019,2020\nPeru,5,2', /line 1 .*header/],
  [',5,7\n1,2,3\n2,4,4', /line 1 .*corner/],
  ['a,,\nb,1,2\nc,3,4', /line 1 /],
  ['id,x\na,1\nb,2\nTotal,3', /line 4 holds the totals/],
  ['a,b\n1,2', /line 1 has 'a'/, { header: false }],
])('%j is refused', async (content, message, options) => {
  await expectRefusal(readMatrix(text(content), options), 'file', message);
});

test('a code page that is not Western European has to be named', async () => {
  const bytes = Buffer.from('id,x\n\xcc\xee\xf1\xea\xe2\xe0,1\n', 'latin1');
  await expectRefusal(readMatrix(bytes), 'file', /line 2 .*encoding/);
  expect((await read(bytes, { encoding: 'windows-1251' })).rows).toEqual(['Москва']);
});

test('what first shows far below the top still counts', async () => {
  const top = '1;2;\n'.repeat(1000);
  expect((await read(`${top}0,5;2;7`)).values.at(-1)).toEqual([0.5, 2, 7]);
  await expectRefusal(readMatrix(text(`${top}x;2;`)), 'file', /line 1001 has 'x'/);
});

test.each<[string, ReadOptions, unknown[]]>([
  ['3\n1\n3', {}, [3, 1, 3]],
  ['3,1,3', {}, [3, 1, 3]],
  ['class\nIris setosa\nIris nova', {}, ['Iris setosa', 'Iris nova']],
  ['kind\nM\nB', { variable: 'kind' }, ['M', 'B']],
  ['x,y\n1,a\n2,a', {}, ['a', 'a']],
  ['x,y\n1,01\n2,1', { variable: 'y' }, ['01', '1']],
  ['5,1\n6,0', { labelColumn: -1 }, [1, 0]],
])('the labels of %j', async (content, options, labels) => {
  expect(await readLabels(text(content), options)).toEqual(labels);
});

test('row names are not taken for classes', async () => {
  await expectRefusal(readLabels(text('who,class\na,1\nb,2')), 'option', /variable: 'class'/);
});

test('the fast number parser gives the bits that Number does', () => {
  const spelled = fc.oneof(
    fc
      .tuple(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.nat(24))
      .map(([x, digits]) => x.toExponential(digits)),
    fc
      .tuple(fc.bigInt(0n, 10n ** 24n), fc.integer({ min: -60, max: 40 }))
      .map(([digits, power]) => `${digits}e${power}`),
    fc.bigInt(2n ** 53n, 2n ** 55n).map((tie) => `${tie}.000`),
  );
  const target = new Float64Array(1);
  let parsed = 0;
  const agrees = (cell: string): boolean => {
    if (scanDecimal(text(cell), 0, 46, target, 0) < 0) return true;
    parsed++;
    return Object.is(target[0], Number(cell));
  };
  fc.assert(fc.property(spelled, agrees), { numRuns: 20_000 });
  expect(parsed).toBeGreaterThan(10_000);
});
