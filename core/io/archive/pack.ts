import { describeValue, isRecord } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import { type Matrix, storedValues, toMatrix } from '../../numeric/matrix/matrix.js';
import { type Names, sameNames } from '../../numeric/matrix/names.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import type { NpyArray } from '../binary/npy.js';
import { limits } from '../common/limits.js';

/** Stands for the result of an earlier call in a list of calls. */
export class Earlier {
  constructor(readonly position: number) {}
}

/** Plain values and matrices as JSON, with the numbers of the matrices and their lists of names taken out. */
export interface Packed {
  readonly content: Record<string, unknown>;
  readonly names: Names[];
  readonly arrays: Map<string, NpyArray>;
}

/** A name as one step of a member's path. Without dots and slashes, it stays in its folder when it is unzipped. */
const escaped = (name: string | number): string =>
  String(name).replace(/[^\p{L}\p{N}_ ()+-]/gu, (letter) => `%${letter.codePointAt(0)?.toString(16)};`);

class Packer {
  readonly names: Names[] = [];
  readonly arrays = new Map<string, NpyArray>();
  private readonly stored = new Map<Float64Array, { matrix: Matrix; key: string }>();

  constructor(private readonly unshared: readonly string[]) {}

  private position(names: Names | undefined): number | undefined {
    if (!names) return undefined;
    const texts = Array.from(names, String);
    const known = this.names.findIndex((other) => sameNames(other, texts));
    return known >= 0 ? known : this.names.push(texts) - 1;
  }

  private store(matrix: Matrix, path: string): string {
    const { rows, columns } = matrix;
    const values = storedValues(matrix);
    const known = this.unshared.includes(path.split('/')[0]) ? undefined : this.stored.get(values);
    const isAlike = matrix instanceof DenseMatrix && known?.matrix instanceof DenseMatrix && known.matrix.rows === rows;
    if (known && (isAlike || known.matrix === matrix)) return known.key;
    this.stored.set(values, { matrix, key: path });
    if (matrix instanceof DenseMatrix) this.arrays.set(path, { shape: [rows, columns], data: values });
    else
      for (const [part, data] of Object.entries({
        data: values,
        indices: matrix.columnIndices,
        indptr: matrix.rowStarts,
      }))
        this.arrays.set(`${path}/${part}`, { shape: [data.length], data });
    return path;
  }

  private matrix(matrix: Matrix, path: string): object {
    return {
      [matrix instanceof SparseMatrix ? '$sparse' : '$dense']: this.store(matrix, path),
      shape: [matrix.rows, matrix.columns],
      rowNames: this.position(matrix.rowNames),
      columnNames: this.position(matrix.columnNames),
    };
  }

  record(value: Record<string, unknown>, path: string, depth: number): Record<string, unknown> {
    const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
    return Object.fromEntries(
      entries.map(([name, entry]) => [name, this.value(entry, `${path}${escaped(name)}`, depth + 1)]),
    );
  }

  private value(value: unknown, path: string, depth: number): unknown {
    // An escaped object takes two levels of JSON.
    if (2 * depth + 4 > limits.nesting)
      throw new PartwiseError('limit', `${path} is nested too deeply, or holds itself. Give it a flatter form.`);
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return { $undefined: true };
    if (Object.is(value, -0)) return { $number: '-0' };
    if (typeof value === 'number') return Number.isFinite(value) ? value : { $number: String(value) };
    if (value instanceof Earlier) return { $call: value.position };
    if (value instanceof DenseMatrix || value instanceof SparseMatrix) return this.matrix(value, path);
    if (Array.isArray(value)) return Array.from(value, (entry, at) => this.value(entry, `${path}/${at}`, depth + 1));
    if (ArrayBuffer.isView(value) && typeof (value as Float64Array)[0] !== 'bigint') {
      const data = Float64Array.from(value as Float64Array);
      this.arrays.set(path, { shape: [data.length], data });
      return { $vector: path };
    }
    if (isRecord(value) && typeof value.get !== 'function') {
      const entries = this.record(value, `${path}/`, depth);
      return Object.keys(entries).some((name) => name.startsWith('$')) ? { $object: entries } : entries;
    }
    if (typeof value === 'object' && ('rows' in value || 'dataSync' in value))
      return this.matrix(toMatrix(path, value), path);
    const kinds = 'A file holds numbers, strings, lists, plain objects and matrices, and never code';
    const advice = 'Let the definition of the constraint or the model close over it instead';
    throw new PartwiseError('unsupported', `${path} is ${describeValue(value)}. ${kinds}. ${advice}.`);
  }
}

/** A matrix that occurs twice is stored once, but those under the fields `unshared` always get arrays of their own. */
export function pack(content: Record<string, unknown>, unshared: readonly string[] = []): Packed {
  const packer = new Packer(unshared);
  return { content: packer.record(content, '', 0), names: packer.names, arrays: packer.arrays };
}
