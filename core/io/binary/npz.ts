import { PartwiseError } from '../../base/errors.js';
import { storedValues } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { type Entry, type Group, matrixEntry, type Opener, unreadable } from '../common/contents.js';
import { damaged } from '../common/limits.js';
import { checkIndices, checkSparseShape, fromCompressed } from './arrays.js';
import { decodeNpy, encodeNpy, type NpyArray } from './npy.js';
import { readZip } from './zip.js';

/** The arrays in a NumPy archive, by name. */
function decodeNpz(bytes: Uint8Array): Group {
  const files = readZip(bytes);
  const members = new Map<string, Opener>();
  for (const [name, extract] of files) {
    if (name.endsWith('.npy')) members.set(name.slice(0, -4), async () => decodeNpy(await extract()));
  }
  if (members.size > 0) return { kind: 'group', separator: '/', members };
  const workbook = files.has('[Content_Types].xml') || files.has('content.xml');
  const message = workbook
    ? 'it is a workbook. Save the sheet as CSV.'
    : 'it is a zip archive with no npy array. Unpack it first.';
  throw new PartwiseError('unsupported', message);
}

/** An archive that numpy.load opens. It is not compressed, and the same arrays give the same bytes. */
export async function encodeNpz(arrays: Readonly<Record<string, NpyArray>>): Promise<Uint8Array> {
  const { zipSync } = await import('fflate');
  const files = Object.fromEntries(Object.entries(arrays).map(([name, array]) => [`${name}.npy`, encodeNpy(array)]));
  return zipSync(files, { level: 0, mtime: new Date(2000, 0, 1) });
}

async function numbersIn({ members }: Group, name: string): Promise<Float64Array> {
  const entry = await members.get(name)?.();
  if (entry?.kind !== 'numbers') throw damaged(`its sparse matrix lacks the part '${name}'`);
  return storedValues(entry.read());
}

async function readCoordinates(archive: Group, shape: readonly number[], values: Float64Array): Promise<SparseMatrix> {
  const both = archive.members.has('coords') ? await numbersIn(archive, 'coords') : undefined;
  const i = both?.subarray(0, values.length) ?? (await numbersIn(archive, 'row'));
  const j = both?.subarray(values.length) ?? (await numbersIn(archive, 'col'));
  if (i.length !== values.length || j.length !== values.length)
    throw damaged('its indices and values differ in number');
  checkIndices(i, i.length, shape[0]);
  checkIndices(j, j.length, shape[1]);
  return SparseMatrix.fromTriplets(shape[0], shape[1], i, j, values);
}

/** The matrix that scipy.sparse.save_npz wrote, or else the arrays themselves. */
async function readArrays(archive: Group): Promise<Entry> {
  const { members } = archive;
  const format = members.has('shape') && members.has('data') ? await members.get('format')?.() : undefined;
  if (format?.kind !== 'texts') return archive;
  const [layout] = format.read();
  if (!['csr', 'csc', 'coo'].includes(layout))
    return unreadable(`a sparse matrix in the layout '${layout}'`, 'Save its tocsr().');
  const data = await members.get('data')?.();
  if (data?.kind === 'unreadable') return data;
  const values = await numbersIn(archive, 'data');
  const shape = [...(await numbersIn(archive, 'shape')).subarray(0, 64)];
  checkSparseShape(shape);
  if (layout === 'coo') return matrixEntry(await readCoordinates(archive, shape, values));
  const [starts, indices] = [await numbersIn(archive, 'indptr'), await numbersIn(archive, 'indices')];
  return matrixEntry(fromCompressed(shape, layout === 'csr' ? 'rows' : 'columns', starts, indices, values));
}

/** The arrays `A/indptr`, `A/data` and so on count as one member A, which is how `writeMatrix` stores a sparse matrix. */
export async function readNpz(bytes: Uint8Array): Promise<Entry> {
  const archive = decodeNpz(bytes);
  const [members, matrices] = [new Map<string, Opener>(), new Map<string, Map<string, Opener>>()];
  for (const [name, open] of archive.members) {
    const [, stem, part] = /^(.*)\/(format|shape|indptr|indices|data)$/s.exec(name) ?? [];
    if (!archive.members.has(`${stem}/indptr`) || !archive.members.has(`${stem}/format`)) members.set(name, open);
    else {
      const parts = (matrices.get(stem) ?? new Map()).set(part, open);
      matrices.set(stem, parts);
      members.set(stem, () => readArrays({ ...archive, members: parts }));
    }
  }
  return readArrays({ ...archive, members });
}
