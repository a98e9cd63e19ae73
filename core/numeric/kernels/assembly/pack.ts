// Copies of a block of an operand, in the order in which a strip reads it.
import { transposeBlock } from './transpose';
import { LANES, SIZE } from './vector';

/** Cuts `depth` rows of `bytes` bytes into panels. Lanes past the last column hold values that no result uses. */
export function packPanels(to: usize, from: usize, stride: usize, depth: usize, bytes: usize): void {
  for (let p: usize = 0; p < depth; p++) {
    let target = to + p * 32;
    const row = from + p * stride;
    for (let source = row; source < row + bytes; source += 32) {
      v128.store(target, v128.load(source));
      v128.store(target, v128.load(source, 16), 16);
      target += depth * 32;
    }
  }
}

/** The same panels, from `width` rows of `depth` values. */
export function packTransposedPanels(to: usize, from: usize, stride: usize, depth: usize, width: usize): void {
  for (let j: usize = 0; j < width; j += 2 * LANES) {
    transposeBlock(to + j * SIZE * depth, 32, from + j * stride, stride, min(2 * LANES, width - j), depth);
  }
}

/** Cuts `depth` rows into bands of 64 bytes, `bandStride` apart, so that walking down a column stays in cache. */
export function packBands(to: usize, bandStride: usize, from: usize, stride: usize, depth: usize, bytes: usize): void {
  for (let p: usize = 0; p < depth; p++) {
    let target = to + p * 64;
    const row = from + p * stride;
    for (let source = row; source < row + bytes; source += 64) {
      v128.store(target, v128.load(source));
      v128.store(target, v128.load(source, 16), 16);
      v128.store(target, v128.load(source, 32), 32);
      v128.store(target, v128.load(source, 48), 48);
      target += bandStride;
    }
  }
}
