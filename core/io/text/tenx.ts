import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { gunzipIfPacked } from '../common/inflate.js';
import { type Folder, naming } from '../common/source.js';
import { toUtf8 } from './encoding.js';
import { readMatrixMarket } from './matrix-market.js';
import { Scanner } from './scanner.js';

/** One name for each line: its second cell (a gene's symbol, after its identifier) or else its only one. */
function readNames(bytes: Uint8Array, count: number): string[] {
  // A spreadsheet may have saved the file with another delimiter.
  const scanner = new Scanner(bytes, ['\t', ';', ','].find((mark) => bytes.includes(mark.charCodeAt(0))) ?? '\t');
  const names: string[] = [];
  while (!scanner.done) {
    const [identifier, symbol] = scanner.row().cells;
    if (symbol || identifier) names.push(symbol || identifier);
  }
  if (names.length === count) return names;
  const advice = 'The files must come from one run, and have no header line.';
  throw new PartwiseError('file', `it has ${names.length} names, but the matrix needs ${count}. ${advice}`);
}

/** A folder from Cell Ranger, as it is stored: genes in rows, cells in columns. Files may share a prefix, as at GEO. */
export async function readTenx(folder: Folder, encoding?: string): Promise<Matrix> {
  const names = folder.names.filter((name) => !name.startsWith('.'));
  const matrices = names.filter((name) => /matrix\.mtx(\.gz)?$/.test(name));
  const prefixes = [...new Set(matrices.map((name) => name.slice(0, name.lastIndexOf('matrix.mtx'))))];
  // A browser lists the files of subfolders too, under their bare names.
  if (prefixes.length > 1 || new Set(matrices).size < matrices.length) {
    throw new PartwiseError('file', `it holds ${matrices.length} 10x matrices. Give each sample a folder of its own.`);
  }

  async function readPart<Part>(choices: readonly string[], parse: (bytes: Uint8Array) => Part): Promise<Part> {
    const files = choices.flatMap((choice) => [choice, `${choice}.gz`].map((name) => (prefixes[0] ?? '') + name));
    const name = files.find((file) => names.includes(file));
    if (name)
      return naming(`in ${name}`, async () =>
        parse(await toUtf8(await gunzipIfPacked(await folder.read(name)), encoding)),
      );
    const needs = 'A 10x folder has matrix.mtx, features.tsv (or genes.tsv) and barcodes.tsv; otherwise name a file.';
    throw new PartwiseError('file', `it is a folder without ${choices[0]}. ${needs}`);
  }

  const matrix = await readPart(['matrix.mtx'], readMatrixMarket);
  const rowNames = await readPart(['features.tsv', 'genes.tsv'], (bytes) => readNames(bytes, matrix.rows));
  const columnNames = await readPart(['barcodes.tsv'], (bytes) => readNames(bytes, matrix.columns));
  if (matrix instanceof SparseMatrix) return SparseMatrix.wrap(matrix, { rowNames, columnNames });
  return new DenseMatrix(matrix.rows, matrix.columns, matrix.data, { rowNames, columnNames });
}
