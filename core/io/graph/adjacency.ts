import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';

/** Edges between nodes that are given by their position. */
export interface Edges {
  readonly sources: number[];
  readonly targets: number[];
  readonly weights: number[];
}

/** Cell (i, j) is the weight of the edge from i to j. An edge listed again, or from both ends, counts once. */
export function adjacency(
  names: readonly string[],
  { sources, targets, weights }: Edges,
  directed: boolean,
): SparseMatrix {
  const [i, j] = directed ? [sources, targets] : [sources.concat(targets), targets.concat(sources)];
  const pattern = SparseMatrix.fromTriplets(names.length, names.length, i, j, new Uint8Array(i.length));
  const seen = new Uint8Array(pattern.values.length);
  for (let edge = 0; edge < i.length; edge++) {
    const place = pattern.entryAt(i[edge], j[edge]);
    const weight = weights[edge % weights.length];
    if (seen[place] && pattern.values[place] !== weight) {
      const ends = `${describeValue(names[i[edge]])} and ${describeValue(names[j[edge]])}`;
      const advice = directed
        ? 'Merge them into one edge.'
        : 'Merge them, or read an edge list with { directed: true }.';
      throw new PartwiseError(
        'file',
        `the edge between ${ends} has the weights ${pattern.values[place]} and ${weight}. ${advice}`,
      );
    }
    seen[place] = 1;
    pattern.values[place] = weight;
  }
  return SparseMatrix.wrap(pattern, { rowNames: names, columnNames: names });
}
