import { PartwiseError } from '../base/errors.js';
import { type Matrix, toDense } from '../numeric/matrix/matrix.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';
import type { Entry, LabelList, List, Numbers, Texts } from './common/contents.js';
import { childrenOf, type Found, pickOnly } from './select.js';

const isVector = (shape: readonly number[]): boolean => shape.filter((side) => side !== 1).length <= 1;

export async function extractMatrix(start: Found, rowAxis = 0): Promise<Matrix> {
  const found = await pickOnly(start, { one: 'matrix', many: 'matrices' }, ({ kind }) => kind === 'numbers');
  const entry = found.entry as Numbers;
  if (rowAxis >= Math.max(entry.shape.length, 1)) {
    const seen = `the array has the shape ${entry.shape.join(' × ')}, and so no axis ${rowAxis}`;
    throw new PartwiseError('option', `${seen}. The option rowAxis counts from 0.`);
  }
  const matrix = entry.read(rowAxis);
  return matrix instanceof SparseMatrix && rowAxis === 1 ? matrix.transpose() : matrix;
}

async function itemsOf({ items }: List): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const open of items) entries.push(await open());
  return entries;
}

/** A cell array of numeric arrays that are more than vectors of labels. */
async function isViews(entry: Entry): Promise<boolean> {
  if (entry.kind !== 'list') return false;
  const items = await itemsOf(entry);
  return items.every(({ kind }) => kind === 'numbers') && items.some((item) => !isVector((item as Numbers).shape));
}

export async function extractMatrices(start: Found, rowAxis: number | undefined): Promise<Matrix[]> {
  const { path, entry } = start;
  if (entry.kind === 'numbers') return [await extractMatrix(start, rowAxis)];
  const whole = entry.kind === 'list' || (entry.kind === 'group' && path !== '');
  const list = whole
    ? start
    : await pickOnly(start, { one: 'cell array of matrices', many: 'cell arrays of matrices' }, isViews);
  const matrices: Matrix[] = [];
  for (const [path, open] of childrenOf(list))
    matrices.push(await extractMatrix({ path, entry: await open() }, rowAxis));
  return matrices;
}

const valuesOf = (entry: Numbers | Texts): LabelList =>
  entry.kind === 'texts' ? entry.read() : Array.from(toDense(entry.read()).data);

const isLabelVector = (entry: Entry): entry is Numbers | Texts =>
  entry.kind === 'texts' || (entry.kind === 'numbers' && isVector(entry.shape));

/** A vector; a cell array with one label in each cell; or one that repeats the same vector for each view. */
async function labelsIn(entry: Entry): Promise<LabelList | undefined> {
  if (isLabelVector(entry)) return valuesOf(entry);
  if (entry.kind !== 'list' || entry.items.length === 0) return undefined;
  const items = await itemsOf(entry);
  if (!items.every(isLabelVector) || items.some(({ kind }) => kind !== items[0].kind)) return undefined;
  const parts = items.map(valuesOf);
  if (parts.every(({ length }) => length === 1)) return parts.flat() as LabelList;
  const [first] = parts;
  const same = parts.every(
    (part) => part.length === first.length && part.every((label, place) => label === first[place]),
  );
  return same ? first : undefined;
}

export async function extractLabels(start: Found): Promise<LabelList> {
  const direct = await labelsIn(start.entry);
  if (direct) return direct;
  // Single numbers and strings beside the data are settings and notes.
  const isLabels = async (entry: Entry): Promise<boolean> => ((await labelsIn(entry))?.length ?? 0) > 1;
  const { entry } = await pickOnly(start, { one: 'list of labels', many: 'lists of labels' }, isLabels);
  return (await labelsIn(entry)) as LabelList;
}
