// Dense products, cut into blocks whose packed operands stay in the second-level cache.
import { matrixTimesVector, vectorTimesMatrix } from './matrix-vector';
import { packBands, packPanels, packTransposedPanels } from './pack';
import { Real } from './real';
import { stripOfColumns, stripOfRows } from './strip';
import { addToTotals, storeTotals } from './totals';
import { SINGLE, SIZE } from './vector';

const HEIGHT: usize = 2048 / SIZE;
const PANEL_BYTES: usize = 192 * 1024;
/**
 * The depth of a block when the left operand is read along its rows, and when it is read down its columns.
 * A panel is then an odd number of cache lines, so that the panels do not compete for one cache set.
 */
const ROW_DEPTH: usize = 514;
const COLUMN_DEPTH: usize = 130;
/** The longest row of a left operand that is read down its columns in place. */
const NARROW_BYTES: usize = 448;
const BAND_STRIDE: usize = (COLUMN_DEPTH + 1) * 64;
const BANDS_BYTES: usize = (HEIGHT * SIZE / 64) * BAND_STRIDE;
/** After this many blocks a float32 sum moves to float64, so that its error does not grow with the depth. */
const BLOCKS_PER_TOTAL: usize = 32;
const TOTALS_WIDTH: usize = 256;

export function productScratch(): usize {
  return PANEL_BYTES + BANDS_BYTES + (SINGLE ? HEIGHT * TOTALS_WIDTH * 8 : 0);
}

/** Copies the upper triangle onto the lower. */
export function mirror(out: usize, order: usize): void {
  for (let first: usize = 0; first < order; first += 16) {
    for (let i = first + 1; i < order; i++) {
      const end = min(i, first + 16);
      for (let j = first; j < end; j++) {
        store<Real>(out + (i * order + j) * SIZE, load<Real>(out + (j * order + i) * SIZE));
      }
    }
  }
}

/** out (rows × columns) = a b, where a or b may be stored transposed. A `gram` result is computed above the diagonal. */
export function product(
  out: usize, a: usize, b: usize, rows: usize, columns: usize, depth: usize,
  transposeA: bool, transposeB: bool, gram: bool, scratch: usize,
): void {
  if (depth == 0) memory.fill(out, 0, rows * columns * SIZE);
  else if (columns == 1 && (rows == 1 || !transposeA)) matrixTimesVector(out, a, b, rows, depth, scratch);
  else if (columns == 1) vectorTimesMatrix(out, b, a, depth, rows, scratch);
  else if (rows == 1 && transposeB) matrixTimesVector(out, b, a, columns, depth, scratch);
  else if (rows == 1) vectorTimesMatrix(out, a, b, depth, columns, scratch);
  else {
    blockedProduct(out, a, b, rows, columns, depth, transposeA, transposeB, gram, scratch);
    if (gram) mirror(out, rows);
  }
}

function blockedProduct(
  out: usize, a: usize, b: usize, rows: usize, columns: usize, depth: usize,
  transposeA: bool, transposeB: bool, gram: bool, scratch: usize,
): void {
  const panels = scratch;
  const bands = panels + PANEL_BYTES;
  const totals = bands + BANDS_BYTES;
  const outStride = columns * SIZE;
  const aStride = (transposeA ? rows : depth) * SIZE;
  const bStride = (transposeB ? depth : columns) * SIZE;
  const banded = transposeA && aStride > NARROW_BYTES;
  const blockDepth = min(depth, transposeA ? COLUMN_DEPTH : ROW_DEPTH);
  const totalDepth = blockDepth * BLOCKS_PER_TOTAL;
  const long = SINGLE && depth > totalDepth;
  const blockWidth = min(long ? TOTALS_WIDTH : 2048, (PANEL_BYTES / SIZE / blockDepth) & ~7);

  for (let j: usize = 0; j < columns; j += blockWidth) {
    const width = min(blockWidth, columns - j);
    const endRow = gram ? j + width : rows;
    for (let i: usize = 0; i < endRow; i += HEIGHT) {
      const height = min(HEIGHT, endRow - i);
      const block = out + i * outStride + j * SIZE;
      if (long) memory.fill(totals, 0, height * width * 8);
      for (let p: usize = 0; p < depth; p += blockDepth) {
        const length = min(blockDepth, depth - p);
        if (i == 0 || depth > blockDepth) {
          if (transposeB) packTransposedPanels(panels, b + j * bStride + p * SIZE, bStride, length, width);
          else packPanels(panels, b + p * bStride + j * SIZE, bStride, length, width * SIZE);
        }
        if (banded) packBands(bands, BAND_STRIDE, a + p * aStride + i * SIZE, aStride, length, height * SIZE);
        const adding = (long ? p % totalDepth : p) != 0;
        for (let row: usize = 0; row < height; row += 4) {
          const skipped = gram && i + row > j ? ((i + row - j) * SIZE) & ~31 : 0;
          const to = block + row * outStride + skipped;
          const right = panels + skipped * length;
          const count = min<usize>(4, height - row);
          const bytes = width * SIZE - skipped;
          if (banded) {
            const left = bands + ((row * SIZE) >> 6) * BAND_STRIDE + ((row * SIZE) & 63);
            stripOfColumns(to, outStride, left, 64, right, length, count, bytes, adding);
          } else if (transposeA) {
            const left = a + p * aStride + (i + row) * SIZE;
            stripOfColumns(to, outStride, left, aStride, right, length, count, bytes, adding);
          } else {
            const left = a + (i + row) * aStride + p * SIZE;
            stripOfRows(to, outStride, left, aStride, right, length, count, bytes, adding);
          }
        }
        if (long && ((p + length) % totalDepth == 0 || p + length == depth)) {
          for (let row: usize = 0; row < height; row++) {
            addToTotals(totals + row * width * 8, block + row * outStride, width);
          }
        }
      }
      if (!long) continue;
      for (let row: usize = 0; row < height; row++) {
        storeTotals(block + row * outStride, totals + row * width * 8, width);
      }
    }
  }
}
