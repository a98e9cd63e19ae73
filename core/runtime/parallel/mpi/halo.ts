import { type Floats, type Positions, SparseMatrix } from '../../../numeric/matrix/sparse.js';
import type { Partition } from './partition.js';

/** For a process's rows of a graph, the rows of a factor that their edges reach, and the exchange that fetches them. */
export class Halo {
  /** The graph's cells, with the columns that hold none left out. */
  readonly positions: Positions;
  /** How many of the rows that are reached belong to other processes. */
  readonly foreign: number;
  /** This process's rows that the others ask for, grouped by the one that asks. */
  private readonly asked: Int32Array;
  private readonly askedCounts: number[];
  /** No edge on any process leaves its shard, as in a diagonal matrix. */
  private readonly isClosed: boolean;

  constructor(
    { rows, rowStarts, columnIndices }: Positions,
    private readonly partition: Partition,
  ) {
    const reached = columnIndices.toSorted().filter((column, at, sorted) => at === 0 || column !== sorted[at - 1]);
    const counts = partition.countByOwner(reached);
    const requests = partition.group.allToAll(
      reached,
      counts.map((count) => 4 * count),
    );
    this.asked = new Int32Array(requests[0].buffer).map((row) => row - partition.start);
    this.askedCounts = requests.map(({ length }) => length / 4);
    this.foreign = reached.length - counts[partition.group.index];
    this.isClosed = !partition.group.any(this.foreign > 0);
    const placeOf = (column: number): number => {
      let [low, high] = [0, reached.length - 1];
      while (low < high)
        if (reached[(low + high) >>> 1] < column) low = ((low + high) >>> 1) + 1;
        else high = (low + high) >>> 1;
      return low;
    };
    this.positions = { rows, columns: reached.length, rowStarts, columnIndices: columnIndices.map(placeOf) };
  }

  /** The rows that are reached, given this process's own rows of that width. */
  fetch(own: Floats, width: number): Floats {
    const { asked } = this;
    const Cells = own instanceof Float32Array ? Float32Array : Float64Array;
    const sent = new Cells(asked.length * width);
    for (let row = 0, to = 0; row < asked.length; row++)
      for (let from = asked[row] * width, end = from + width; from < end; ) sent[to++] = own[from++];
    if (this.isClosed) return sent;
    const counts = this.askedCounts.map((count) => count * width * Cells.BYTES_PER_ELEMENT);
    return new Cells(this.partition.group.allToAll(sent, counts)[0].buffer as ArrayBuffer);
  }
}

/** From each process's rows of a square matrix, its rows of the transpose. */
export function transposeAcross(own: SparseMatrix, partition: Partition): SparseMatrix {
  const { rows, rowStarts, columnIndices, values } = own.transpose();
  const triplets = new Float64Array(3 * values.length);
  for (let i = 0; i < rows; i++)
    for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
      triplets[3 * entry] = i;
      triplets[3 * entry + 1] = partition.start + columnIndices[entry];
      triplets[3 * entry + 2] = values[entry];
    }
  const { cuts, group } = partition;
  const counts = cuts.slice(1).map((end, owner) => 24 * (rowStarts[end] - rowStarts[cuts[owner]]));
  const received = new Float64Array(group.allToAll(triplets, counts)[0].buffer);
  const [i, j, cells] = [0, 1, 2].map((field) => received.filter((_, at) => at % 3 === field));
  return SparseMatrix.fromTriplets(
    partition.count,
    partition.total,
    i.map((row) => row - partition.start),
    j,
    cells,
  );
}
