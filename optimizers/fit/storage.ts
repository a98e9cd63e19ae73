import type { Statement } from '../../core/compiler/algorithm/statements.js';
import { estimate, plannedWork } from '../../core/compiler/lower/estimate.js';
import type { Extent } from '../../core/compiler/lower/layout.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { residentOf } from '../../core/numeric/matrix/resident.js';
import type { Bindings } from '../../core/runtime/bindings.js';

const [FEWEST_CELLS, SAMPLES, DENSEST] = [2 ** 17, 4096, 0.3];
/** What the conversion adds to each of some twenty iterations, in dense flops for a cell and for an entry. */
const [CELL_COST, ENTRY_COST] = [5, 40];

const WORTHWHILE = 0.85;
const DENSEST_GRAPH = 0.8;

/** Steps of the golden ratio spread evenly, and fall in with no period of the data. */
function sampledDensity({ data }: DenseMatrix, isMasked: boolean): number {
  const isStored = (value: number): boolean => (isMasked ? !Number.isNaN(value) : value !== 0);
  let found = 0;
  for (let at = 0; at < SAMPLES; at++)
    if (isStored(data[Math.floor(((at * 0.6180339887498949) % 1) * data.length)])) found++;
  return found / SAMPLES;
}

/** Has the bindings hold dense data that is mostly zero, or mostly missing, as sparse, where that makes an iteration cheaper. */
export function chooseStorage(iteration: readonly Statement[], bindings: Bindings): void {
  if (bindings.partition) return;
  const timeOn = (extent: Extent): number => estimate(plannedWork(iteration, extent), extent).time;
  for (const leaf of bindings.leaves) {
    const matrix = bindings.matrices.get(leaf.name);
    if (leaf.kind !== 'data' || !(matrix instanceof DenseMatrix) || residentOf(matrix)) continue;
    const cells = matrix.data.length;
    // On a pattern the distances of a graph term are taken as differences, where their expansion would cancel.
    if (leaf.traits.graph && cells < FEWEST_CELLS && sampledDensity(matrix, false) <= DENSEST_GRAPH)
      bindings.holdSparse(leaf);
    const entries = cells >= FEWEST_CELLS ? Math.round(cells * sampledDensity(matrix, leaf.traits.missing)) : cells;
    if (entries > DENSEST * cells || Math.min(matrix.rows, matrix.columns) === 1) continue;
    const asSparse: Extent = {
      leaves: bindings.leaves,
      sizeOf: (dimension) => bindings.sizeOf(dimension),
      entriesOf: (name) => (name === leaf.name ? entries : bindings.entriesOf(name)),
    };
    const conversion = CELL_COST * cells + ENTRY_COST * entries;
    if (timeOn(asSparse) + conversion < WORTHWHILE * timeOn(bindings)) bindings.holdSparse(leaf);
  }
}
