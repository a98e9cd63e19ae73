// One matrix in each format whose reader takes another path in a browser than in Node.
import { deflateSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { File, ready } from 'h5wasm';

export const cells = [
  [1.5, 0, 3],
  [4, 5, 6],
];
const bytesOf = (Type, ...values) => Buffer.from(Type.from(values).buffer);
const byRows = bytesOf(Float64Array, ...cells.flat());

function npy() {
  const header = `${"{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }".padEnd(117)}\n`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, 'latin1'), byRows]);
}

/** MAT v5 with one compressed array: its flags, its shape, its name X, and its cells column by column. */
function mat() {
  const tagged = (type, body) => Buffer.concat([bytesOf(Uint32Array, type, body.length), body]);
  const head = bytesOf(Uint32Array, 6, 8, 6, 0, 5, 8, 2, 3, 1, 1, 'X'.charCodeAt(0), 0);
  const byColumns = bytesOf(Float64Array, ...[0, 1, 2].flatMap((j) => cells.map((row) => row[j])));
  const array = tagged(14, Buffer.concat([head, tagged(9, byColumns)]));
  return Buffer.concat([Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\0\x01IM`), tagged(15, deflateSync(array))]);
}

async function hdf5() {
  const { FS } = await ready;
  const file = new File('/cells.h5', 'w');
  file.create_dataset({ name: 'X', data: Float64Array.from(cells.flat()), shape: [2, 3] });
  file.close();
  return FS.readFile('/cells.h5');
}

const table = 'été;größe;année\r\n1,5;0;3\r\n4;5;6\r\n';

export const makeFiles = async () => ({
  'utf-8.csv': Buffer.from(table),
  'windows.csv': Buffer.from(table, 'latin1'),
  'utf-16.csv': Buffer.from(`\ufeff${table}`, 'utf16le'),
  'cells.mtx.gz': gzipSync(
    '%%MatrixMarket matrix coordinate real general\n2 3 5\n1 1 1.5\n1 3 3\n2 1 4\n2 2 5\n2 3 6\n',
  ),
  'cells.npy': npy(),
  'cells.npz': zipSync({ 'X.npy': npy() }),
  'cells.mat': mat(),
  'cells.h5': await hdf5(),
});
