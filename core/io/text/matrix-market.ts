import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { checkLimit, damaged } from '../common/limits.js';
import { encodeLines, formatNumber } from './lines.js';
import { parseNumber } from './numbers.js';
import { isLineEnd, Scanner } from './scanner.js';

/** Cell (j, i) is this multiple of cell (i, j); 0 where both are stored. */
const mirrors = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);

export function skipComments(scanner: Scanner): void {
  while (!scanner.done && (isLineEnd(scanner.peek()) || scanner.peek() === 37)) scanner.skipLine();
}

/** Fills `numbers` from the next line, which must have just as many. Returns where that line starts. */
function readLine(scanner: Scanner, numbers: Float64Array): number {
  skipComments(scanner);
  if (scanner.done) throw damaged('it has fewer entries than its header declares');
  const start = scanner.position;
  for (let place = 0; place < numbers.length; place++) {
    if (!scanner.number('.', numbers, place)) {
      const cell = scanner.text();
      const value = cell === '' || cell.includes(',') ? undefined : parseNumber(cell, '.');
      if (value === undefined)
        throw scanner.fault(start, `has ${describeValue(cell)} where a number belongs. Mend it.`);
      numbers[place] = value;
    }
    if (scanner.rowEnded !== (place === numbers.length - 1)) {
      throw scanner.fault(
        start,
        `should have ${numbers.length} numbers, going by the first line. Mend one of the two.`,
      );
    }
  }
  return start;
}

/** Each number takes a digit and a separator at the least. */
function checkRoom(scanner: Scanner, entries: number, numbersEach: number): void {
  const remaining = Math.max(scanner.bytes.length - scanner.position, 0);
  if (2 * entries * numbersEach > remaining + 1)
    throw damaged(`its header declares ${entries} entries, but ${remaining} bytes follow`);
}

function readArray(scanner: Scanner, rows: number, columns: number, mirror: number): DenseMatrix {
  checkRoom(scanner, mirror === 0 ? rows * columns : (rows * (rows + mirror)) / 2, 1);
  checkLimit('cells', rows * columns);
  const data = new Float64Array(rows * columns);
  const value = new Float64Array(1);
  for (let j = 0; j < columns; j++) {
    for (let i = mirror === 0 ? 0 : mirror > 0 ? j : j + 1; i < rows; i++) {
      readLine(scanner, value);
      data[i * columns + j] = value[0];
      if (mirror !== 0) data[j * columns + i] = mirror * value[0] + 0;
    }
  }
  return new DenseMatrix(rows, columns, data);
}

export function bothTriangles(i: number, j: number): PartwiseError {
  const seen = `it should hold one triangle, but lists both (${i + 1}, ${j + 1}) and its mirror image`;
  return new PartwiseError('file', `${seen}. If it lists every entry, write 'general' in its first line.`);
}

function addMirrorImage(half: SparseMatrix, mirror: number): SparseMatrix {
  const room = 2 * half.values.length;
  const [rowOf, columnOf, values] = [new Int32Array(room), new Int32Array(room), new Float64Array(room)];
  let count = 0;
  function add(i: number, j: number, value: number): void {
    rowOf[count] = i;
    columnOf[count] = j;
    values[count++] = value;
  }
  half.mapStored((value, i, j) => {
    if (value !== 0 && i !== j && half.get(j, i) !== 0) throw bothTriangles(i, j);
    add(i, j, value);
    if (i !== j) add(j, i, mirror * value);
    return value;
  });
  const [i, j, stored] = [rowOf, columnOf, values].map((part) => part.subarray(0, count));
  return SparseMatrix.fromTriplets(half.rows, half.columns, i, j, stored);
}

/** Fills `line` with the next entry's row and column, counting from 1, and its value if it has one. */
export function readEntry(scanner: Scanner, line: Float64Array, rows: number, columns: number): void {
  const start = readLine(scanner, line);
  const i = line[0];
  const j = line[1];
  if (Number.isInteger(i) && Number.isInteger(j) && i >= 1 && j >= 1 && i <= rows && j <= columns) return;
  throw scanner.fault(
    start,
    `names the cell (${i}, ${j}) of a ${rows} × ${columns} matrix. Indices must count from 1.`,
  );
}

function readCoordinates(scanner: Scanner, [rows, columns, count]: Float64Array, pattern: boolean): SparseMatrix {
  const line = new Float64Array(pattern ? 2 : 3);
  checkRoom(scanner, count, line.length);
  const [rowOf, columnOf, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  for (let entry = 0; entry < count; entry++) {
    readEntry(scanner, line, rows, columns);
    rowOf[entry] = line[0] - 1;
    columnOf[entry] = line[1] - 1;
    values[entry] = pattern ? 1 : line[2];
  }
  return SparseMatrix.fromTriplets(rows, columns, rowOf, columnOf, values);
}

export function readHeader(scanner: Scanner) {
  while (!scanner.done && isLineEnd(scanner.peek())) scanner.skipLine();
  const [, object, layout, field, symmetry = 'general'] = scanner.row().cells.map((word) => word.toLowerCase());
  if (field === 'complex') {
    throw new PartwiseError('unsupported', 'it holds complex values. Save their real part or their magnitude.');
  }
  const mirror = mirrors.get(symmetry);
  const known = /^(coordinate pattern|(coordinate|array) (real|double|(unsigned-)?integer))$/.test(
    `${layout} ${field}`,
  );
  if (object !== 'matrix' || !known || mirror === undefined) {
    throw scanner.fault(
      0,
      "is no banner that Partwise knows. It should be like '%%MatrixMarket matrix coordinate real general'.",
    );
  }
  const sizes = new Float64Array(layout === 'array' ? 2 : 3);
  const start = readLine(scanner, sizes);
  const [rows, columns] = sizes;
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0) || (mirror !== 0 && rows !== columns)) {
    throw scanner.fault(start, `gives the sizes ${sizes.join(' ')}, which no ${symmetry} matrix has. Mend that line.`);
  }
  checkLimit('side', Math.max(rows, columns));
  return { layout, pattern: field === 'pattern', mirror, sizes };
}

export function checkFinished(scanner: Scanner): void {
  skipComments(scanner);
  if (!scanner.done)
    throw scanner.fault(scanner.position, 'is past the entries that the header declares. Mend the count.');
}

export function readMatrixMarket(bytes: Uint8Array): Matrix {
  const scanner = new Scanner(bytes, ' ');
  const { layout, pattern, mirror, sizes } = readHeader(scanner);
  const matrix =
    layout === 'array' ? readArray(scanner, sizes[0], sizes[1], mirror) : readCoordinates(scanner, sizes, pattern);
  checkFinished(scanner);
  return matrix instanceof SparseMatrix && mirror !== 0 ? addMirrorImage(matrix, mirror) : matrix;
}

function* marketLines(matrix: Matrix): Generator<string> {
  const { rows, columns } = matrix;
  if (matrix instanceof DenseMatrix) {
    yield `%%MatrixMarket matrix array real general\n${rows} ${columns}`;
    for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) yield formatNumber(matrix.data[i * columns + j]);
    return;
  }
  yield `%%MatrixMarket matrix coordinate real general\n${rows} ${columns} ${matrix.values.length}`;
  for (let i = 0; i < rows; i++) {
    for (let entry = matrix.rowStarts[i]; entry < matrix.rowStarts[i + 1]; entry++) {
      yield `${i + 1} ${matrix.columnIndices[entry] + 1} ${formatNumber(matrix.values[entry])}`;
    }
  }
}

export const encodeMatrixMarket = (matrix: Matrix): Uint8Array<ArrayBuffer> => encodeLines(marketLines(matrix));
