import { upload, withEngine } from '../linalg/workspace.js';
import { rowBand } from '../matrix/blocks.js';
import type { DenseMatrix } from '../matrix/dense.js';
import type { Floats, SparseMatrix } from '../matrix/sparse.js';

/**
 * Receives ⟨query i, sample j⟩ as `products[offset + j]`, for j = first … end − 1. Without separate queries, each pair
 * of samples comes once, with i < j. Either way a row meets its partners in rising order.
 */
export type ProductVisitor = (i: number, first: number, end: number, products: Floats, offset: number) => void;

const TILE = 384;

/** With `single` the products are in float32, and the visits end early once `givesUp`. */
export function visitDenseProducts(
  samples: DenseMatrix,
  queries: DenseMatrix | undefined,
  visit: ProductVisitor,
  { single = false, givesUp }: { single?: boolean; givesUp?: () => boolean } = {},
): void {
  const source = queries ?? samples;
  withEngine((engine) => {
    for (let top = 0; top < source.rows; top += TILE) {
      const band = upload(engine, rowBand(source, top, Math.min(top + TILE, source.rows)));
      for (let first = queries ? 0 : top; first < samples.rows && !givesUp?.(); first += TILE) {
        const end = Math.min(first + TILE, samples.rows);
        const other = !queries && first === top ? band : upload(engine, rowBand(samples, first, end));
        const tile = engine.allocate(band.rows, other.rows);
        engine.product(tile, band, other, 'abt');
        const products = engine.read(tile);
        for (let i = top; i < top + band.rows; i++) {
          visit(i, queries ? first : Math.max(first, i + 1), end, products, (i - top) * other.rows - first);
        }
        engine.release(tile);
        if (other !== band) engine.release(other);
      }
      engine.release(band);
    }
  }, single);
}

/** Goes through an inverted index, so a pair of rows costs only the columns that they share. */
export function visitSparseProducts(
  samples: SparseMatrix,
  queries: SparseMatrix | undefined,
  visit: ProductVisitor,
): void {
  const { rows, rowStarts, columnIndices, values } = queries ?? samples;
  const index = samples.transpose();
  const unvisited = index.rowStarts.slice();
  const products = new Float64Array(samples.rows);
  for (let i = 0; i < rows; i++) {
    const first = queries ? 0 : i + 1;
    products.fill(0, first);
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      const column = columnIndices[entry];
      if (!queries) unvisited[column]++;
      addEntries(products, values[entry], index, unvisited[column], index.rowStarts[column + 1]);
    }
    visit(i, first, samples.rows, products, 0);
  }
}

function addEntries(
  target: Float64Array,
  factor: number,
  { columnIndices, values }: SparseMatrix,
  start: number,
  end: number,
): void {
  for (let entry = start; entry < end; entry++) target[columnIndices[entry]] += factor * values[entry];
}
