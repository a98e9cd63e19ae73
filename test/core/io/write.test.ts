import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeMatrix, readMatrix, writeMatrix } from '../../../core/io/index.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { expectRefusal, scratchFolder } from './files.js';

const awkward = [
  '',
  '=1+1',
  "'x",
  "'7",
  '007',
  '1,5',
  'NA',
  'id',
  'a"b',
  'a;b',
  'a\nb',
  ' a',
  '#a',
  'é',
  'SEPT2',
  'Total',
  'graph [',
  '\ufeff',
];
const name = fc.oneof(fc.constantFrom(...awkward), fc.string(), fc.nat(3).map(String));
const listOf = <Item>(item: fc.Arbitrary<Item>, length: number) =>
  fc.array(item, { minLength: length, maxLength: length });
const matrices = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 4 })).chain(([rows, columns]) =>
  fc
    .record({
      data: listOf(fc.oneof(fc.double(), fc.nat(3), fc.constantFrom(1.234, Number.NaN)), rows * columns),
      rowNames: fc.option(listOf(name, rows), { nil: undefined }),
      columnNames: fc.option(listOf(name, columns), { nil: undefined }),
    })
    .map((parts) => new DenseMatrix(rows, columns, Float64Array.from(parts.data), parts)),
);

test.each(['csv', 'tsv', 'npy', 'mtx', 'mat', 'npz'] as const)('any matrix comes back from %s', async (format) => {
  const comesBack = fc.asyncProperty(matrices, async (matrix) => {
    const found = await readMatrix(await encodeMatrix(matrix, { format }));
    expect(found.to2DArray()).toEqual(matrix.to2DArray());
    if (format.endsWith('sv'))
      expect([found.rowNames, found.columnNames]).toEqual([matrix.rowNames, matrix.columnNames]);
  });
  await fc.assert(comesBack, { numRuns: Number(process.env.RUNS ?? 300) });
});

test('a first row that counts is not taken for a header', async () => {
  const values = [
    [0, 1, 2],
    [0.5, 0.25, 0.75],
  ];
  expect((await readMatrix(await encodeMatrix(values))).to2DArray()).toEqual(values);
});

test('names that a spreadsheet would run or convert are marked as text', async () => {
  const columnNames = ['=A1', '+x', '-x', '@x', '007', '1/2', 'SEPT2', 'TP53'];
  const bytes = await encodeMatrix(new DenseMatrix(1, 8, undefined, { columnNames }));
  expect(Buffer.from(bytes).toString().split('\n')[0]).toBe(`"'=A1","'+x","'-x","'@x","'007","'1/2","'SEPT2","TP53"`);
});

test('a sparse matrix is written in each format, and stays sparse in Matrix Market', async () => {
  const [folder, matrix] = [scratchFolder(), SparseMatrix.fromTriplets(3, 2, [2, 0], [0, 1], [0.1, -7])];
  for (const file of ['a.csv', 'a.NPY', 'a.mtx']) {
    await writeMatrix(`${folder}/${file}`, matrix);
    expect((await readMatrix(`${folder}/${file}`)).to2DArray()).toEqual(matrix.to2DArray());
  }
  expect(await readMatrix(`${folder}/a.mtx`)).toBeInstanceOf(SparseMatrix);
});

test.each(['mat', 'npz'] as const)('matrices, lists and numbers come back by name from %s', async (format) => {
  const [A, empty] = [
    SparseMatrix.fromTriplets(3, 2, [2, 0], [0, 1], [0.1, -7]),
    SparseMatrix.fromTriplets(2, 3, [], [], []),
  ];
  const bytes = await encodeMatrix(
    { W: [[1, 2, 3]], A, empty, list: Float32Array.of(4, 5), 'λ 1': 6, left: undefined },
    { format },
  );
  const read = (variable: string) => readMatrix(bytes, { variable });
  const found = await Promise.all(['W', 'A', 'empty', 'list', format === 'mat' ? 'lambda_1' : 'λ 1'].map(read));
  expect(found.map((matrix) => matrix.to2DArray())).toEqual([
    [[1, 2, 3]],
    A.to2DArray(),
    empty.to2DArray(),
    [[4], [5]],
    [[6]],
  ]);
  expect(found[1]).toBeInstanceOf(SparseMatrix);
  expect(await readMatrix(await encodeMatrix(A, { format }))).toEqual(found[1]);
  await expectRefusal(read('left'), 'option', /no variable/);
});

test('named matrices are refused where they cannot be written', async () => {
  await expectRefusal(encodeMatrix({ W: [[1]], H: [[2]] }, { format: 'csv' }), 'value', /W, H.*'mat' and 'npz'/);
  await expectRefusal(encodeMatrix({ 'a b': 1, a_b: 2 }, { format: 'mat' }), 'name', /'a b' and 'a_b'/);
  await expectRefusal(
    encodeMatrix({ W: [[1]], note: 'text' as never }, { format: 'npz' }),
    'value',
    /note must be a matrix/,
  );
});

test('a write never touches the old content, and keeps links and permissions', async () => {
  const folder = scratchFolder();
  writeFileSync(`${folder}/a`, 'old');
  chmodSync(`${folder}/a`, 0o600);
  linkSync(`${folder}/a`, `${folder}/before`);
  symlinkSync('a', `${folder}/link`);
  await writeMatrix(`${folder}/link`, [[5]], { format: 'csv' });
  expect(['a', 'before'].map((file) => readFileSync(`${folder}/${file}`, 'utf8'))).toEqual(['5\n', 'old']);
  expect(lstatSync(`${folder}/link`).isSymbolicLink()).toBe(true);
  expect(statSync(`${folder}/a`).mode & 0o777).toBe(0o600);
  expect(readdirSync(folder).sort()).toEqual(['a', 'before', 'link']);
});

test('a write that cannot be done says why', async () => {
  const folder = scratchFolder();
  mkdirSync(`${folder}/taken.csv`);
  await expectRefusal(writeMatrix(`${folder}/taken.csv`, [[1]]), 'file', /is a folder/);
  await expectRefusal(writeMatrix(`${folder}/no/a.csv`, [[1]]), 'file', /no such file or folder/);
  await expectRefusal(writeMatrix(`${folder}/a.xlsx`, [[1]]), 'option', /does not tell/);
  await expectRefusal(
    encodeMatrix(SparseMatrix.fromTriplets(1e5, 1e5, [], [], []), { format: 'npy' }),
    'limit',
    /bytes/,
  );
  await expectRefusal(encodeMatrix(new DenseMatrix(2, 1, undefined, { rowNames: ['a'] })), 'shape', /2 strings/);
});
