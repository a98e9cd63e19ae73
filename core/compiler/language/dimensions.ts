import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';

/**
 * The dimensions of the rows and the columns. A dimension is a name, a numeral that is its own size,
 * a product 'a*b' (b runs fastest), or 'n-1', which is one shorter than n.
 */
export type Dims = readonly [string, string];

/** `'rows'` treats each row on its own, `'columns'` each column. */
export type Axis = 'rows' | 'columns';
export const axes: readonly Axis[] = ['rows', 'columns'];

export const UNIT = '1';
export const SCALAR: Dims = [UNIT, UNIT];

export const transposedDims = ([rows, columns]: Dims): Dims => [columns, rows];
export const sameDims = (a: Dims, b: Dims): boolean => a[0] === b[0] && a[1] === b[1];
export const showDims = ([rows, columns]: Dims): string => `${rows} × ${columns}`;

export function productDimension(...parts: string[]): string {
  return parts.filter((part) => part !== UNIT).join('*') || UNIT;
}

/** The shape that two shapes broadcast to, if they do. */
export function broadcastDims(a: Dims, b: Dims): Dims | undefined {
  const [rows, columns] = [0, 1].map((axis) => {
    if (a[axis] === UNIT) return b[axis];
    return b[axis] === UNIT || a[axis] === b[axis] ? a[axis] : undefined;
  });
  return rows === undefined || columns === undefined ? undefined : [rows, columns];
}

const isNumeral = (dimension: string): boolean => /^\d+$/.test(dimension);

/** The names whose sizes decide the size of a dimension. */
export function namesIn(dimension: string): string[] {
  const parts = dimension.split('*').map((part) => part.replace(/(-1)+$/, ''));
  return parts.filter((part) => !isNumeral(part));
}

/** NaN while a name in the dimension has no size. */
export function sizeFrom(sizes: ReadonlyMap<string, number>, dimension: string): number {
  if (dimension.includes('*')) return dimension.split('*').reduce((size, part) => size * sizeFrom(sizes, part), 1);
  if (dimension.endsWith('-1')) return sizeFrom(sizes, dimension.slice(0, -2)) - 1;
  return isNumeral(dimension) ? Number(dimension) : (sizes.get(dimension) ?? Number.NaN);
}

export function checkDimension(owner: string, dimension: unknown): string {
  const text = Number.isSafeInteger(dimension) && (dimension as number) > 0 ? String(dimension) : dimension;
  if (typeof text === 'string' && text.split('*').every((part) => part.trim() !== '' && !/^0+$/.test(part)))
    return text;
  throw new PartwiseError(
    'shape',
    `${owner} has the dimension ${describeValue(dimension)}. A dimension is a name such as 'n', or a whole number from 1 up.`,
  );
}

export function checkDims(owner: string, dims: unknown): Dims {
  if (Array.isArray(dims) && dims.length === 2) return [checkDimension(owner, dims[0]), checkDimension(owner, dims[1])];
  throw new PartwiseError(
    'shape',
    `${owner} needs two dimensions, such as ['n', 'm'] or ['n', 1], but got ${describeValue(dims)}.`,
  );
}
