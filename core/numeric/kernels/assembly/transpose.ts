import { Real } from './real';
import { LANES, SINGLE, SIZE } from './vector';

@inline function transposeSquare(to: usize, toStride: usize, from: usize, fromStride: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStride);
  if (SINGLE) {
    const c = v128.load(from + 2 * fromStride);
    const d = v128.load(from + 3 * fromStride);
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(to, v128.shuffle<f64>(abLow, cdLow, 0, 2));
    v128.store(to + toStride, v128.shuffle<f64>(abLow, cdLow, 1, 3));
    v128.store(to + 2 * toStride, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
    v128.store(to + 3 * toStride, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
  } else {
    v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
    v128.store(to + toStride, v128.shuffle<f64>(a, b, 1, 3));
  }
}

/** Transposes a rows × columns block, touching nothing outside it. The last squares overlap their neighbours. */
export function transposeBlock(
  to: usize, toStride: usize, from: usize, fromStride: usize, rows: usize, columns: usize,
): void {
  if (rows < LANES || columns < LANES) {
    for (let i: usize = 0; i < rows; i++) {
      for (let j: usize = 0; j < columns; j++) {
        store<Real>(to + j * toStride + i * SIZE, load<Real>(from + i * fromStride + j * SIZE));
      }
    }
    return;
  }
  for (let column: usize = 0; column < columns; column += LANES) {
    const j = min(column, columns - LANES);
    const target = to + j * toStride;
    const source = from + j * SIZE;
    for (let row: usize = 0; row < rows; row += LANES) {
      const i = min(row, rows - LANES);
      transposeSquare(target + i * SIZE, toStride, source + i * fromStride, fromStride);
    }
  }
}

const BLOCK: usize = 32;

export function transpose(out: usize, a: usize, rows: usize, columns: usize): void {
  for (let i: usize = 0; i < rows; i += BLOCK) {
    for (let j: usize = 0; j < columns; j += BLOCK) {
      const to = out + (j * rows + i) * SIZE;
      const from = a + (i * columns + j) * SIZE;
      transposeBlock(to, rows * SIZE, from, columns * SIZE, min(BLOCK, rows - i), min(BLOCK, columns - j));
    }
  }
}
