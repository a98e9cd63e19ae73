import { isRecord } from '../../base/checks.js';
import { DenseMatrix, type MatrixNames } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import type { Names } from '../../numeric/matrix/names.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { fromCompressed } from '../binary/arrays.js';
import { damaged } from '../common/limits.js';
import { Earlier } from './pack.js';
import { anything, byName, listOf, oneOf, text, whole } from './shapes.js';

/** The values of an array, row by row. */
export type ArrayReader = (key: string) => { readonly shape: readonly number[]; readonly data: Float64Array };

type Tagged = Record<string, unknown>;

class Unpacker {
  private readonly sparse = new Map<string, SparseMatrix>();

  constructor(
    private readonly names: readonly Names[],
    private readonly read: ArrayReader,
  ) {}

  private matrix(tagged: Tagged, place: string): Matrix {
    const shape = listOf(whole(0))(tagged.shape, `${place}.shape`);
    const [rows, columns] = shape;
    const [rowNames, columnNames] = ['rowNames', 'columnNames'].map((field, axis) => {
      if (tagged[field] === undefined) return undefined;
      const names = this.names[whole(0, this.names.length)(tagged[field], `${place}.${field}`)];
      if (names.length === shape[axis]) return names;
      throw damaged(`${place} is ${shape.join(' × ')}, but has ${names.length} ${field}`);
    });
    const names: MatrixNames = { rowNames, columnNames };
    const key = text(tagged.$dense ?? tagged.$sparse, `the array of ${place}`);
    if (shape.length !== 2) throw damaged(`${place} has the shape ${shape.slice(0, 8).join(' × ')}`);
    if ('$sparse' in tagged) return SparseMatrix.wrap(this.compressed(key, shape), names);
    const array = this.read(key);
    if (array.shape.join() === shape.join()) return new DenseMatrix(rows, columns, array.data, names);
    throw damaged(`${place} is ${rows} × ${columns}, but its array is ${array.shape.join(' × ')}`);
  }

  /** Built once, however often a file refers to it. */
  private compressed(key: string, shape: readonly number[]): SparseMatrix {
    const [starts, indices, values] = ['indptr', 'indices', 'data'].map((part) => this.read(`${key}/${part}`).data);
    const matrix = this.sparse.get(key) ?? fromCompressed(shape, 'rows', starts, indices, values);
    if (matrix.rows !== shape[0] || matrix.columns !== shape[1]) throw damaged(`'${key}' has two shapes`);
    this.sparse.set(key, matrix);
    return matrix;
  }

  record(value: unknown, place: string): Tagged {
    const entries = Object.entries(byName(anything)(value, place));
    return Object.fromEntries(entries.map(([name, entry]) => [name, this.value(entry, `${place}.${name}`)]));
  }

  private value(value: unknown, place: string): unknown {
    if (Array.isArray(value)) return value.map((entry, at) => this.value(entry, `${place}[${at}]`));
    if (!isRecord(value)) return value;
    const tag = Object.keys(value).find((name) => name.startsWith('$'));
    switch (tag) {
      case undefined:
        return this.record(value, place);
      case '$object':
        return this.record(value[tag], place);
      case '$undefined':
        return undefined;
      case '$number':
        return Number(oneOf('NaN', 'Infinity', '-Infinity', '-0')(value[tag], place));
      case '$call':
        return new Earlier(whole(0)(value[tag], place));
      case '$vector':
        return this.read(text(value[tag], place)).data;
      case '$dense':
      case '$sparse':
        return this.matrix(value, place);
      default:
        throw damaged(`${place} has the unknown tag '${tag.slice(0, 40)}'`);
    }
  }
}

/** The inverse of `pack`. */
export const unpack = (content: unknown, names: readonly Names[], read: ArrayReader): Record<string, unknown> =>
  new Unpacker(names, read).record(content, 'header');
