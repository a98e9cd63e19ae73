import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { encodeNpy } from '../../../core/io/binary/npy.js';
import { readBlocks, readLabels, readMatrices, readMatrix } from '../../../core/io/index.js';
import { CHUNK_BYTES } from '../../../core/io/partial/slices.js';
import { expectRefusal, mat, scratchFolder, text, views } from './files.js';

const grid = (rows: number, columns: number, cell: (i: number, j: number) => number, first = 0): number[][] =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(first + i, j)));

function npy(shape: number[], values: number[], change = (header: string) => header): Buffer {
  const bytes = Buffer.from(encodeNpy({ shape, data: Float64Array.from(values) }));
  bytes.write(change(bytes.toString('latin1', 0, 128)).slice(0, 128), 'latin1');
  return bytes;
}

/** A file that notes the longest part that is read of it, and cannot be read whole. */
class Watched extends Blob {
  longest = 0;
  override slice(start = 0, end = this.size): Blob {
    this.longest = Math.max(this.longest, Math.min(end, this.size) - start);
    return super.slice(start, end);
  }
  override arrayBuffer(): Promise<ArrayBuffer> {
    throw new Error('read whole');
  }
}

async function blocksOf(...request: Parameters<typeof readBlocks>): Promise<number[][][]> {
  const blocks: number[][][] = [];
  for await (const block of readBlocks(...request)) blocks.push(block.to2DArray());
  return blocks;
}

test('pieces and blocks cover the rows once, in every format', async () => {
  const cells = grid(7, 3, (i, j) => 10 * i + j);
  const byColumn = grid(3, 7, (j, i) => cells[i][j]).flat();
  const files = [
    npy([7, 3], cells.flat()),
    npy([7, 3], byColumn, (header) => header.replace('False', 'True ')),
    gzipSync(npy([7, 3], cells.flat())),
    mat.file({ X: mat.dense([7, 3], byColumn) }),
    cells.join('\n'),
    `%%MatrixMarket matrix coordinate real general\n7 3 21\n${cells.flatMap((row, i) => row.map((x, j) => `${i + 1} ${j + 1} ${x}`)).join('\n')}`,
  ];
  const path = `${scratchFolder()}/file`;
  for (const file of files) {
    writeFileSync(path, file);
    const pieces = await Promise.all([0, 1, 2].map((piece) => readMatrix(path, { rows: { piece, pieces: 3 } })));
    expect(pieces.map(({ rows }) => rows)).toEqual([2, 2, 3]);
    expect(pieces.flatMap((piece) => piece.to2DArray())).toEqual(cells);
    expect((await readMatrix(path, { rows: { start: 3, end: 5 } })).to2DArray()).toEqual(cells.slice(3, 5));
    expect(await blocksOf(path, { blockSize: 4 })).toEqual([cells.slice(0, 4), cells.slice(4)]);
    expect(await blocksOf(path, { blockSize: 2, rows: { start: 4 } })).toEqual([cells.slice(4, 6), cells.slice(6)]);
  }
});

test('blocks need a size, and a fault names the file', async () => {
  await expectRefusal(blocksOf(text('1'), { blockSize: 0 }), 'option', /blockSize/);
  await expectRefusal(blocksOf(text('1'), { blocksize: 1 } as never), 'option', /'blockSize'/);
  await expectRefusal(blocksOf('absent.csv'), 'file', /'absent.csv'.*no such file/);
});

test('labels and views are cut alike', async () => {
  expect(await readLabels(text('3\n4\n5\n'), { rows: { start: 1 } })).toEqual([4, 5]);
  const matrices = await readMatrices(mat.file(views), { rows: { piece: 1, pieces: 2 } });
  expect(matrices.map((view) => view.to2DArray())).toEqual([[[3, 4]], [[5, 0, 0]]]);
});

test.each([
  [{ start: 2 }, /2 rows, but the option rows starts at 2/],
  [{ end: 3 }, /2 rows, but the option rows ends at 3/],
  [{ start: 1, end: 1 }, /end of the option rows/],
  [{ piece: 2, pieces: 2 }, /no piece 2 of 2/],
  [{ piece: 0, pieces: 3 }, /too few for 3 pieces/],
  [{ piece: 0 }, /number of pieces/],
  [{ piece: 0, pieces: 1, end: 1 }, /mixes two forms/],
  [{ stop: 1 }, /no option 'stop'/],
  [[0, 1], /start: 0, end: 100/],
])('refuses the rows %j', (rows, message) =>
  expectRefusal(readMatrix(new Blob([npy([2, 1], [1, 2])]), { rows } as never), 'option', message),
);

test.skipIf(process.platform === 'win32')('reads the end of an npy file of 8 GB, and notices a cut one', async () => {
  const path = `${scratchFolder()}/large.npy`;
  writeFileSync(path, npy([500_000_001, 2], []));
  await expectRefusal(readMatrix(path, { rows: { end: 1 } }), 'file', /claims 8000000016 bytes/);
  truncateSync(path, 128 + 8e9);
  appendFileSync(path, Float64Array.of(5, 6));
  expect((await readMatrix(path, { rows: { start: 499_999_999 } })).to2DArray().flat()).toEqual([0, 0, 5, 6]);
});

const padding = ' '.repeat(2000);
const count = Math.ceil((1.3 * CHUNK_BYTES) / padding.length);

test('a long table is read in chunks, with its names, quotes and a late decimal comma', async () => {
  const cell = (i: number, j: number): number => i + j + (i > count - 9 ? 0.5 : 0);
  const lines = grid(count, 2, cell).map((row, i) => `"é\r\n${padding}${i}";${row.join(';').replaceAll('.', ',')}\r\n`);
  const top = '\ufeffA title\r\nname;a;b\r\n';
  const file = new Watched([top, ...lines]);
  const X = await readMatrix(file, { rows: { piece: 1, pieces: 2 } });
  expect(X.to2DArray()).toEqual(grid(count - (count >> 1), 2, cell, count >> 1));
  expect([X.columnNames, X.rowNames?.at(-1)]).toEqual([['a', 'b'], `é\r\n${padding}${count - 1}`]);
  expect((await blocksOf(file)).flat()).toEqual(grid(count, 2, cell));
  expect(file.longest).toBeLessThanOrEqual(CHUNK_BYTES + padding.length + 100);
  const spoilt = readMatrix(new Watched([top, ...lines, 'z;1;oops']), { rows: { start: count } });
  await expectRefusal(spoilt, 'file', new RegExp(`line ${2 * count + 3} has 'oops'`));
});

test('a long symmetric Matrix Market file is read in chunks', async () => {
  const lines = Array.from({ length: count }, (_, i) => `${i + 2} ${i + 1} ${i + 1}${padding}\n`);
  const read = (entries: number, ...more: string[]) => {
    const top = `%%MatrixMarket matrix coordinate real symmetric\n${count + 1} ${count + 1} ${entries}\n`;
    return readMatrix(new Watched([top, ...lines, ...more]), { rows: { start: count - 1 } });
  };
  const cell = (i: number, j: number): number => (Math.abs(i - j) === 1 ? Math.max(i, j) : 0);
  expect((await read(count)).to2DArray()).toEqual(grid(2, count + 1, cell, count - 1));
  await expectRefusal(read(count + 1), 'file', /fewer entries/);
  await expectRefusal(read(count - 1), 'file', new RegExp(`line ${count + 2} is past the entries`));
  await expectRefusal(read(count + 1, `${count} ${count + 1} 1`), 'file', /mirror image/);
});
