import { createRandom, type Random, streams } from '../../core/base/random.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { type Matrix, storedValues } from '../../core/numeric/matrix/matrix.js';
import { SparseMatrix } from '../../core/numeric/matrix/sparse.js';
import { concatenate } from '../../core/numeric/matrix/take-rows.js';
import { countOf, type Heading, headingOf, type RowBlock, type Rows } from './blocks.js';

/** By default a sample has this many rows, or as many as hold this many values, but no fewer than the first block. */
const [ROWS, VALUES] = [2000, 4e6];

/** A copy of one row. A dense one has no list of columns. */
interface Line {
  readonly columns?: Int32Array;
  readonly values: Float64Array;
}

function lineOf(matrix: Matrix, i: number): Line {
  if (matrix instanceof DenseMatrix) return { values: matrix.row(i).slice() };
  const [start, end] = [matrix.rowStarts[i], matrix.rowStarts[i + 1]];
  return { columns: matrix.columnIndices.slice(start, end), values: matrix.values.slice(start, end) };
}

/** Among sparse rows a dense one stores every cell, so that its zeros stay observed. */
function stack(lines: readonly Line[], { columns, columnNames }: Heading[string]): Matrix {
  const rows = lines.length;
  const rowStarts = new Int32Array(rows + 1);
  for (const [i, line] of lines.entries()) rowStarts[i + 1] = rowStarts[i] + line.values.length;
  const values = concatenate(lines.map((line) => line.values));
  if (lines.every((line) => !line.columns)) return new DenseMatrix(rows, columns, values, { columnNames });
  const [columnIndices, all] = [new Int32Array(values.length), Int32Array.from({ length: columns }, (_, j) => j)];
  for (const [i, line] of lines.entries()) columnIndices.set(line.columns ?? all, rowStarts[i]);
  return SparseMatrix.wrap({ rows, columns, rowStarts, columnIndices, values }, { columnNames });
}

function defaultSize(rows: Rows): number {
  const values = Object.values(rows).reduce((sum, matrix) => sum + storedValues(matrix).length, 0);
  return Math.max(countOf(rows), Math.min(ROWS, Math.floor((VALUES * countOf(rows)) / values)));
}

/** A uniform sample of the rows that it has been shown, in whatever order they came (Vitter, 1985). */
export class Sample {
  /** The number of rows that it was drawn from. */
  seen = 0;
  private readonly kept: Line[][] = [];
  private readonly random: Random;
  private headings: [string, Heading[string]][] = [];

  constructor(
    private size: number | undefined,
    seed: number,
  ) {
    this.random = createRandom(seed, streams.sample);
  }

  get count(): number {
    return this.kept.length;
  }

  get isFull(): boolean {
    return this.kept.length === this.size;
  }

  /** A block that it has seen before is passed over. */
  offer({ rows, start, end }: RowBlock): void {
    if (end <= this.seen) return;
    this.seen = end;
    this.size ??= defaultSize(rows);
    if (start === 0) this.headings = Object.entries(headingOf(rows));
    for (let row = start; row < end; row++) {
      const place = row < this.size ? row : this.random.index(row + 1);
      if (place < this.size) this.kept[place] = this.headings.map(([name]) => lineOf(rows[name], row - start));
    }
  }

  /** All rows of the sample, or those at some of its places. */
  rows(isWanted = (_place: number) => true): Rows {
    const matrices = this.headings.map(([name, heading], index) => {
      const lines = this.kept.filter((_, place) => isWanted(place)).map((row) => row[index]);
      return [name, stack(lines, heading)];
    });
    return Object.fromEntries(matrices);
  }
}
