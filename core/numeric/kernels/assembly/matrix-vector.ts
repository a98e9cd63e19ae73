// Products with a single row or column, which would leave most of a register tile idle.
import { fourDots } from './dots';
import { addToTotals, storeTotals } from './totals';
import { loadSplat, multiplyAdd, SIZE } from './vector';

/** The rows and the columns whose products are added up in the type of the values, before float64 takes over. */
const ROWS: usize = 128;
const COLUMNS: usize = 1024;

function dotBlock(out: usize, a: usize, stride: usize, x: usize, rows: usize, bytes: usize): void {
  const last = a + (rows - 1) * stride;
  for (let i: usize = 0; i < rows; i += 4) {
    const row = a + i * stride;
    const left = rows - i;
    const second = left > 1 ? row + stride : last;
    const third = left > 2 ? row + 2 * stride : last;
    const fourth = left > 3 ? row + 3 * stride : last;
    fourDots(out + i * SIZE, x, row, second, third, fourth, bytes, false);
  }
}

/** out = A x. */
export function matrixTimesVector(out: usize, a: usize, x: usize, rows: usize, columns: usize, scratch: usize): void {
  const stride = columns * SIZE;
  for (let i: usize = 0; i < rows; i += ROWS) {
    const height = min(ROWS, rows - i);
    const part = out + i * SIZE;
    if (columns <= COLUMNS) {
      dotBlock(part, a + i * stride, stride, x, height, stride);
      continue;
    }
    memory.fill(scratch, 0, height * 8);
    for (let j: usize = 0; j < columns; j += COLUMNS) {
      dotBlock(part, a + i * stride + j * SIZE, stride, x + j * SIZE, height, min(COLUMNS, columns - j) * SIZE);
      addToTotals(scratch, part, height);
    }
    storeTotals(part, scratch, height);
  }
}

function weighBlock(out: usize, x: usize, a: usize, stride: usize, rows: usize, bytes: usize): void {
  memory.fill(out, 0, bytes + 16);
  let i: usize = 0;
  for (; i + 4 <= rows; i += 4) {
    const weights = x + i * SIZE;
    const x0 = loadSplat(weights), x1 = loadSplat(weights + SIZE);
    const x2 = loadSplat(weights + 2 * SIZE), x3 = loadSplat(weights + 3 * SIZE);
    for (let at: usize = 0; at < bytes; at += 16) {
      const from = a + i * stride + at;
      let sum = multiplyAdd(x0, v128.load(from), v128.load(out + at));
      sum = multiplyAdd(x1, v128.load(from + stride), sum);
      sum = multiplyAdd(x2, v128.load(from + 2 * stride), sum);
      v128.store(out + at, multiplyAdd(x3, v128.load(from + 3 * stride), sum));
    }
  }
  for (; i < rows; i++) {
    const weight = loadSplat(x + i * SIZE);
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(out + at, multiplyAdd(weight, v128.load(a + i * stride + at), v128.load(out + at)));
    }
  }
}

/** out = xᵀ A. */
export function vectorTimesMatrix(out: usize, x: usize, a: usize, rows: usize, columns: usize, scratch: usize): void {
  for (let j: usize = 0; j < columns; j += COLUMNS) {
    const width = min(COLUMNS, columns - j);
    const part = out + j * SIZE;
    memory.fill(scratch, 0, width * 8);
    for (let i: usize = 0; i < rows; i += ROWS) {
      weighBlock(part, x + i * SIZE, a + (i * columns + j) * SIZE, columns * SIZE, min(ROWS, rows - i), width * SIZE);
      addToTotals(scratch, part, width);
    }
    storeTotals(part, scratch, width);
  }
}
