import type { Matrix } from '../matrix.js';
import { hasSignature } from './binary/bytes.js';
import { readMat } from './binary/mat.js';
import type { Numbers } from './contents.js';
import type { ReadOptions } from './options.js';
import { follow, pickOnly } from './select.js';
import { load, type MatrixSource } from './source.js';
import { readTable } from './table/read.js';
import { toUtf8 } from './text/encoding.js';

export async function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<Matrix> {
  const { bytes } = (await load(source)) as { bytes: Uint8Array };
  if (!hasSignature(bytes, 'MATLAB')) return readTable(await toUtf8(bytes, options.encoding), options);
  const start = await follow(await readMat(bytes), options.variable);
  const { entry } = await pickOnly(start, { one: 'matrix', many: 'matrices' }, ({ kind }) => kind === 'numbers');
  return (entry as Numbers).read();
}
