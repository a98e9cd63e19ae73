import type { Matrix } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { checkLimit, damaged } from '../common/limits.js';
import { bothTriangles, checkFinished, readEntry, readHeader, skipComments } from '../text/matrix-market.js';
import { Scanner } from '../text/scanner.js';
import { forEachChunk, type RowReader, type Slices } from './slices.js';

/** Some rows of a list of coordinates. Entries can come in any order, so all are read, and only those rows are kept. */
async function readRange(
  file: Slices,
  header: ReturnType<typeof readHeader>,
  bodyStart: number,
  start: number,
  end: number,
): Promise<Matrix> {
  const { pattern, mirror, sizes } = header;
  const [rows, columns, count] = sizes;
  // The entries as they are listed, and the mirror images of those that have one.
  const [listed, mirrored] = [0, 1].map(() => ({ i: [] as number[], j: [] as number[], values: [] as number[] }));
  function keep(list: typeof listed, i: number, j: number, value: number): void {
    if (i < start || i >= end) return;
    list.i.push(i - start);
    list.j.push(j);
    checkLimit('entries', list.values.push(value));
  }
  const line = new Float64Array(pattern ? 2 : 3);
  let seen = 0;
  await forEachChunk(file, false, (chunk, place) => {
    const scanner = new Scanner(chunk, ' ', place === 0 ? bodyStart : 0);
    for (skipComments(scanner); !scanner.done && seen < count; skipComments(scanner), seen++) {
      readEntry(scanner, line, rows, columns);
      const value = pattern ? 1 : line[2];
      keep(listed, line[0] - 1, line[1] - 1, value);
      if (mirror !== 0 && line[0] !== line[1]) keep(mirrored, line[1] - 1, line[0] - 1, mirror * value);
    }
    checkFinished(scanner);
  });
  if (seen < count) throw damaged('it has fewer entries than its header declares');
  const build = ({ i, j, values }: typeof listed): SparseMatrix =>
    SparseMatrix.fromTriplets(end - start, columns, i, j, values);
  const half = build(listed);
  if (mirror === 0) return half;
  mirrored.values.forEach((value, entry) => {
    const [i, j] = [mirrored.i[entry], mirrored.j[entry]];
    if (value !== 0 && half.get(i, j) !== 0) throw bothTriangles(i + start, j);
    keep(listed, i + start, j, value);
  });
  return build(listed);
}

export function marketRows(file: Slices, head: Uint8Array): RowReader | undefined {
  const top = new Scanner(head, ' ');
  const header = readHeader(top);
  if (header.layout === 'array') return undefined;
  return {
    rows: header.sizes[0],
    scans: true,
    read: (start, end) => readRange(file, header, top.position, start, end),
  };
}
