import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix, transposeInto } from '../../numeric/matrix/dense.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import type { Numbers } from '../common/contents.js';
import { checkLimit, countCells, damaged } from '../common/limits.js';

const arrayTypes = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f2: Uint16Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** NumPy's notation: signed, unsigned or floating, then the size in bytes. */
export type NumberType = keyof typeof arrayTypes;

export const isNumberType = (type: string): type is NumberType => Object.hasOwn(arrayTypes, type);
export const sizeOf = (type: NumberType): number => arrayTypes[type].BYTES_PER_ELEMENT;

function fromHalfPrecision(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

function fromBigIntegers(values: BigInt64Array | BigUint64Array): Float64Array {
  const numbers = new Float64Array(values.length);
  for (let place = 0; place < values.length; place++) numbers[place] = Number(values[place]);
  return numbers;
}

/** The numbers that `bytes` hold. The result may share their storage. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, littleEndian: boolean): ArrayLike<number> {
  const size = sizeOf(type);
  if (bytes.length % size !== 0) throw damaged(`${bytes.length} bytes do not divide into numbers of ${size} bytes`);
  checkLimit('cells', bytes.length / size);
  const usable = littleEndian && bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  // Sizes are powers of two, so the exclusive or mirrors a place within its number.
  if (!littleEndian) for (let place = 0; place < bytes.length; place++) usable[place] = bytes[place ^ (size - 1)];
  const values = new arrayTypes[type](usable.buffer as ArrayBuffer, usable.byteOffset, bytes.length / size);
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) return fromBigIntegers(values);
  return type === 'f2' ? Float64Array.from(values, fromHalfPrecision) : values;
}

type Order = 'row-major' | 'column-major';

/** Axis `rowAxis` becomes the rows; the other axes run along each row, the last one fastest. */
function unfold(values: ArrayLike<number>, shape: readonly number[], order: Order, rowAxis: number): Float64Array {
  if (order === 'row-major' && rowAxis === 0) return new Float64Array(values);
  const data = new Float64Array(values.length);
  if (data.length === 0) return data;
  if (shape.length === 2 && rowAxis === 0) {
    transposeInto(data, values, shape[1], shape[0]);
    return data;
  }
  const strides = shape.map((_, axis) =>
    countCells(order === 'row-major' ? shape.slice(axis + 1) : shape.slice(0, axis)),
  );
  const axes = [rowAxis, ...[...shape.keys()].filter((axis) => axis !== rowAxis)].reverse();
  const index = shape.map(() => 0);
  for (let cell = 0, source = 0; cell < data.length; cell++) {
    data[cell] = values[source];
    for (const axis of axes) {
      source += strides[axis];
      if (++index[axis] < shape[axis]) break;
      source -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return data;
}

/** A dense array with any number of axes. A vector reads as one column. */
export function denseEntry(shape: readonly number[], order: Order, load: () => ArrayLike<number>): Numbers {
  const count = countCells(shape);
  function read(rowAxis = 0): DenseMatrix {
    const [rows, columns] = [shape[rowAxis] ?? 1, countCells(shape.filter((_, axis) => axis !== rowAxis))];
    checkLimit('cells', count);
    checkLimit('side', Math.max(rows, columns));
    const values = load();
    if (values.length !== count) throw damaged(`a ${shape.join(' × ')} array comes with ${values.length} values`);
    return new DenseMatrix(rows, columns, unfold(values, shape, order, rowAxis));
  }
  return { kind: 'numbers', shape, read };
}

export function checkSparseShape(shape: readonly number[]): void {
  countCells(shape);
  if (shape.length !== 2) {
    throw new PartwiseError('unsupported', `a sparse array has ${shape.length} axes. Reshape it to two.`);
  }
  checkLimit('side', Math.max(...shape));
}

export function checkIndices(indices: ArrayLike<number>, count: number, side: number): void {
  for (let entry = 0; entry < count; entry++) {
    const index = indices[entry];
    if (Number.isInteger(index) && index >= 0 && index < side) continue;
    throw damaged(`a sparse matrix has the index ${index} on an axis of length ${side}`);
  }
}

/** A matrix from compressed rows or columns as a file gives them: unchecked, perhaps unsorted, with spare room. */
export function fromCompressed(
  shape: readonly number[],
  along: 'rows' | 'columns',
  starts: ArrayLike<number>,
  indices: ArrayLike<number>,
  values: ArrayLike<number>,
): SparseMatrix {
  checkSparseShape(shape);
  const [lines, length] = along === 'rows' ? shape : shape.toReversed();
  const count = starts[lines];
  if (starts.length !== lines + 1 || starts[0] !== 0 || !(count <= Math.min(indices.length, values.length))) {
    throw damaged(`the parts of a sparse ${shape.join(' × ')} matrix do not fit together`);
  }
  checkIndices(starts, lines + 1, count + 1);
  checkIndices(indices, count, length);
  const rowStarts = new Int32Array(starts);
  const columnIndices = new Int32Array(indices).subarray(0, count);
  const stored = new Float64Array(values).subarray(0, count);
  let sorted = true;
  for (let line = 0; line < lines; line++) {
    if (rowStarts[line + 1] < rowStarts[line]) throw damaged(`the ${along} of a sparse matrix overlap`);
    for (let entry = rowStarts[line] + 1; entry < rowStarts[line + 1]; entry++) {
      if (columnIndices[entry] <= columnIndices[entry - 1]) sorted = false;
    }
  }
  let matrix = SparseMatrix.wrap({ rows: lines, columns: length, rowStarts, columnIndices, values: stored });
  if (!sorted) {
    const lineOf = new Int32Array(count);
    for (let line = 0; line < lines; line++) lineOf.fill(line, rowStarts[line], rowStarts[line + 1]);
    matrix = SparseMatrix.fromTriplets(lines, length, lineOf, columnIndices, stored);
  }
  return along === 'rows' ? matrix : matrix.transpose();
}
