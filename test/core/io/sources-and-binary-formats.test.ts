import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { encodeNpy } from '../../../core/io/binary/npy.js';
import { encodeNpz } from '../../../core/io/binary/npz.js';
import { readLabels, readMatrices, readMatrix } from '../../../core/io/index.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { expectRefusal, hdf5File, mat, scratchFolder, text, views } from './files.js';

const square = [
  [1, 2],
  [3, 4],
];
const sparse = [
  [0, 0, 6],
  [5, 0, 0],
];
const file = mat.file(views, mat.compressed);
const valuesOf = async (...request: Parameters<typeof readMatrix>) => (await readMatrix(...request)).to2DArray();

test('every kind of source gives the same matrix, whatever its name', async () => {
  const path = `${scratchFolder()}/wrong name.csv`;
  writeFileSync(path, gzipSync(file));
  const unaligned = Buffer.concat([Buffer.alloc(3), mat.file(views)]).subarray(3);
  const url = pathToFileURL(path);
  for (const source of [path, url, url.href, unaligned, new Uint8Array(file).buffer, new Blob([file])]) {
    expect(await valuesOf(source, { variable: 'X{1}' })).toEqual(square);
  }
});

test('a matrix does not share storage with the bytes that it came from', async () => {
  const bytes = encodeNpy({ shape: [1], data: Float64Array.of(5) });
  const matrix = await readMatrix(bytes);
  bytes.fill(0);
  expect(matrix.get(0, 0)).toBe(5);
});

test('cells, structs and labels', async () => {
  const [first, second] = await readMatrices(file);
  expect([first.to2DArray(), second.to2DArray()]).toEqual([square, sparse]);
  expect(second).toBeInstanceOf(SparseMatrix);
  expect(await valuesOf(file, { variable: 'X{1, 2}', rowAxis: 1 })).toEqual(second.transpose().to2DArray());
  expect(await readLabels(file)).toEqual([7, 8]);
  expect(await readLabels(file, { variable: 'set.note' })).toEqual(['née']);
  expect(await readLabels(mat.file({ y: mat.cell([mat.char('ab'), mat.char('c')]) }))).toEqual(['ab', 'c']);
  const differing = mat.file({ y: mat.cell([mat.dense([1, 2], [1, 2]), mat.dense([1, 2], [2, 1])]) });
  await expectRefusal(readLabels(differing), 'option', /'y\{1\}'.*'y\{2\}'/);
});

test('a stack of images unfolds along the chosen axis', async () => {
  const stack = mat.file({ A: mat.dense([2, 2, 2], [1, 3, 2, 4, 5, 7, 6, 8]) });
  expect(await valuesOf(stack, { rowAxis: 2 })).toEqual([
    [1, 2, 3, 4],
    [5, 6, 7, 8],
  ]);
  await expectRefusal(readMatrix(stack, { rowAxis: 3 }), 'option', /no axis 3/);
});

test.each([
  [{}, /'X\{1\}' \(2 × 2\), 'X\{2\}' \(2 × 3\), 'set.y' \(2 × 1\)/],
  [{ variable: 'x' }, /Did you mean 'X'/],
  [{ variable: 'X{0}' }, /2 items.*Count from 1/],
  [{ variable: 'set.y.z' }, /'set.y' has no parts/],
  [{ varible: 'X' }, /Did you mean 'variable'/],
  [{ header: true }, /MAT file.*header does not apply/],
  [{ encoding: 'klingon' }, /encoding must be/],
])('the options %j are refused', (options, message) => expectRefusal(readMatrix(file, options), 'option', message));

test('the only readable matrix is not picked in silence over an unreadable one', async () => {
  const mixed = mat.file({ X: mat.handle(), y: mat.dense([1, 1], [1]) });
  await expectRefusal(readMatrix(mixed), 'option', /'X' \(not readable\)/);
});

test('sources that are no matrix files', async () => {
  await expectRefusal(readMatrix(`${scratchFolder()}/none.csv`), 'file', /none.csv.*no such file/);
  await expectRefusal(readMatrix(scratchFolder()), 'file', /folder without matrix.mtx/);
  await expectRefusal(readMatrix('1,2\n3,4'), 'option', /TextEncoder/);
  await expectRefusal(readMatrix(square as never), 'option', /needs a path/);
  await expectRefusal(readMatrix(zipSync({ '[Content_Types].xml': text('') })), 'unsupported', /workbook/);
  await expectRefusal(readMatrix(text(`${'matrix.mtx'.padEnd(257, '\0')}ustar`)), 'unsupported', /tar archive/);
  await expectRefusal(readMatrix(text('<!DOCTYPE html>')), 'unsupported', /web page/);
});

test('a 10x folder has names, which must fit the matrix', async () => {
  const folder = scratchFolder();
  writeFileSync(
    `${folder}/s1_matrix.mtx.gz`,
    gzipSync('%%MatrixMarket matrix coordinate integer general\n2 1 1\n2 1 9\n'),
  );
  writeFileSync(`${folder}/s1_features.tsv`, 'E1\tTP53\tGene\r\nE2\tMYC\tGene\r\n');
  writeFileSync(`${folder}/s1_barcodes.tsv`, 'AAC-1\n');
  expect(await readMatrix(folder)).toMatchObject({ rowNames: ['TP53', 'MYC'], columnNames: ['AAC-1'] });
  writeFileSync(`${folder}/s1_barcodes.tsv`, 'barcode\nAAC-1\n');
  await expectRefusal(readMatrix(folder), 'file', /barcodes.tsv: it has 2 names/);
});

test.each(['\t', ',', ';'])('the files of a 10x folder read as a list, with names parted by %j', async (mark) => {
  const files = [
    new File([gzipSync('%%MatrixMarket matrix coordinate integer general\n2 1 1\n2 1 9\n')], 'matrix.mtx.gz'),
    new File(['E1|TP53\n\nE2|MYC\n|\n'.replaceAll('|', mark)], 'genes.tsv'),
    new File(['AAC-1'], 'barcodes.tsv'),
  ];
  const matrix = await readMatrix(files);
  expect([matrix.to2DArray(), matrix.rowNames, matrix.columnNames]).toEqual([[[0], [9]], ['TP53', 'MYC'], ['AAC-1']]);
  expect(await valuesOf([files[0]])).toEqual([[0], [9]]);
  await expectRefusal(readMatrix(files.slice(0, 2)), 'file', /given files.*without barcodes.tsv/);
  await expectRefusal(readMatrix([...files, ...files]), 'file', /2 10x matrices/);
});

test.each([
  ['general\n2 2 1\n0 1 5', /line 3 .*count from 1/],
  ['general\n2 2 1\n1 1 5\n2 2 6', /line 4 is past/],
  ['general\n2 2 2\n1 1 5.000000000', /fewer entries/],
  ['general\n2 2 1\n1 1 5 6', /line 3 should have 3/],
  ['symmetric\n2 2 2\n2 1 5\n1 2 5', /mirror image/],
])('Matrix Market %j is refused', (rest, message) =>
  expectRefusal(readMatrix(text(`%%MatrixMarket matrix coordinate real ${rest}`)), 'file', message),
);

test('HDF5 datasets of either byte order, and text', async () => {
  const bytes = await hdf5File((root) => {
    const group = root.create_group('train');
    group.create_dataset({ name: 'data', data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] });
    group.create_dataset({ name: 'kind', data: ['a', 'é'] });
  });
  expect(await valuesOf(bytes, { variable: '/train/data' })).toEqual(square);
  expect(await readLabels(bytes)).toEqual(['a', 'é']);
  // The type of a 4-byte float; the lowest bit of its second byte is the byte order.
  const swapped = Buffer.from(bytes);
  swapped[swapped.indexOf(Buffer.from([0x20, 0x1f, 0, 4, 0, 0, 0]))] |= 1;
  const start = swapped.indexOf(Buffer.from(Float32Array.of(1, 2, 3, 4).buffer));
  swapped.subarray(start, start + 16).swap32();
  expect(await valuesOf(swapped)).toEqual(square);
});

test('MAT v7.3 cells, sparse matrices, structs and text', async () => {
  const bytes = await hdf5File((root) => {
    const store = root.create_group('#refs#');
    const dense = store.create_dataset({ name: 'a', data: Float64Array.of(1, 3, 2, 4), shape: [2, 2] });
    const group = store.create_group('b');
    group.create_attribute('MATLAB_sparse', 2);
    group.create_dataset({ name: 'jc', data: BigUint64Array.of(0n, 1n, 1n, 2n) });
    group.create_dataset({ name: 'ir', data: BigUint64Array.of(1n, 0n) });
    group.create_dataset({ name: 'data', data: Float64Array.of(5, 6) });
    const data = [dense.create_reference(), group.create_reference()];
    root.create_dataset({ name: 'X', data, shape: [2, 1] }).create_attribute('MATLAB_class', 'cell');
    root.create_group('runs').create_dataset({ name: 'W', data, shape: [2, 1] });
    const note = root
      .create_group('set')
      .create_dataset({ name: 'note', data: Uint16Array.of(104, 105), shape: [2, 1] });
    note.create_attribute('MATLAB_class', 'char');
  }, true);
  expect((await readMatrices(bytes)).map((view) => view.to2DArray())).toEqual([square, sparse]);
  expect(await valuesOf(bytes, { variable: 'runs(2).W' })).toEqual(sparse);
  expect(await readLabels(bytes, { variable: 'set.note' })).toEqual(['hi']);
});

test('without Node, compressed files read and damage shows, but paths are refused', async () => {
  const arrays = { X: { shape: [2, 2], data: Int32Array.of(1, 2, 3, 4) }, y: { shape: [2], data: ['a', '😀'] } };
  const [stored, deflated] = [await encodeNpz(arrays), zipSync({ 'X.npy': encodeNpy(arrays.X) })];
  const versions = vi.spyOn(process, 'versions', 'get').mockReturnValue({} as never);
  onTestFinished(() => versions.mockRestore());
  expect(await valuesOf(gzipSync(file), { variable: 'X{1}' })).toEqual(square);
  expect(await valuesOf(deflated)).toEqual(square);
  expect(await readLabels(stored)).toEqual(['a', '😀']);
  stored[165] ^= 1;
  await expectRefusal(readMatrix(stored), 'file', /checksum/);
  await expectRefusal(readMatrix(gzipSync('1,2').subarray(0, -3)), 'file', /cut short/);
  await expectRefusal(readMatrix('faces.mat'), 'unsupported', /browser has no paths/);
});
