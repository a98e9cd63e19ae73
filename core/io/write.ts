import { checkChoice, checkOptions, describeValue } from '../base/checks.js';
import { PartwiseError } from '../base/errors.js';
import { type Matrix, type MatrixLike, toDense, toMatrix } from '../numeric/matrix/matrix.js';
import { writeAtomically } from './common/atomic-write.js';
import { toPath } from './common/disk.js';
import { checkLimit } from './common/limits.js';
import { naming } from './common/source.js';

/** The options of `writeMatrix` and `encodeMatrix`. */
export interface WriteOptions {
  /** `'mtx'` is Matrix Market, and keeps a sparse matrix sparse. Only `'csv'` and `'tsv'` keep names. */
  readonly format?: 'csv' | 'tsv' | 'npy' | 'mtx';
}

type Format = NonNullable<WriteOptions['format']>;

const formats: readonly Format[] = ['csv', 'tsv', 'npy', 'mtx'];

/** `toMatrix` has checked the number of the names. */
function checkNames(what: string, names: readonly unknown[] | undefined): void {
  if (names?.some((name) => typeof name !== 'string'))
    throw new PartwiseError('shape', `its ${what} must be ${names.length} strings, but are ${describeValue(names)}.`);
}

async function encode(matrix: Matrix, format: Format): Promise<Uint8Array<ArrayBuffer>> {
  const { rows, columns } = matrix;
  if (format === 'mtx') return (await import('./text/matrix-market.js')).encodeMatrixMarket(matrix);
  checkLimit('bytes', (format === 'npy' ? 8 : 2) * rows * columns);
  if (format === 'npy')
    return (await import('./binary/npy.js')).encodeNpy({ shape: [rows, columns], data: toDense(matrix).data });
  for (const what of ['rowNames', 'columnNames'] as const) checkNames(what, matrix[what]);
  return (await import('./table/write.js')).encodeTable(matrix, format === 'csv' ? ',' : '\t');
}

/** The bytes of the file that `writeMatrix` would write, for a download or an upload. The default format is CSV. */
export async function encodeMatrix(matrix: MatrixLike, options: WriteOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions('encodeMatrix', options, ['format']);
  const format = checkChoice('The option format', options.format ?? 'csv', formats);
  const checked = toMatrix('The matrix to encode', matrix);
  return naming('Cannot encode the matrix', () => encode(checked, format));
}

/** Writes a matrix without losing a digit, in the format of the extension unless one is given. The write is atomic. */
export async function writeMatrix(path: string | URL, matrix: MatrixLike, options: WriteOptions = {}): Promise<void> {
  checkOptions('writeMatrix', options, ['format']);
  if (typeof path !== 'string' && !(path instanceof URL)) {
    throw new PartwiseError(
      'option',
      `writeMatrix takes a path and then a matrix, but the path is ${describeValue(path)}.`,
    );
  }
  const wanted = options.format ?? formats.find((format) => String(path).toLowerCase().endsWith(`.${format}`));
  if (wanted === undefined) {
    const advice = "End it in .csv, .tsv, .npy or .mtx, or give an option such as { format: 'csv' }.";
    throw new PartwiseError('option', `The path '${path}' does not tell writeMatrix a format. ${advice}`);
  }
  const format = checkChoice('The option format', wanted, formats);
  const checked = toMatrix('The matrix to write', matrix);
  await naming(`Cannot write '${path}'`, async () =>
    writeAtomically(await toPath(path), await encode(checked, format)),
  );
}
